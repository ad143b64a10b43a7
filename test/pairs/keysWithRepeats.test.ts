import { expect, it } from "@effect/vitest"
import { Effect, Layer, Schedule, Stream } from "effect"
import { Http, StaticBackends } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN } from "../support/mock.js"
import { kindOf, OTHER, redirect, rotating, sent } from "./support.js"

const ok = Reply.text("ok")
const keyed = { body: "charge", idempotencyKey: "key" }
const trail = sent(({ method, path, headers }) => `${method} ${path} ${headers["idempotency-key"] ?? "-"}`)

it.effect("a 307 on the same origin keeps the key, which still allows a retry", () =>
  Effect.gen(function* () {
    yield* elapse(Http.post("/a", keyed))
    expect(yield* trail).toEqual(["POST /a key", "POST /b key", "POST /b key"])
  }).pipe(mocked({ "/a": redirect(307, "/b"), "/b": [Reply.fail(), ok] }))
)

it.effect("a POST that comes back from another origin is repeated only if it carries its key", () =>
  Effect.gen(function* () {
    yield* elapse(Effect.flip(Http.post("/a", keyed)))
    expect(yield* trail).toEqual(["POST /a key", "POST /b -", "POST /c -"])
  }).pipe(mocked({ "/a": redirect(307, `${OTHER}/b`), "/b": redirect(307, `${ORIGIN}/c`), "/c": Reply.fail() }))
)

it.effect("a key that keepHeaders lets through protects the POST at the other origin", () =>
  Effect.gen(function* () {
    yield* elapse(Http.post("/a", { ...keyed, redirects: { keepHeaders: ["Idempotency-Key"] } }))
    expect(yield* trail).toEqual(["POST /a key", "POST /b key", "POST /b key"])
  }).pipe(mocked({ "/a": redirect(307, `${OTHER}/b`), "/b": [Reply.fail(), ok] }))
)

it.effect("after a 303 only the GET is repeated, and its error says that the write was sent, under which key", () =>
  Effect.gen(function* () {
    const error = yield* elapse(Effect.flip(Http.post("/a", keyed)))
    expect(error).toMatchObject({ sent: true, idempotencyKey: "key" })
    expect(yield* sent(({ method }) => method)).toEqual(["POST", "GET", "GET", "GET"])
  }).pipe(mocked({ "/a": redirect(303, "/b"), "/b": Reply.fail({ code: "ECONNREFUSED" }) }))
)

it.effect("one random key outlasts a challenge, a retry and a change of backend", () =>
  Effect.gen(function* () {
    yield* elapse(Http.post("/a", { ...keyed, idempotencyKey: true }))
    const lines = yield* trail
    expect(lines).toEqual(Array(3).fill(lines[0]))
    expect(lines[0]).toMatch(/[0-9a-f-]{36}$/)
  }).pipe(
    mocked(
      { "/a": [Reply.status(503), Reply.status(401), ok] },
      {},
      Layer.merge(rotating(), StaticBackends.layer({ origin: ORIGIN, backends: ["https://a.test", "https://b.test"] }))
    )
  )
)

it.effect("a POST with no key is resent for a challenge, and not for what follows it", () =>
  Effect.gen(function* () {
    expect((yield* elapse(Effect.flip(Http.post("/a", { body: "charge" })))).status).toBe(503)
    expect(yield* trail).toHaveLength(2)
  }).pipe(mocked({ "/a": [Reply.status(401), Reply.status(503), ok] }, {}, rotating()))
)

it.effect("a key does not bring back a Stream that has been read, for a challenge or a redirect", () =>
  Effect.gen(function* () {
    const post = (path) => Effect.flip(Http.post(path, { ...keyed, body: Stream.make(Uint8Array.of(1)) }))
    expect([(yield* post("/a")).status, kindOf(yield* post("/b"))]).toEqual([401, "Redirect"])
    expect(yield* trail).toHaveLength(2)
  }).pipe(mocked({ "/a": Reply.status(401), "/b": redirect(307, "/a") }, {}, rotating()))
)

for (const [name, method, options] of [
  ["a PUT", "PUT", keyed],
  ["a POST that is called idempotent", "POST", { ...keyed, idempotent: true }],
  ["a PUT whose key was set by hand", "PUT", { headers: { "Idempotency-Key": "key" } }]
]) {
  it.effect(`${name} is not hedged under a key, after a redirect either`, () =>
    Effect.gen(function* () {
      yield* elapse(Http.request(method, "/a", { ...options, hedge: Schedule.spaced(100) }))
      expect(yield* trail).toEqual([`${method} /a key`, `${method} /b key`])
    }).pipe(mocked({ "/a": Reply.delay(redirect(307, "/b"), 1000), "/b": Reply.delay(ok, 1000) }))
  )
}

it.effect("a middleware that removes the key takes the retries with it", () =>
  Effect.gen(function* () {
    const strip = (next) => (request) => next({ ...request, headers: {} })
    yield* elapse(Effect.flip(Http.post("/a", { ...keyed, middleware: strip })))
    expect(yield* trail).toEqual(["POST /a -"])
  }).pipe(mocked({ "/a": Reply.fail() }))
)
