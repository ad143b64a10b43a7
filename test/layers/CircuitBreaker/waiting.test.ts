import { describe, expect, it } from "@effect/vitest"
import { Clock, Effect, Fiber, Layer, Schedule, TestClock } from "effect"
import { CircuitBreaker, Http, MemoryBreaker, MemoryCache } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { atRest } from "../../pairs/support.js"
import { after, summary, times, together } from "../../support/limits.js"
import { elapse, mocked, ORIGIN, sentAt } from "../../support/mock.js"

const ok = Reply.text("ok", { delay: 20 })
const downUntil = (end, { fault = Reply.status(503), reply = ok } = {}) => ({
  "/{+path}": ({ at }) => (at < end ? fault : reply)
})
const openWith = (method) => Effect.replicateEffect(Effect.flip(Http.request(method, "/a", { retry: false })), 10)
const open = openWith("GET")
const timed = (call) => Effect.zip(Effect.map(Effect.either(call), summary), Clock.currentTimeMillis)
const batch = (count, workers, call) =>
  Effect.map(Effect.all(Array(count).fill(call), { concurrency: workers, mode: "either" }), (all) =>
    all.filter(({ _tag }) => _tag === "Left")
  )

describe("a young outage", () => {
  it.effect("costs a batch no call, whatever is left of the budget", () =>
    Effect.gen(function* () {
      expect(yield* elapse(batch(200, 50, Http.get("/a")))).toEqual([])
      expect((yield* sentAt).filter((at) => at > 0 && at < 1000).length).toBeLessThanOrEqual(8)
      yield* atRest
    }).pipe(mocked(downUntil(1000)))
  )

  it.effect("holds a write that was not sent, and sends it once", () =>
    Effect.gen(function* () {
      yield* openWith("POST")
      expect(yield* elapse(Http.post("/a"))).toMatchObject({ status: 200, attempts: 1 })
    }).pipe(mocked(downUntil(100)))
  )

  it.effect("ends for a slow API before its probe is answered", () =>
    Effect.gen(function* () {
      yield* openWith("POST")
      const outcomes = yield* elapse(together(times(20, (index) => after(index * 200, Http.post("/a")))))
      expect(outcomes.map(summary)).toEqual(Array(20).fill("ok"))
    }).pipe(mocked(downUntil(100, { reply: Reply.text("ok", { delay: 20_000 }) })))
  )

  it.effect("is not waited out where no probe can come in time", () =>
    Effect.gen(function* () {
      yield* open
      const [outcome, at] = yield* elapse(timed(Http.get("/a")))
      expect([outcome, at < 500]).toEqual(["CircuitOpen", true])
    }).pipe(mocked(downUntil(100), {}, MemoryBreaker.layer({ openFor: "1 hour" })))
  )

  it.effect("fails a call that runs out of time as refused, and forgets one that is interrupted", () =>
    Effect.gen(function* () {
      yield* open
      const first = yield* Effect.fork(Http.get("/a"))
      const others = yield* Effect.fork(Effect.all([timed(Http.get("/a", { timeout: 80 })), timed(Http.get("/a"))]))
      yield* TestClock.adjust(100)
      yield* Fiber.interrupt(first)
      expect(yield* elapse(Fiber.join(others))).toEqual([
        ["CircuitOpen", 80],
        ["ok", expect.any(Number)]
      ])
      yield* atRest
    }).pipe(mocked(downUntil(100)))
  )

  it.effect("does not hold a call for which the cache has a stale answer", () =>
    Effect.gen(function* () {
      const stale = Http.get("/a", { cache: { ttl: 0, staleIfError: "1 hour" } })
      yield* stale
      yield* Effect.replicateEffect(Http.get("/a", { retry: false, cache: "no-store", ok: "any" }), 9)
      expect((yield* stale).cache).toBe("stale")
    }).pipe(mocked({ "/a": [Reply.text("old"), Reply.status(503)] }, {}, MemoryCache.layer()))
  )
})

describe("a long outage", () => {
  const steady = (count, gapMs) =>
    Effect.all(
      times(count, (index) =>
        after(
          index * gapMs,
          Effect.map(timed(Http.get("/a")), ([outcome, at]) => ({ outcome, ms: at - index * gapMs }))
        )
      ),
      { concurrency: "unbounded" }
    )

  it.effect("is told to a service quickly, spares the origin, and costs few calls after it", () =>
    Effect.gen(function* () {
      const calls = yield* elapse(steady(130, 100))
      expect(calls.slice(30, 95).filter(({ outcome, ms }) => outcome === "ok" || ms > 500)).toEqual([])
      expect((yield* sentAt).filter((at) => at >= 3000 && at < 10_000).length).toBeLessThan(15)
      expect(calls.slice(112).filter(({ outcome }) => outcome !== "ok")).toEqual([])
    }).pipe(mocked(downUntil(10_000)))
  )

  it.effect("is outlasted by a patient Schedule", () =>
    Effect.gen(function* () {
      const patient = Http.get("/a", { retry: Schedule.spaced("2 seconds"), timeout: "2 minutes" })
      expect(yield* elapse(batch(60, 30, patient), "2 minutes")).toEqual([])
    }).pipe(mocked(downUntil(30_000)))
  )

  it.effect("gives the last real outcome, and shows each refusal to the Schedule", () =>
    Effect.gen(function* () {
      const seen = []
      const retry = Schedule.recurWhile((error) => seen.push(error._tag) < 3)
      expect(yield* elapse(Effect.flip(Http.get("/a", { retry })))).toMatchObject({ status: 503, attempts: 1 })
      expect(seen).toEqual(["HttpError", "CircuitOpen", "CircuitOpen"])
    }).pipe(mocked(downUntil(Infinity), {}, MemoryBreaker.layer({ consecutiveFailures: 1, openFor: "1 hour" })))
  )

  it.effect("that has ended unnoticed costs the next run nothing", () =>
    Effect.gen(function* () {
      yield* elapse(batch(100, 10, Http.get("/a")))
      expect(yield* elapse(batch(100, 20, Http.get("/a")))).toEqual([])
    }).pipe(mocked(downUntil(60_000, { reply: Reply.text("ok", { delay: 700 }) })))
  )

  it.effect("whose failures are slow takes a batch through its list no faster than they would", () =>
    Effect.gen(function* () {
      const lost = yield* elapse(batch(200, 5, Http.get("/a")))
      expect(lost.length).toBeLessThanOrEqual(30)
    }).pipe(mocked(downUntil(10_000, { fault: Reply.status(504, { delay: 700 }) })))
  )

  it.effect("does not empty the bulkhead's queue", () =>
    Effect.gen(function* () {
      expect((yield* elapse(batch(100, "unbounded", Http.get("/a")))).length).toBeLessThanOrEqual(5)
      yield* atRest
    }).pipe(mocked(downUntil(5000, { fault: Reply.status(503, { delay: 20 }) }), { concurrency: 5 }))
  )

  it.effect("whose failures name their end holds calls until then", () =>
    Effect.gen(function* () {
      const calls = yield* elapse(steady(80, 100))
      expect(calls.filter(({ outcome }) => outcome !== "ok")).toEqual([])
    }).pipe(mocked(downUntil(6000, { fault: Reply.status(503, { headers: { "retry-after": "7" } }) })))
  )

  it.effect("of requests that hang costs a batch one call per worker and timeout", () =>
    Effect.gen(function* () {
      const lost = yield* elapse(batch(500, 10, Http.get("/a", { timeout: "4 seconds" })))
      expect(lost.length).toBeLessThanOrEqual(30)
    }).pipe(mocked(downUntil(10_000, { fault: Reply.never })))
  )
})

describe("breaker.wait", () => {
  it.effect.each([{ retry: false }, { breaker: { wait: false } }])(
    "is off with %j, which is refused at once",
    (options) =>
      Effect.gen(function* () {
        yield* open
        expect(yield* Effect.flip(Http.get("/a", options))).toMatchObject({ key: ORIGIN, attempts: 0, sent: false })
      }).pipe(mocked(downUntil(100)))
  )

  it.effect("true waits as long as the deadline allows, even with no retries", () =>
    Effect.gen(function* () {
      yield* open
      const calls = [5000, 30_000, 30_000].map((timeout) => timed(Http.get("/a", { timeout })))
      expect(yield* elapse(Effect.all(calls, { concurrency: "unbounded" }))).toEqual([
        ["CircuitOpen", 5000],
        ["ok", 20_020],
        ["ok", 20_040]
      ])
      yield* atRest
    }).pipe(mocked(downUntil(100), { retry: false, breaker: { wait: true } }, MemoryBreaker.layer({ openFor: 20_000 })))
  )

  it.effect("true asks a breaker of the user's at intervals, however many wait", () => {
    let asked = 0
    const refusing = Layer.succeed(CircuitBreaker, {
      check: () => Effect.succeed(0),
      admit: () => Effect.sync(() => (asked++, { _tag: "Refused" as const, retryInMs: 60_000 })),
      state: () => Effect.succeed([]),
      reset: Effect.void
    })
    return Effect.gen(function* () {
      expect(yield* elapse(batch(5, 5, Http.get("/a", { timeout: 3500 })))).toHaveLength(5)
      expect(asked).toBe(5 + 3)
    }).pipe(mocked({}, { breaker: { wait: true } }, refusing))
  })

  it.effect("is kept by a call that names a key", () =>
    Effect.gen(function* () {
      const named = Http.get("/a", { breaker: { key: "named" } })
      expect(yield* elapse(Effect.replicateEffect(timed(named), 2))).toEqual([
        ["Status", expect.any(Number)],
        ["CircuitOpen", expect.any(Number)]
      ])
      expect(yield* sentAt).toEqual([0])
    }).pipe(mocked(downUntil(1), { breaker: { wait: false } }, MemoryBreaker.layer({ consecutiveFailures: 1 })))
  )
})
