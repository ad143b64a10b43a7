import { Duration, Effect, Fiber, Schedule } from "effect"
import { Http, MemoryBreaker, MemoryCache, RotatingToken, TokenBucket } from "effect-courier"
import { Chaos, MockTransport, Reply } from "effect-courier/testing"
import * as TestClock from "effect/testing/TestClock"
import { expect } from "vitest"
import { elapse, origin, sentAt, test, withTime } from "./support.js"

const ok = Reply.text("ok")
const down = Reply.status(503)
const text = (path, options?) => Effect.flatMap(Http.get(path, options), (response) => response.text)
const timed = (effect) => Effect.flatMap(effect, withTime)
const atOnce = (...effects) => Effect.all(effects, { concurrency: "unbounded" })

test("Retry-After", { "/a": [Reply.status(429, { headers: { "retry-after": "7" } }), ok] }, {}, function* () {
  expect(yield* elapse(timed(text("/a")))).toEqual(["ok", 7000])
  expect(yield* sentAt).toEqual([0, 7000])
})

test("a user's Schedule", { "/a": down }, { breaker: false }, function* () {
  const retry = Schedule.exponential("1 second").pipe(Schedule.upTo({ times: 3 }))
  expect((yield* elapse(Effect.flip(text("/a", { retry })))).status).toBe(503)
  expect(yield* sentAt).toEqual([0, 1000, 3000, 7000])
})

test("retries with no delay", { "/a": [down, down, down, down, ok] }, { breaker: false }, function* () {
  expect(yield* elapse(timed(text("/a", { retry: Schedule.recurs(4) })))).toEqual(["ok", 0])
})

test("small moves", { "/a": [down, down, ok] }, { retry: Schedule.spaced("1 second") }, function* () {
  const call = yield* Effect.forkChild(text("/a"))
  const counts = []
  for (const ms of [0, 999, 1, 999, 1]) {
    yield* TestClock.adjust(ms)
    counts.push((yield* sentAt).length)
  }
  expect([counts, yield* Fiber.join(call)]).toEqual([[1, 1, 2, 2, 3], "ok"])
})

const limits = { timeout: { attempt: "2 seconds", total: "7 seconds" }, retry: Schedule.spaced("1 second") }
for (const [name, more] of Object.entries({ plain: {}, "with a middleware": { middleware: (next) => next } })) {
  test(`timeouts, ${name}`, { "/a": Reply.never }, { ...limits, ...more }, function* () {
    const [{ phase }, at] = yield* elapse(timed(Effect.flip(text("/a"))))
    expect([phase, at, yield* sentAt]).toEqual(["total", 7000, [0, 3000, 6000]])
  })
}

const breaker = MemoryBreaker.layer({ consecutiveFailures: 1, openFor: "5 seconds" })
test("the breaker, and waiting for it", { "/a": [down, ok] }, { retry: false, services: [breaker] }, function* () {
  yield* Effect.flip(text("/a"))
  expect((yield* Effect.flip(text("/a")))._tag).toBe("CircuitOpen")
  expect(yield* elapse(timed(text("/a", { breaker: { wait: true } })))).toEqual(["ok", 5000])
})

const bucket = TokenBucket.layer({ limit: 1, per: "1 second" })
test("a rate limit, in order", { "/{name}": ok }, { services: [bucket] }, function* () {
  yield* elapse(atOnce(text("/a"), text("/b"), text("/c"), text("/d")))
  const sent = (yield* MockTransport.requests).map(({ path, at }) => `${path} ${at}`)
  expect(sent).toEqual(["/a 0", "/b 1000", "/c 2000", "/d 3000"])
})

test("a long queue", { "/a": Reply.delay(Reply.stream(["o", "k"]), 10) }, { concurrency: 10 }, function* () {
  const ends = yield* elapse(atOnce(...Array.from({ length: 100 }, () => timed(text("/a")))))
  expect(ends).toEqual(ends.map((_, index) => ["ok", 10 * Math.ceil((index + 1) / 10)]))
})

test("a hedge", { "/a": [Reply.never, Reply.delay(ok, 50)] }, { hedge: Schedule.duration(200) }, function* () {
  expect(yield* elapse(timed(text("/a")))).toEqual(["ok", 250])
  expect(yield* MockTransport.requests).toMatchObject([
    { at: 0, aborted: true },
    { at: 200, aborted: false }
  ])
})

test("a shared request that outlives its first caller", { "/a": Reply.delay(ok, 100) }, { dedupe: true }, function* () {
  const [, second] = yield* elapse(atOnce(Effect.timeoutOption(text("/a"), 50), timed(text("/a"))))
  expect([second, yield* sentAt]).toEqual([["ok", 100], [0]])
})

const cached = Reply.text("ok", { delay: 100, headers: { "cache-control": "max-age=10, stale-while-revalidate=10" } })
test("the cache", { "/a": cached }, { services: [MemoryCache.layer()] }, function* () {
  const ask = (seconds) =>
    Effect.delay(timed(Effect.map(Http.get("/a"), ({ cache }) => cache)), Duration.seconds(seconds))
  expect(yield* elapse(atOnce(ask(0), ask(5), ask(15), ask(16), ask(50)))).toEqual([
    ["miss", 100],
    ["hit", 5000],
    ["stale", 15_000],
    ["hit", 16_000],
    ["miss", 50_100]
  ])
  expect(yield* sentAt).toEqual([0, 15_000, 50_000])
})

const session = RotatingToken.layer({
  origin,
  fetch: ({ send }) =>
    send("POST", `${origin}/session`).pipe(
      Effect.flatMap(({ text }) => text),
      Effect.map((token) => ({ token }))
    )
})
test(
  "a token, and its renewal after a 401",
  { "/session": [Reply.text("1", { delay: 100 }), Reply.text("2", { delay: 100 })], "/a": [Reply.status(401), ok] },
  { services: [session] },
  function* () {
    expect(yield* elapse(timed(text("/a")))).toEqual(["ok", 200])
    const sent = (yield* MockTransport.requests).map(({ at, headers }) => [at, headers.authorization])
    expect(sent).toEqual([
      [0, undefined],
      [100, "Bearer 1"],
      [100, undefined],
      [200, "Bearer 2"]
    ])
  }
)

test("Chaos", { "/a": ok }, { retry: Schedule.upTo(Schedule.spaced(1000), { times: 2 }) }, function* () {
  const call = Effect.provide(Effect.flip(text("/a")), Chaos.layer({ latency: 100, cuts: 1 }))
  const [{ message }, at] = yield* elapse(timed(call))
  expect([message, at]).toEqual([expect.stringContaining("cut the body short"), 2300])
  expect(yield* sentAt).toEqual([100, 1200, 2300])
})
