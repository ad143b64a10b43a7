// The quick decoder beside Effect's parser, which decodes whatever a codec has read.
import { Effect, Option, Schema as S, SchemaAST, SchemaGetter as Getter, SchemaIssue } from "effect"
import { Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { mocked } from "../support/mock.js"
import { expect, it, vi } from "../v4/vitest.js"

const SCHEMAS = Number(process.env.RANDOM_SCHEMAS ?? 200)
const codecs = { "application/json": { decode: (bytes) => JSON.parse(new TextDecoder().decode(bytes)) } }
const echo = { "POST /": ({ text }) => Reply.text(text, { headers: { "content-type": "application/json" } }) }

/** What each transformation and constructor was given, in order. */
let calls = []
const textOf = (value) => JSON.stringify(value) ?? ""
const noted = (name, transform) => (value) => (calls.push(`${name} ${textOf(value)}`), transform(value))

const outcomeOf = (schema, body, options = {}) =>
  Effect.suspend(() => {
    calls = []
    return Effect.match(Http.post("/", { body, schema, ...options }), {
      onSuccess: (value) => ({ value, order: textOf(value), calls }),
      onFailure: ({ reason, cause }) => ({ reason, cause: cause?.message, calls })
    })
  })

const via = (from, to, decode) => from.pipe(S.decodeTo(to, { decode, encode: Getter.passthrough() }))
const same = (schema, decode) => via(schema, S.toType(schema), decode)

/** Changes what it is given, as `sort` does. */
const emptied = noted("emptied", (value) => {
  const text = textOf(value)
  if (Array.isArray(value)) value.length = 0
  return text
})
const unless = noted("unless", (value) =>
  textOf(value).length % 3 === 0 ? Effect.fail(new SchemaIssue.InvalidValue({ message: "no" })) : Effect.succeed(value)
)
const later = noted("later", (value) => Effect.suspend(() => unless(value)))
const risky = noted("risky", (value) => {
  if (textOf(value).length % 5 === 0) throw new Error("thrown")
  return value
})
const dropped = noted(
  "dropped",
  Option.filter((value) => textOf(value).length % 2 === 0)
)
const rescued = noted("rescued", () => Effect.succeedSome("rescued"))

const modelOf = (fields) =>
  class extends S.Class("Model")(fields) {
    constructor(...args) {
      super(...args)
      calls.push(`new ${textOf(args[0])}`)
    }
  }

/** A schema, and a function that makes documents for it, most of which fit. */
const randomCase = (seed) => {
  let state = seed + 1
  const below = (count) => Math.floor(((state = (state * 48271) % 2147483647) / 7) % count)
  const oneOf = (...items) => items[below(items.length)]
  const some = (least, make) => Array.from({ length: least + below(3) }, make)
  const leaf = (schema, ...values) => [schema, () => oneOf(...values)]
  const tag = (value = oneOf("x", "y", 1, "1")) => leaf(S.Literal(value), value)
  const wrapped = ([schema, make], wrap, ...others) => [wrap(schema), () => oneOf(make(), make(), ...others)]

  const field = (depth) =>
    oneOf(
      () => any(depth),
      () => any(depth),
      () => tag(),
      () => wrapped(any(depth), oneOf(S.optional, S.optionalKey, S.OptionFromOptionalKey), undefined),
      () => wrapped(any(depth), S.OptionFromOptionalNullOr, undefined, null),
      () => wrapped(any(depth), (each) => S.optionalKey(same(each, Getter.transformOptional(dropped)))),
      ([schema, make] = any(depth)) => {
        const fallback = oneOf(Effect.succeed, (value) => Effect.sync(() => value))(make())
        return wrapped([schema, make], oneOf(S.withDecodingDefault, S.withDecodingDefaultKey)(fallback), undefined)
      }
    )()
  const struct = (depth, build, more = {}, rename = {}) => {
    const names = some(1, () => oneOf("a", "b", "c", "a", "b", "c", "valueOf"))
    const fields = Object.entries({ ...Object.fromEntries(names.map((name) => [name, field(depth)])), ...more })
    const make = () => Object.fromEntries(fields.map(([name, [, each]]) => [rename[name] ?? name, each()]))
    const schema = build(Object.fromEntries(fields.map(([name, [each]]) => [name, each])))
    return [schema, () => oneOf(make(), make(), { extra: 1, ...make() })]
  }
  const union = (depth, options) => {
    const tagged = () => struct(depth, oneOf(S.Struct, modelOf), { kind: tag() })
    const members = some(2, () => oneOf(tagged, tagged, () => any(depth))())
    const schemas = members.map(([schema]) => schema)
    return [S.Union(schemas, options), () => oneOf(...members)[1]()]
  }
  const leaves = [
    leaf(S.String, "", "text"),
    leaf(S.Boolean, true, false),
    leaf(S.Null, null),
    leaf(S.Unknown, 1, { a: 1 }),
    leaf(S.Int.pipe(S.brand("Id")), 1, 20, 300, 0.5),
    leaf(S.FiniteFromString.check(S.isInt().and(S.isGreaterThan(0))), "1", "22", "333", "0"),
    leaf(S.DateFromString, "2020-01-02", "2021-03-04T05:06:07Z", "never"),
    leaf(S.Literals(["x", 1]), "x", 1),
    leaf(S.Literal("x").transform("y"), "x"),
    leaf(S.NonEmptyString, "x", "yy"),
    leaf(S.TemplateLiteral(["x", S.Int]), "x1"),
    leaf(S.fromJsonString(S.Struct({ a: S.Int })), '{"a":1,"b":2}')
  ]
  const any = (above) => {
    if (above === 0 || below(5) === 0) return oneOf(...leaves)
    const depth = above - 1
    const around = (wrap) => () => wrapped(any(depth), wrap)
    const holding = (wrap, fill) => () => {
      const [schema, make] = any(depth)
      return [wrap(schema), () => fill(make)]
    }
    const entries = (make) => Object.fromEntries(some(0, (_, at) => [`k${at}`, make()]))
    return oneOf(
      () => struct(depth, S.Struct),
      () => struct(depth, modelOf),
      () => struct(depth, (fields) => S.StructWithRest(S.Struct(fields), [S.Record(S.String, S.Unknown)])),
      () => {
        const build = (fields) => oneOf(S.Struct, modelOf)(fields).pipe(S.encodeKeys({ renamed: "d" }))
        return struct(depth, build, { renamed: field(depth) }, { renamed: "d" })
      },
      () => union(depth),
      () => union(depth, { mode: oneOf("anyOf", "oneOf") }),
      () => wrapped(any(depth), S.NullOr, null),
      holding(S.Array, (make) => some(0, make)),
      holding(
        (item) => S.Tuple([S.Literal("x"), item]),
        (make) => ["x", make()]
      ),
      holding((item) => S.Record(oneOf(S.String, S.String, S.NonEmptyString), item), entries),
      around((schema) => S.Union([S.suspend(() => schema)])),
      around((schema) => schema.check(S.makeFilter((value) => textOf(value).length % 4 !== 0))),
      around((schema) => via(schema, S.String, Getter.transform(emptied))),
      around((schema) => via(S.Unknown, S.Option(schema), Getter.transform(noted("some", Option.some)))),
      around((schema) => same(schema, Getter.transformEffect(oneOf(unless, later)))),
      around((schema) => same(schema, oneOf(Getter.transform(risky), Getter.passthrough()))),
      around((schema) => S.Union([schema, S.Literal("rescued")]).pipe(S.catchDecoding(() => rescued())))
    )()
  }
  return any(3 + below(2))
}

/** The document with one part replaced or removed, for each of its first parts. */
const spoiled = (text) =>
  [0, 1, 2, 3, 5].map((target) => {
    let at = 0
    const others = [undefined, null, "y", []]
    const value = JSON.parse(text, (_, part) => (at++ === target ? others[(target + text.length) % 4] : part))
    return JSON.stringify(value) ?? "{}"
  })

it.effect("models decode, fail and run their transformations as Effect's parser has them", () =>
  Effect.gen(function* () {
    const seen = { accepted: 0, refused: 0, transformed: 0 }
    for (let seed = 0; seed < SCHEMAS; seed++) {
      const [schema, make] = randomCase(seed * 7919)
      const text = textOf(make())
      for (const body of new Set([text, textOf(make()), textOf(make()), ...spoiled(text)])) {
        const expected = yield* outcomeOf(schema, body, { codecs })
        expect(yield* outcomeOf(schema, body), `schema ${seed} on ${body}`).toStrictEqual(expected)
        seen["value" in expected ? "accepted" : "refused"]++
        if (expected.calls.length > 0) seen.transformed++
      }
    }
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(SCHEMAS)
  }).pipe(mocked(echo))
)

it.effect("a recursive model with renamed keys and defaults needs no parser of Effect's", () =>
  Effect.gen(function* () {
    class Node extends S.Class("Node")({
      kind: S.Literal("node"),
      id: S.Int.pipe(S.brand("Id")),
      at: S.optional(S.DateFromString),
      counts: S.Record(S.String, S.Int).pipe(S.withDecodingDefault(Effect.succeed({}))),
      children: S.Array(S.NullOr(S.suspend(() => Node)))
    }) {}
    const schema = Node.pipe(S.encodeKeys({ id: "node_id" }))
    const getParser = vi.spyOn(SchemaAST.Objects.prototype, "getParser")
    const child = { kind: "node", id: 2, at: "2020-01-02", children: [] }
    const body = textOf({ kind: "node", node_id: 1, children: [null, child] })
    const { value } = yield* outcomeOf(schema, body)
    expect(getParser).not.toHaveBeenCalled()
    expect(value).toStrictEqual((yield* outcomeOf(schema, body, { codecs })).value)
    expect(getParser).toHaveBeenCalled()
    getParser.mockRestore()
  }).pipe(mocked(echo))
)

it.effect("a value that passed its check is not refused for what a transformation then did to it", () =>
  Effect.gen(function* () {
    const Recent = S.DateFromString.check(S.makeFilter((date) => date.getTime() > 0))
    const reset = Getter.transform((date) => date.setTime(0))
    const schema = S.Struct({ at: via(Recent, S.Number, reset), name: S.String })
    expect((yield* outcomeOf(schema, '{"at":"2020-01-02"}')).reason.path).toEqual(["name"])
  }).pipe(mocked(echo))
)
