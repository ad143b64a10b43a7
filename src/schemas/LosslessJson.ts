/** JSON that keeps every digit. `JSON.parse` silently rounds the id `9007199254740993`. */
import * as BigDecimal from "effect/BigDecimal"
import * as Either from "effect/Either"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import { formatDecimal, isKeptBy, toDecimal } from "../rules/data/decimal.js"
import { parseLossless, stringifyLossless } from "../rules/data/losslessJson.js"
import { decodeText } from "../rules/data/text.js"
import type { Codecs } from "../decoding/Codec.js"

/** How a JSON number is read: as a `number` wherever that loses nothing. */
export type JsonNumber = number | bigint | BigDecimal.BigDecimal

const exactly = (literal: string): BigDecimal.BigDecimal => {
  const { digits, scale } = toDecimal(literal)
  return BigDecimal.make(BigInt(digits), scale)
}

const readNumber = (literal: string): JsonNumber => {
  const number = Number(literal)
  // A double holds any 15 digits.
  if (literal.length <= 15 && !/e/i.test(literal)) return number
  const decimal = toDecimal(literal)
  if (/^-?\d+$/.test(literal)) return Number.isSafeInteger(number) ? number : BigInt(literal)
  return isKeptBy(decimal, number) ? number : exactly(literal)
}

const writeNumber = (value: unknown): string | undefined =>
  BigDecimal.isBigDecimal(value) ? formatDecimal(value.value, value.scale) : undefined

/** For text from elsewhere, such as an event's data. Throws on what is not JSON. */
export const parse = (text: string): unknown => parseLossless(text, readNumber)

/** Writes a `bigint` or a `BigDecimal` as a JSON number. Throws on what JSON cannot hold. */
export const stringify = (value: unknown): string => stringifyLossless(value, writeNumber)

/** For the `codecs` option. They then handle all JSON of the client or call, `+json` types too. */
export const codecs: Codecs = {
  "application/json": { decode: (bytes, { contentType }) => parse(decodeText(bytes, contentType)), encode: stringify }
}

const AnyNumber = Schema.declare(
  (value): value is JsonNumber => Number.isFinite(value) || typeof value === "bigint" || BigDecimal.isBigDecimal(value),
  { identifier: "number" }
)

const widen = (value: JsonNumber): BigDecimal.BigDecimal =>
  typeof value === "number" ? exactly(String(value)) : typeof value === "bigint" ? BigDecimal.fromBigInt(value) : value

/** A whole number of any size, always as a `bigint`. */
export const Integer: Schema.Schema<bigint, JsonNumber> = Schema.transformOrFail(AnyNumber, Schema.BigIntFromSelf, {
  decode: (value, _, ast) => {
    // Such a number may come from a parser that has already rounded it.
    if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
      return Either.left(new ParseResult.Type(ast, value, "expected an exact integer, as LosslessJson.codecs reads"))
    }
    const decimal = widen(value)
    return BigDecimal.isInteger(decimal)
      ? Either.right(BigDecimal.scale(decimal, 0).value)
      : Either.left(new ParseResult.Type(ast, value, "expected an integer"))
  },
  encode: Either.right
})

/** Any number, always as a `BigDecimal`. */
export const Decimal: Schema.Schema<BigDecimal.BigDecimal, JsonNumber> = Schema.transform(
  AnyNumber,
  Schema.BigDecimalFromSelf,
  { decode: widen, encode: (value) => value }
)

/** Any number, as the nearest `number`: for a field whose last digits do not matter. */
export const Rounded: Schema.Schema<number, JsonNumber> = Schema.transform(AnyNumber, Schema.Finite, {
  decode: (value) => Number(writeNumber(value) ?? value),
  encode: (value) => value
})
