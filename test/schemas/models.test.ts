// The quick decoder beside Effect's parser, which decodes whatever a codec has read.
import { expect, it } from "@effect/vitest"
import { Arbitrary, Effect, Either, FastCheck as fc, Option, ParseResult, Schema as S } from "effect"
import { Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { mocked } from "../support/mock.js"

const SCHEMAS = Number(process.env.RANDOM_SCHEMAS ?? 200)
const codecs = { "application/json": { decode: (bytes) => JSON.parse(new TextDecoder().decode(bytes)) } }
const echo = { "POST /": ({ text }) => Reply.text(text, { headers: { "content-type": "application/json" } }) }

/** Of the random schemas' own transformations. */
const runs = { count: 0 }

const outcomeOf = (schema, body, options = {}) => {
  runs.count = 0
  return Effect.match(Http.post("/", { body, schema, ...options }), {
    onSuccess: (value) => ({ value, order: JSON.stringify(value), runs: runs.count }),
    onFailure: ({ reason, cause }) => ({ reason, cause: cause?.message, runs: runs.count })
  })
}

const names = fc.constantFrom("a", "b", "c")
const tags = fc.constantFrom("x", "y", 1, "1")
/** Changes what it is given, as `sort` does. */
const emptied = (value) => {
  runs.count++
  const text = JSON.stringify(value) ?? ""
  if (Array.isArray(value)) value.length = 0
  return text
}
const unless = (value, _, ast) => {
  runs.count++
  return JSON.stringify(value)?.length % 3 === 0 ? Either.left(new ParseResult.Type(ast, value)) : Either.right(value)
}
/** Some values need an effect, so a schema may turn out to run one only after other parts are done. */
const sometimesLater = (value) => {
  runs.count++
  return JSON.stringify(value)?.length % 2 === 0 ? Effect.sync(() => value) : Either.right(value)
}

const randomSchemas = () =>
  fc.letrec((tie) => {
    const inner = tie("schemas")
    const field = fc.oneof(
      inner,
      inner.map(S.optional),
      inner.map((schema) =>
        S.optionalToRequired(schema, S.Int, { decode: (old) => emptied(old).length, encode: Option.some })
      ),
      tags.map((tag) => S.Literal(tag)),
      inner.map((schema) => S.optionalWith(schema, { as: "Option", nullable: true })),
      inner.map((schema) => S.optionalWith(S.Union(schema, S.Boolean), { default: () => true }))
    )
    const fields = fc.dictionary(names, field, { minKeys: 1, maxKeys: 3, noNullPrototype: true })
    const struct = fields.map((each) => S.Struct(each))
    const model = fields.map((each) => S.Class("Model")(each))
    const tagged = fc.tuple(tags, fields).map(([tag, each]) => S.Struct({ kind: S.Literal(tag), ...each }))
    const member = fc.oneof(inner, tagged, tagged)
    const leaves = [
      S.String,
      S.Boolean,
      S.Null,
      S.Int.pipe(S.brand("Id")),
      S.NumberFromString,
      S.Date,
      S.Literal("x", 1)
    ]
    return {
      schemas: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(...leaves, S.NonEmptyString, S.transformLiteral("x", "y"), S.Tuple(S.Literal("x"), S.Int)),
        struct,
        model,
        inner.map((schema) => S.Struct({ renamed: S.propertySignature(schema).pipe(S.fromKey("d")), a: S.Int })),
        fields.map((each) => S.Struct({ ...each, e: S.optional(S.Date).pipe(S.fromKey("f")) })),
        fc.tuple(inner, inner).map(([a, b]) => S.rename(S.Struct({ a, b }), { a: "b", b: "c" })),
        fc.tuple(inner, inner).map(([first, second]) => S.Tuple(first, second)),
        inner.map((schema) =>
          S.transformOrFail(schema, S.typeSchema(schema), { decode: sometimesLater, encode: unless })
        ),
        inner.map(S.Array),
        member.map(S.NullOr),
        inner.map((value) => S.Record({ key: S.String, value })),
        inner.map((schema) => S.suspend(() => schema)),
        inner.map((schema) => schema.pipe(S.filter((value) => JSON.stringify(value)?.length % 4 !== 0))),
        inner.map((schema) => S.transform(schema, S.String, { decode: emptied, encode: String })),
        inner.map((schema) => S.transformOrFail(schema, S.typeSchema(schema), { decode: unless, encode: unless })),
        fc.array(member, { minLength: 2, maxLength: 4 }).map((members) => S.Union(...members))
      )
    }
  }).schemas

/** The document with one part replaced or removed, for each of its first parts. */
const spoiled = (text) =>
  [0, 1, 2, 3].map((target) => {
    let at = 0
    const others = [undefined, null, "y", []]
    const value = JSON.parse(text, (_, part) => (at++ === target ? others[(target + text.length) % 4] : part))
    return JSON.stringify(value) ?? "{}"
  })

it.effect("models decode, and fail, as Effect's parser has them", () =>
  Effect.gen(function* () {
    const seen = { accepted: 0, refused: 0 }
    for (const [seed, schema] of fc.sample(randomSchemas(), { numRuns: SCHEMAS, seed: 2 }).entries()) {
      const [fitting] = fc.sample(Arbitrary.make(S.encodedSchema(schema)), { numRuns: 1, seed })
      const text = JSON.stringify(fitting)
      for (const body of [text, ...spoiled(text)]) {
        const expected = yield* outcomeOf(schema, body, { codecs })
        expect(yield* outcomeOf(schema, body), `${schema} on ${body}`).toStrictEqual(expected)
        seen["value" in expected ? "accepted" : "refused"]++
      }
    }
    expect(Math.min(seen.accepted, seen.refused)).toBeGreaterThan(SCHEMAS)
  }).pipe(mocked(echo))
)

it.effect("a transformation runs once, also when a later field is wrong", () =>
  Effect.gen(function* () {
    const Counted = S.transform(S.Number, S.Number, { decode: (n) => (runs.count++, n), encode: (n) => n })
    class Row extends S.Class("Row")({ kind: S.Literal("row"), n: Counted, name: S.String }) {}
    const schema = S.Array(S.NullOr(S.suspend(() => Row)))
    const outcome = yield* outcomeOf(schema, '[{"kind":"row","n":1,"name":"a"},null,{"kind":"row","n":2}]')
    expect([outcome.reason.path, outcome.runs]).toEqual([[2, "name"], 2])
  }).pipe(mocked(echo))
)

it.effect("a member that changed its input and failed leaves the next the original", () =>
  Effect.gen(function* () {
    const Numbers = S.Array(S.Number)
    const schema = S.Union(S.transform(Numbers, S.Literal("never"), { decode: emptied, encode: () => [] }), Numbers)
    expect((yield* outcomeOf(schema, "[1,2]")).value).toEqual([1, 2])
  }).pipe(mocked(echo))
)
