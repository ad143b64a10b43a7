import { describe, expect, it } from "@effect/vitest"
import { Arbitrary, Effect, Either, FastCheck as fc, Predicate, Schema as S } from "effect"
import { Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { answered } from "../pipeline/call/support.js"
import { onEffect4 } from "../support/edition.js"

const JSON_TYPE = { "content-type": "application/json" }
const decode = (schema, text) =>
  Effect.either(Http.get("/a", { schema }).pipe(answered(Reply.text(text, { headers: JSON_TYPE }))))

class Point extends S.Class("Point")({ x: S.Int }) {}
const names = fc.constantFrom("a", "b", "c", "toString")

const { schemas } = fc.letrec((tie) => {
  const inner = tie("schemas")
  const field = fc.oneof(
    inner,
    inner.map(S.optional),
    inner.map((schema) => S.optionalWith(schema, { exact: true }))
  )
  const struct = fc.dictionary(names, field, { maxKeys: 3, noNullPrototype: true }).map((fields) => S.Struct(fields))
  const leaves = [S.String, S.Number, S.Boolean, S.Null, S.Unknown, S.Int, S.NumberFromString, S.Literal("a", 1), Point]
  return {
    schemas: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(...leaves),
      struct,
      struct,
      struct.map((schema) => schema.annotations({ parseOptions: { onExcessProperty: "preserve" } })),
      inner.map(S.Array),
      inner.map(S.NonEmptyArray),
      inner.map(S.NullOr),
      inner.map((value) => S.Record({ key: S.String, value })),
      inner.map((schema) => schema.annotations({ decodingFallback: () => Either.right("fallback") })),
      fc.tuple(inner, inner).map((members) => S.Union(...members))
    )
  }
})

const { documents } = fc.letrec((tie) => ({
  documents: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, true, 1, 1.5, "a", "2"),
    fc.array(tie("documents"), { maxLength: 2 }),
    fc.dictionary(names, tie("documents"))
  )
}))

/** The document with fields that no schema names, in front of its own. */
const padded = (text) =>
  JSON.stringify(JSON.parse(text, (_, value) => (Predicate.isRecord(value) ? { excess: 0, ...value } : value)))

const isEffectsOwnParser = onEffect4("It has no quick decoder to compare with Effect's parser")

describe("a response's schema", () => {
  it.effect.skipIf(isEffectsOwnParser)("gives what Effect's own parser gives, down to the order of the keys", () =>
    Effect.gen(function* () {
      const seen = { accepted: 0, refused: 0 }
      for (const [seed, schema] of fc.sample(schemas, { numRuns: 150, seed: 1 }).entries()) {
        const fitting = fc.sample(Arbitrary.make(S.encodedSchema(schema)), { numRuns: 2, seed })
        const values = [...fitting, ...fc.sample(documents, { numRuns: 3, seed })]
        const texts = values.map((value) => JSON.stringify(value, (_, v) => (typeof v === "bigint" ? 0 : v)) ?? "null")
        for (const text of [...texts, padded(texts[0])]) {
          const expected = S.decodeUnknownEither(schema)(JSON.parse(text))
          const actual = yield* decode(schema, text)
          expect(actual._tag, `${schema} on ${text}`).toBe(expected._tag)
          seen[Either.isRight(actual) ? "accepted" : "refused"]++
          if (Either.isLeft(actual)) continue
          expect(actual.right).toEqual(expected.right)
          expect(JSON.stringify(actual.right)).toBe(JSON.stringify(expected.right))
        }
      }
      expect(Math.min(seen.accepted, seen.refused)).toBeGreaterThan(200)
    })
  )

  it.effect("changes nothing in a value that a codec keeps", () =>
    Effect.gen(function* () {
      const kept = [{ n: "1" }]
      const options = {
        schema: S.Array(S.Struct({ n: S.NumberFromString })),
        codecs: { "text/plain": { decode: () => kept } }
      }
      expect(yield* Http.get("/a", options).pipe(answered(Reply.text("x")))).toEqual([{ n: 1 }])
      expect(kept).toEqual([{ n: "1" }])
    })
  )

  it.effect("gives a plain copy of a codec's value", () =>
    Effect.gen(function* () {
      const row = Object.defineProperty({ n: 1, [Symbol("line")]: 7 }, "raw", { value: "1" })
      const rows = Object.assign([row], { columns: ["n"] })
      const options = { schema: S.Array(S.Struct({ n: S.Number })), codecs: { "text/plain": { decode: () => rows } } }
      const value = yield* Http.get("/a", options).pipe(answered(Reply.text("x")))
      expect([Reflect.ownKeys(value), Reflect.ownKeys(value[0])]).toEqual([["0", "length"], ["n"]])
    })
  )

  it.effect.skipIf(isEffectsOwnParser)(
    "picks a union's member by its tag, as Effect does, before any fallback for the tag",
    () =>
      Effect.gen(function* () {
        const tag = S.Literal("a").annotations({ decodingFallback: () => Either.right("a") })
        for (const kind of [tag, S.transform(tag, S.String, { decode: String, encode: () => "a" })]) {
          const schema = S.NullOr(S.Struct({ kind }))
          expect(S.decodeUnknownEither(schema)({ kind: "b" })._tag).toBe("Left")
          expect((yield* decode(schema, '{"kind":"b"}'))._tag).toBe("Left")
        }
      })
  )

  it.effect("reads a part once, however many fields and schemas share it", () =>
    Effect.gen(function* () {
      let reads = 0
      const Leaf = S.Struct({ n: S.Number })
      const { propertySignatures } = Leaf.ast
      let Shared = Leaf
      for (let level = 0; level < 8; level++) Shared = S.Struct({ a: S.Array(Shared), b: S.Array(Shared) })
      Object.defineProperty(Leaf.ast, "propertySignatures", { get: () => (reads++, propertySignatures) })
      expect(yield* decode(Shared, '{"a":[],"b":[]}')).toEqual(Either.right({ a: [], b: [] }))
      expect(reads).toBeLessThan(100)
      reads = 0
      expect(yield* decode(S.Array(Shared), "[]")).toEqual(Either.right([]))
      expect(reads).toBe(0)
    })
  )

  it.effect("runs the effect of a field once for each call", () =>
    Effect.gen(function* () {
      let runs = 0
      const Counted = S.transformOrFail(S.Number, S.Number, {
        decode: (n) => Effect.sync(() => n + ++runs),
        encode: Effect.succeed
      })
      const schema = S.Struct({ n: Counted })
      expect(yield* decode(schema, '{"n":10}')).toEqual(Either.right({ n: 11 }))
      expect(yield* decode(schema, '{"n":10}')).toEqual(Either.right({ n: 12 }))
    })
  )
})
