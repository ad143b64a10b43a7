import { describe, expect, it } from "@effect/vitest"
import { Effect, Redacted, Schema, Stream } from "effect"
import { Download, Http, LongPoll, Ndjson, Pages, Sse } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { drain } from "../support/drain.js"
import { mocked, sentAt } from "../support/mock.js"

const schema = Schema.Array(Schema.Number)

describe.each([
  ["Sse", (url, options) => Stream.runDrain(Sse.stream("GET", url, options))],
  ["Ndjson", (url, options) => Stream.runDrain(Ndjson.stream("GET", url, options))],
  ["LongPoll", (url, options) => Stream.runDrain(LongPoll.stream(url, options))],
  ["Pages", (url, options) => Stream.runDrain(Pages.stream(url, { schema, ...options }))],
  ["Download", (url, options) => Download.toFile(url, "unwritten", options)]
])("a wrong option of %s", (_, run) => {
  it.effect("fails by name, with the URL as the client shows it", () =>
    Effect.gen(function* () {
      const error = yield* Effect.flip(run("/{key}", { path: { key: Redacted.make("hunter2") }, client: {} }))
      expect(error.message).toMatch(/^GET https:\/\/api.test\/.*"client"/)
      expect(error.message).not.toContain("hunter2")
      expect(yield* sentAt).toEqual([])
    }).pipe(mocked({}))
  )

  it.effect("fails even if the client's middleware answers in place of failures", () =>
    Effect.gen(function* () {
      const fallback = yield* Http.get("/fallback")
      const middleware = (next) => (request) => Effect.orElseSucceed(next(request), () => fallback)
      const client = (yield* Http).with({ middleware })
      const wrong = { client, mediaTypes: 1, etag: 1, from: 1, checksum: 1 }
      expect((yield* Effect.flip(run("/", wrong))).reason._tag).toBe("InvalidRequest")
      expect(yield* MockTransport.requests).toHaveLength(1)
    }).pipe(mocked({ "GET /fallback": Reply.json([]) }))
  )
})

it.effect.each([
  ["inside a number", Ndjson, "text/plain", ["1\n", "23456\n"], 4],
  ["between lines", Ndjson, "text/plain", ["1\n", "23456\n"], 2],
  ["between events", Sse, "text/event-stream", ["data:1\n\n", "data:2\n\n"], 8]
])("a stream that the client truncates %s fails", ([, protocol, type, chunks, limit]) =>
  Effect.gen(function* () {
    const { data, error } = yield* drain(protocol.stream("POST", "/"))
    expect([data.length, error?.reason]).toMatchObject([1, { _tag: "TooLarge", limit }])
  }).pipe(
    mocked(
      { "POST /": Reply.stream(chunks, { headers: { "content-type": type } }) },
      { maxBodyBytes: { limit, truncate: true } }
    )
  )
)

it.effect("sends headers that came as an iterator with every page", () =>
  Effect.gen(function* () {
    yield* Stream.runDrain(Pages.stream("/1", { schema, headers: new Map([["x-tenant", "a"]]).entries() }))
    expect((yield* MockTransport.requests).map(({ headers }) => headers["x-tenant"])).toEqual(["a", "a"])
  }).pipe(mocked({ "GET /1": Reply.json([1], { headers: { link: '</2>; rel="next"' } }), "GET /2": Reply.json([2]) }))
)

it.effect("decodes in order when only some items take time", () =>
  Effect.gen(function* () {
    const slowIfOdd = Schema.filterEffect(Schema.Number, (n) => Effect.as(n % 2 ? Effect.sleep(1) : Effect.void, n < 5))
    const { data, error } = yield* drain(Ndjson.stream("GET", "/", { schema: slowIfOdd }))
    expect([data, error.message]).toEqual([[1, 2, 3, 4], expect.stringContaining("line 5")])
  }).pipe(mocked({ "GET /": Reply.stream(["1\n2\n3\n4\n5\n6\n"]) }))
)
