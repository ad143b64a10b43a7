/** Integers beyond 2^53, which `JSON.parse` rounds and `JSON.stringify` refuses. */
import * as Schema from "effect/Schema"
import type { Codecs } from "../../decoding/Codec.js"
import { parseJson } from "../../rules/data/json.js"
import { parseLossless, stringifyLossless } from "../../rules/data/losslessJson.js"
import { decodeText } from "../../rules/data/text.js"

const readNumber = (literal: string): number | bigint => {
  const number = Number(literal)
  return Number.isSafeInteger(number) || /[.e]/i.test(literal) ? number : BigInt(literal)
}

// A double holds any 15 digits, and the engine's parser is several times as fast.
const parse = (text: string): unknown => (/\d{16}/.test(text) ? parseLossless(text, readNumber) : parseJson(text))

/** Unlike `LosslessJson.codecs`, it leaves fractions as numbers. */
export const INTEGER_CODECS: Codecs = {
  "application/json": {
    decode: (bytes, { contentType }) => parse(decodeText(bytes, contentType)),
    encode: (value) => stringifyLossless(value, () => undefined)
  }
}

/** An integer of any size, as a `bigint`. It is encoded as a number where that is exact. */
export const BigInteger: Schema.Schema<bigint, number | bigint> = /* @__PURE__ */ Schema.transform(
  /* @__PURE__ */ Schema.declare(
    (value): value is number | bigint => Number.isSafeInteger(value) || typeof value === "bigint",
    { title: "an integer" }
  ),
  Schema.BigIntFromSelf,
  { decode: (value) => BigInt(value), encode: (value) => (Number.isSafeInteger(Number(value)) ? Number(value) : value) }
)

/** A number, even one that was written as an integer beyond 2^53. */
export const Double: Schema.Schema<number, number | bigint> = /* @__PURE__ */ Schema.transform(
  /* @__PURE__ */ Schema.declare(
    (value): value is number | bigint => typeof value === "number" || typeof value === "bigint",
    { title: "a number" }
  ),
  Schema.JsonNumber,
  { decode: (value) => Number(value), encode: (value) => value }
)
