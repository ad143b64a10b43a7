import { expect, it } from "@effect/vitest"
import { Cause, Effect, Stream } from "effect"
import { Http } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked } from "../support/mock.js"

const text = (url: string) => Effect.flatMap(Http.get(url), (response) => response.text)
const once = (reply: Reply) => mocked({ "/": reply }, { retry: false, timeout: "5 seconds" })
const failure = elapse(Effect.flip(Http.get("/")))

it.effect("the most specific route answers", () => {
  const names = ["/{+rest}", "GET /u/{id}", "GET /u/{id}.json", "GET /u/me", "GET /u/me?full=1", "https://b.test/u/me"]
  return Effect.gen(function* () {
    const urls = ["/x/y", "/u/1", "/u/1.json", "/u/me", "/u/me?a=b&full=1", "https://b.test/u/me"]
    expect(yield* Effect.forEach(urls, text)).toEqual(names)
  }).pipe(mocked(Object.fromEntries(names.map((name) => [name, Reply.text(name)]))))
})

it.effect("a list answers in turn, and its last entry repeats", () =>
  Effect.gen(function* () {
    expect(yield* Effect.replicateEffect(text("/"), 3)).toEqual(["a", "b", "b"])
    yield* MockTransport.clear
    expect(yield* MockTransport.requests).toEqual([])
  }).pipe(mocked({ "/": [Reply.text("a"), () => Effect.succeed(Reply.text("b"))] }))
)

it.effect("a function sees the variables and the body", () =>
  Effect.gen(function* () {
    const response = yield* Http.put("/u/{id}", { path: { id: "a/é" }, body: Stream.encodeText(Stream.make("x", "y")) })
    expect(yield* response.json).toEqual(["a/é", "xy"])
  }).pipe(mocked({ "PUT /u/{id}": ({ params, text }) => Reply.json([params.id, text]) }))
)

it.effect("an unmatched request dies, listing the routes", () =>
  Effect.gen(function* () {
    const cause = yield* Effect.flip(Effect.sandbox(Http.post("/a")))
    expect(Cause.isDie(cause)).toBe(true)
    expect(Cause.pretty(cause)).toMatch(/POST https:\/\/api.test\/a.*\n +GET \/a/)
  }).pipe(mocked({ "GET /a": Reply.text("") }))
)

for (const [name, reply, expected] of [
  ["a stream", Reply.stream(["a", "b"]), "ab"],
  ["a delayed reply", Reply.text("ab", { delay: "4 seconds" }), "ab"],
  ["a raw message", Reply.raw("HTTP/1.1 100 Continue\n\nHTTP/1.1 200 OK\nContent-Length: 2\n\nabc"), "ab"],
  ["raw chunks", Reply.raw("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n1\r\nb\r\n0\r\n\r\n"), "ab"],
  ["a raw 204 with a length", Reply.raw("HTTP/1.1 204 No Content\nContent-Length: 5\n\n"), ""]
] as const) {
  it.effect(`${name} is read to its end`, () =>
    Effect.gen(function* () {
      expect(yield* elapse(text("/"))).toBe(expected)
      expect(yield* MockTransport.requests).toMatchObject([{ at: 0, aborted: false }])
    }).pipe(once(reply))
  )
}

for (const [name, reply, error, aborted] of [
  ["a reset", Reply.fail(), { reason: { _tag: "Network", code: "ECONNRESET" }, sent: true }, false],
  ["a refusal", Reply.fail({ code: "ECONNREFUSED" }), { sent: false }, false],
  ["a failure that was not sent", Reply.fail({ code: "EPIPE", sent: false }), { sent: false }, false],
  ["a short raw body", Reply.raw("HTTP/1.1 200 OK\nContent-Length: 9\n\nab"), { reason: { _tag: "Network" } }, false],
  ["a failing stream", Reply.stream(Stream.fail("cut")), { reason: { _tag: "Network" } }, false],
  ["no answer", Reply.never, { _tag: "TimeoutError" }, true],
  ["a stalled stream", Reply.stream(Stream.never), { _tag: "TimeoutError" }, true],
  ["a long delay", Reply.delay(Reply.status(200), "6 seconds"), { _tag: "TimeoutError" }, true]
] as const) {
  it.effect(`${name} fails the call`, () =>
    Effect.gen(function* () {
      expect(yield* failure).toMatchObject(error)
      expect(yield* MockTransport.requests).toMatchObject([{ aborted }])
    }).pipe(once(reply))
  )
}
