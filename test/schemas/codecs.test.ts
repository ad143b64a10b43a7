import { describe, expect, it } from "@effect/vitest"
import { decode, encode, Encoder } from "@msgpack/msgpack"
import { Effect, Redacted, Schema } from "effect"
import { Body, Http, HttpLive, HttpResponse, MemoryCache } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { once } from "node:events"
import { createServer } from "node:http"
import { elapse, mocked } from "../support/mock.js"

const TYPE = "application/msgpack"
const codecs = { [TYPE]: { decode, encode } }
const headers = { "content-type": TYPE }
const User = Schema.Struct({ id: Schema.NumberFromString })
const packed = (value, options = {}) => Reply.bytes(encode(value), { headers, ...options })
const echo = { "POST /": (request) => Reply.bytes(request.body, { headers: { ...request.headers } }) }
const failure = (call) => Effect.map(Effect.flip(call), (error) => `${error.reason._tag}: ${error.message}`)
const boom = () => {
  throw new Error("boom")
}

describe("codecs", () => {
  it.scopedLive("carry MessagePack both ways on a socket, and its bytes stay whole", () =>
    Effect.gen(function* () {
      const server = yield* Effect.acquireRelease(
        Effect.sync(() => createServer((q, s) => q.pipe(s.setHeader("content-type", q.headers["content-type"])))),
        (server) => Effect.sync(() => server.close().closeAllConnections())
      )
      yield* Effect.promise(() => once(server.listen(0, "127.0.0.1"), "listening"))
      const schema = Schema.Struct({ data: Schema.Uint8ArrayFromSelf })
      const values = [1, 2, 3].map((byte) => ({ data: new Uint8Array(9).fill(byte) }))
      const url = `http://127.0.0.1:${server.address().port}`
      const got = yield* Effect.forEach(values, (value) =>
        Http.post(url, { codecs, schema, body: Body.encode(schema, value, { contentType: TYPE }) })
      )
      expect(got.map(({ data }) => [...data])).toEqual(values.map(({ data }) => [...data]))
    }).pipe(Effect.provide(HttpLive))
  )

  it.effect("feed schema and decode, leave JSON working, and set Accept", () =>
    Effect.gen(function* () {
      expect(yield* Http.get("/", { schema: User })).toEqual({ id: 1 })
      expect(yield* (yield* Http.get("/")).decode(User)).toEqual({ id: 1 })
      expect(yield* Http.get("/json", { schema: User, headers: { accept: "a/b" } })).toEqual({ id: 2 })
      expect(yield* failure(Http.get("/", { schema: User, codecs: { [TYPE]: undefined } }))).toContain("not valid JSON")
      expect((yield* MockTransport.requests).map(({ headers }) => headers.accept)).toEqual([
        `${TYPE}, application/json;q=0.9, */*;q=0.5`,
        `${TYPE}, */*;q=0.5`,
        "a/b",
        "application/json, */*;q=0.5"
      ])
    }).pipe(mocked({ "GET /": packed({ id: "1" }), "GET /json": Reply.json({ id: "2" }) }, { codecs }))
  )

  it.effect("are chosen by type, then suffix, then range, nearest first", () =>
    Effect.gen(function* () {
      const says = (word) => ({ decode: () => word })
      const http = yield* Http.with({ codecs: { "A/b+x": says("type"), "+x": says("suffix"), "a/*": says("range") } })
      const read = (type, codecs?) =>
        http.post("/", { body: "1", headers: { "content-type": type }, schema: Schema.Unknown, codecs })
      const all = yield* Effect.forEach(["a/B+x; v=1", "a/c+x", "a/c", "b/c"], (type) => read(type))
      expect(all).toEqual(["type", "suffix", "range", 1])
      expect(yield* read("a/c", { "a/*": says("call") })).toBe("call")
    }).pipe(mocked(echo))
  )

  it.effect("are the call's own for a shared, cached or made-up response", () =>
    Effect.gen(function* () {
      const read = (word, more = {}) =>
        Http.get("/", { dedupe: true, schema: Schema.String, codecs: { [TYPE]: { decode: () => word } }, ...more })
      expect(yield* elapse(Effect.all([read("a"), read("b")], { concurrency: 2 }))).toEqual(["a", "b"])
      expect(yield* read("c")).toBe("c")
      const middleware = () => () => Effect.succeed(HttpResponse.make({ headers, body: "1" }))
      expect(yield* read("d", { middleware })).toBe("d")
      expect(yield* MockTransport.requests).toHaveLength(1)
    }).pipe(mocked({ "GET /": packed(1, { delay: 10 }) }, { cache: { ttl: "1 hour" } }, MemoryCache.layer()))
  )

  it.effect("feed errors, with secrets sent in the clear and masked in the echo", () =>
    Effect.gen(function* () {
      class Denied extends Schema.TaggedError<Denied>()("Denied", { keys: Schema.Array(Schema.String) }) {}
      const json = { keys: [Redacted.make("hunter2-secret")] }
      const error = yield* Effect.flip(Http.post("/", { json, headers, errors: { 403: Denied } }))
      expect(error).toBeInstanceOf(Denied)
      expect(error.keys).toEqual(["REDACTED"])
      expect(decode((yield* MockTransport.requests)[0].body)).toEqual({ keys: ["hunter2-secret"] })
    }).pipe(mocked({ "POST /": ({ body }) => Reply.bytes(body, { headers, status: 403 }) }, { codecs }))
  )

  it.effect("resend the same bytes though the encoder reuses its buffer", () =>
    Effect.gen(function* () {
      const encoder = new Encoder()
      const codecs = { [TYPE]: { encode: (value) => encoder.encodeSharedRef(value) } }
      yield* elapse(Effect.forEach([1, 2], (json) => Http.put("/", { json, headers, codecs }), { concurrency: 2 }))
      expect((yield* MockTransport.requests).map(({ body }) => decode(body)).sort()).toEqual([1, 1, 2, 2])
    }).pipe(mocked({ "PUT /": [Reply.status(503), Reply.status(503), Reply.status(204)] }))
  )

  it.effect.each([
    [{ codecs: { [TYPE]: { encode, decode: boom } } }, /^Decode.*boom/],
    [{ codecs: { [TYPE]: { encode, decode: async () => boom() } } }, /^Decode.*promise/],
    [{ codecs: { [TYPE]: { encode: boom } } }, /^InvalidRequest.*msgpack: boom/],
    [{ codecs: { [TYPE]: { encode: () => 1 } } }, /^InvalidRequest.*a number/],
    [{ codecs: { [TYPE]: { decode } } }, /^InvalidRequest.*no encoder/],
    [{ json: Body.encode(User, { id: 1 }, { contentType: TYPE }) }, /^InvalidRequest.*no encoder/],
    [{ codecs: { msgpack: { decode } } }, /^InvalidRequest.*"msgpack"/],
    [{ codecs: { [TYPE]: {} } }, /^InvalidRequest.*"decode" or "encode"/]
  ])("fail with a reason: case %#", ([options, message]) =>
    Effect.gen(function* () {
      expect(yield* failure(Http.post("/", { json: 1, headers, schema: User, ...options }))).toMatch(message)
    }).pipe(mocked(echo))
  )
})
