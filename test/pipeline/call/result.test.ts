import * as Old from "@effect/schema/Schema"
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Redacted, Schema } from "effect"
import { Http, HttpResponse } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { onEffect4 } from "../../support/edition.js"
import { elapse } from "../../support/mock.js"
import { answered, failure } from "./support.js"

const get = (options, reply) => Http.get("/a", options).pipe(answered(reply))
const effectful = (decode) => Schema.transformOrFail(Schema.Number, Schema.Number, { decode, encode: Effect.succeed })

const PACKAGES = [
  ["effect", Schema],
  ["@effect/schema", Old]
]

describe.each(onEffect4("Its twin is schemas.v4.test.ts") ? [] : PACKAGES)("a schema from %s", (_, S) => {
  class Item extends S.Class("Item")({
    at: S.Date,
    n: S.NumberFromString.pipe(S.positive()),
    tag: S.optionalWith(S.String, { default: () => "x" })
  }) {}
  const schema = S.Array(Item)
  const at = "1970-01-01T00:00:00.000Z"
  it.effect("decodes, with transformations", () =>
    Effect.map(get({ schema, response: true }, Reply.json([{ at, n: "2" }])), ({ status, value }) =>
      expect([status, value]).toStrictEqual([200, [new Item({ at: new Date(0), n: 2, tag: "x" })]])
    )
  )
  it.effect.each([
    [{ at, n: "-2" }, /at \[0\]\.n: expected a positive number, got "-2"$/],
    [{ at }, /at \[0\]\.n: is missing$/]
  ])("names the bad field of %j", ([item, message]) =>
    Effect.map(failure(Http.get("/a", { schema }), Reply.json([item])), (error) => {
      expect(error.reason).toMatchObject({ _tag: "Decode", path: [0, "n"] })
      expect(error.message).toMatch(message)
    })
  )
  it.effect("keeps its annotations, through recursion too", () => {
    const n = S.Number.annotations({ decodingFallback: () => Effect.succeed(0) })
    const List = S.Struct({ n, next: S.optional(S.suspend(() => List)) })
    return Effect.map(get({ schema: List }, Reply.json({ n: 1, next: { n: "x" } })), (value) =>
      expect(value).toEqual({ n: 1, next: { n: 0 } })
    )
  })
  it.effect("fills in an error's tag", () =>
    Effect.gen(function* () {
      class Gone extends S.TaggedError()("Gone", { message: S.String }) {}
      const error = yield* failure(
        Http.get("/a", { errors: { "4xx": Gone } }),
        Reply.json({ message: "m" }, { status: 410 })
      )
      expect(error).toBeInstanceOf(Gone)
      expect(error.message).toBe("m")
    })
  )
})

describe("a schema that runs effects", () => {
  it.effect("gets its services", () => {
    const Factor = Context.GenericTag("Factor")
    const schema = effectful((n) => Effect.map(Factor, (factor) => n * factor))
    return get({ schema }, Reply.json(2)).pipe(
      Effect.provideService(Factor, 3),
      Effect.map((value) => expect(value).toBe(6))
    )
  })
  it.effect("cannot outlast the deadline", () =>
    Effect.map(failure(elapse(Http.get("/a", { schema: effectful(() => Effect.never) })), Reply.text("2")), (error) =>
      expect(error).toMatchObject({ _tag: "TimeoutError", phase: "total", sent: true })
    )
  )
  it.effect.each([[() => BigInt(0.5)], [() => Effect.sync(() => BigInt(0.5))]])(
    "gives Decode when it throws",
    ([decode]) =>
      Effect.map(failure(Http.get("/a", { schema: effectful(decode) }), Reply.json(2)), ({ message }) =>
        expect(message).toContain("its schema threw")
      )
  )
})

describe("bodies", () => {
  it.effect.each([
    [Schema.Void, Reply.status(204), undefined],
    [Schema.String, Reply.text("12"), "12"],
    [Schema.Number, Reply.text("12"), 12],
    [Schema.Number, Reply.text("\ufeff12"), 12]
  ])("decode whatever their type: %#", ([schema, reply, wanted]) =>
    Effect.map(get({ schema }, reply), (value) => expect(value).toBe(wanted))
  )
  it.effect.each([
    ["iso-8859-1", [0xe9, 0x80], "é€"],
    ['"Shift_JIS"', [0x82, 0xa0], "あ"],
    ["nonsense", [0xc3, 0xa9], "é"],
    ["utf-8", [0xfe, 0xff, 0, 0xe9], "é"]
  ])("in the charset %s", ([charset, bytes, wanted]) =>
    get({}, Reply.bytes(new Uint8Array(bytes), { headers: { "content-type": `text/plain; charset=${charset}` } })).pipe(
      Effect.flatMap(({ text }) => text),
      Effect.map((text) => expect(text).toBe(wanted))
    )
  )
  const nested = (depth, leaf = "null") => Reply.status(200, { body: '{"a":'.repeat(depth) + leaf + "}".repeat(depth) })
  const Tree = Schema.Struct({ a: Schema.NullOr(Schema.suspend(() => Tree)) })
  it.effect("nested to the limit fit a recursive schema", () =>
    Effect.map(get({ schema: Tree }, nested(1000)), (tree) => expect(tree.a.a).toHaveProperty("a"))
  )
  it.effect.each([
    [1000, "1"],
    [1001, "null"],
    [100_000, "null"]
  ])("nested %d deep around %s give Decode", ([depth, leaf]) =>
    Effect.map(failure(Http.get("/a", { schema: Tree }), nested(depth, leaf)), ({ reason, message }) => {
      expect(reason._tag).toBe("Decode")
      expect(message.length).toBeLessThan(500)
    })
  )
})

describe("errors and ok", () => {
  const Coded = Schema.TaggedStruct("Coded", { code: Schema.Number })
  it.effect.each([
    [{ 404: Coded, "4xx": () => "class" }, { code: 12345 }, { _tag: "Coded", code: 12345 }],
    [{ 404: Schema.TaggedStruct("Bare", {}) }, null, { _tag: "Bare" }],
    [{ 404: Coded }, { code: "x" }, { reason: { _tag: "Status", status: 404 } }],
    [{ 404: ({ status }) => ({ status, isOwn: true }) }, {}, { status: 404, isOwn: true }],
    [{ 404: ({ json }) => json }, { a: 1 }, { a: 1 }]
  ])("case %#", ([errors, body, wanted]) =>
    Effect.map(
      failure(Http.get("/a", { errors, headers: { pin: Redacted.make(12345) } }), Reply.json(body, { status: 404 })),
      (error) => expect(error).toMatchObject(wanted)
    )
  )
  it.effect.each([["any"], [(status) => status === 404]])("ok accepts a 404", ([ok]) =>
    Effect.map(get({ ok }, Reply.status(404)), ({ status }) => expect(status).toBe(404))
  )
})

it("HttpResponse makes, modifies and matches", () => {
  const made = HttpResponse.make({ status: 404, headers: { A: ["1", "2"] }, body: "x" })
  const changed = HttpResponse.modify(made, { status: 410, body: "y" })
  const match = HttpResponse.match({ 404: () => "exact", "4xx": () => "class", orElse: () => "other" })
  expect([made, changed, HttpResponse.make()].map(match)).toEqual(["exact", "class", "other"])
  expect([Effect.runSync(made.text), Effect.runSync(changed.text), changed.statusText, changed.headers]).toEqual([
    "x",
    "y",
    "Gone",
    { a: "1, 2" }
  ])
})
