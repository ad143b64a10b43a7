import { describe, expect, it } from "@effect/vitest"
import { Duration, Effect, Fiber, Layer, Schedule, TestClock } from "effect"
import { Http, HttpRateLimiter, SlidingWindow, Spacing } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { after, OK, summary, times, together } from "../../support/limits.js"
import { elapse, mocked, sentAt } from "../../support/mock.js"

const quota = { key: "tokens", limit: 10, per: 1000 }
const spend = (name, cost, more = {}) => Http.get(`/${name}`, { limits: [{ ...quota, cost, ...more }] })
const log = Effect.map(MockTransport.requests, (all) => all.map(({ path, at }) => `${path.slice(1)}@${at}`).join(" "))
const sends = (name, calls, expected, layer = Layer.empty, routes = OK) =>
  it.effect(name, () =>
    Effect.gen(function* () {
      yield* elapse(together(calls))
      expect(yield* log).toBe(expected)
    }).pipe(mocked(routes, { retry: false }, layer))
  )
const everySecond = Spacing.layer({ gap: 1000 })
const throttledOnce = (seconds) => ({
  "GET /{name}": [Reply.status(429, { headers: { "retry-after": seconds }, delay: 10 }), Reply.text("ok")]
})

describe("a call's own limits", () => {
  sends(
    "a cheap call does not overtake a costly one",
    [spend("a", 6), spend("b", 6), spend("c", 1), spend("d", 4)],
    "a@0 b@1000 c@1000 d@2000"
  )
  sends("keys are counted apart", [spend("a", 10), spend("b", 10, { key: "other" })], "a@0 b@0")
  sends(
    "a lower actual cost frees room at once",
    [spend("a", 10, { actualCost: () => 2 }), spend("b", 8)],
    "a@0 b@50",
    Layer.empty,
    { "GET /{name}": Reply.text("ok", { delay: 50 }) }
  )
  sends(
    "a higher one is owed",
    [spend("a", 1, { actualCost: () => Effect.succeed(10) }), after(1, spend("b", 1))],
    "a@0 b@1000"
  )
  sends(
    "a refund that comes after its window frees nothing",
    [spend("a", 10, { actualCost: () => after(1500, Effect.succeed(0)) }), spend("b", 10), spend("c", 10)],
    "a@0 b@1000 c@2000"
  )
  sends("charge spends without a call", [Http.charge({ ...quota, cost: 10 }), after(1, spend("a", 1))], "a@1000")
  sends(
    "a negative charge reaches spending before the latest",
    [
      spend("a", 9),
      after(100, spend("b", 1)),
      after(150, spend("c", 5)),
      after(200, Http.charge({ ...quota, cost: -5 })),
      after(300, spend("d", 5))
    ],
    "a@0 b@100 c@200 d@1100"
  )

  for (const actualCost of [() => JSON.parse("<"), () => Effect.fail("no"), () => NaN, () => -1, () => undefined]) {
    it.effect(`the estimate and the response are kept after ${actualCost}`, () =>
      Effect.gen(function* () {
        const outcomes = yield* elapse(together([spend("a", 10, { actualCost }), spend("b", 1)]))
        expect(outcomes.map(summary)).toEqual(["ok", "ok"])
        expect(yield* sentAt).toEqual([0, 1000])
      }).pipe(mocked(OK))
    )
  }

  it.effect("a cost that can never fit is refused", () =>
    Effect.map(Effect.flip(spend("a", 11)), ({ message }) => expect(message).toContain("can never fit")).pipe(
      mocked(OK)
    )
  )
})

describe("the queue", () => {
  const tenant = (name) => spend(name, 10, { key: name[0] })
  sends(
    "a tenant out of quota holds up nobody else, and keeps its turn",
    ["a1", "a2", "b1", "c1", "d1", "e1"].map(tenant),
    "a1@0 b1@400 c1@800 a2@1200 d1@1600 e1@2000",
    Spacing.layer({ gap: 400 })
  )
  sends(
    "an interrupted call gives its place back",
    [Http.get("/a"), Effect.timeout(Http.get("/b"), 500), Http.get("/c")],
    "a@0 c@1000",
    everySecond
  )
  sends(
    "a pause is not followed by a burst",
    times(4, (index) => Http.get(`/${index}`)),
    "0@0 1@5010 2@6010 3@7010",
    everySecond,
    throttledOnce("5")
  )

  it.effect("a wait that cannot fit the deadline fails at once", () =>
    Effect.gen(function* () {
      const calls = yield* Effect.forEach(times(5, String), (name) => Effect.fork(Effect.either(Http.get(`/${name}`))))
      yield* TestClock.adjust(0)
      expect((yield* Fiber.joinAll(calls.slice(3))).map(summary)).toEqual([3000, 3000])
      yield* TestClock.adjust(2000)
      expect(yield* sentAt).toEqual([0, 1000, 2000])
    }).pipe(mocked(OK, { timeout: 2500 }, everySecond))
  )

  it.effect("it does so when the limit that binds is not the one queued for", () =>
    Effect.gen(function* () {
      yield* Effect.fork(together(times(3, () => spend("a", 3, { per: "1 hour" }))))
      yield* TestClock.adjust(0)
      expect(summary(yield* Effect.either(spend("b", 3, { per: "1 hour" })))).toBe(3_600_000)
    }).pipe(mocked(OK, {}, everySecond))
  )

  it.effect("a new pause fails at once those who cannot outwait it", () =>
    Effect.gen(function* () {
      const outcomes = yield* elapse(together(times(3, () => Http.get("/a"))), 10)
      expect(outcomes.map(summary)).toEqual(["Status", 60_000, 60_000])
    }).pipe(mocked(throttledOnce("60"), {}, everySecond))
  )

  it.effect("a hedge never queues", () =>
    Effect.gen(function* () {
      expect((yield* elapse(Http.get("/a", { hedge: Schedule.fromDelay(100) }))).status).toBe(200)
      expect(yield* sentAt).toEqual([0])
    }).pipe(mocked({ "GET /a": Reply.text("ok", { delay: 5000 }) }, {}, everySecond))
  )

  it.effect("each wait is told once, shown by state and ended by reset", () =>
    Effect.gen(function* () {
      const events = []
      const onEvent = (event) => void events.push([event._tag, event.source, Duration.toMillis(event.delay)])
      yield* Effect.fork(together(times(3, () => Http.get("/a", { onEvent }))))
      yield* TestClock.adjust(400)
      expect((yield* Http.state).limits).toMatchObject([{ source: "limit", queued: 2, retryIn: Duration.millis(600) }])
      yield* Http.reset
      yield* TestClock.adjust(5000)
      expect(yield* sentAt).toEqual([0, 400, 1400])
      expect(events).toEqual([
        ["Throttle", "limit", 1000],
        ["Throttle", "limit", 2000]
      ])
      expect((yield* Http.state).limits).toMatchObject([{ queued: 0 }])
    }).pipe(mocked(OK, {}, everySecond))
  )

  it.effect(
    "10,000 waiters under two limits that bind in turn each cost a few steps",
    () => {
      let steps = 0
      const inner = SlidingWindow.make({ limit: 500, per: 1000 })
      const counted =
        (ask) =>
        (...args) => (steps++, ask(...args))
      const limiter = HttpRateLimiter.add({ ...inner, take: counted(inner.take), waitFor: counted(inner.waitFor) })
      return Effect.gen(function* () {
        yield* elapse(together(times(10_000, (index) => spend(index, 1, { limit: 1000, per: 3000 }))))
        const requests = yield* MockTransport.requests
        expect(requests.map(({ path }) => path)).toEqual(times(10_000, (index) => `/${index}`))
        expect(requests.at(-1).at).toBe(28_000)
        expect(steps).toBeLessThan(50_000)
      }).pipe(mocked(OK, {}, limiter))
    },
    120_000
  )

  it.effect(
    "100,000 keys neither pile up in state nor push out a quota that is still spent",
    () =>
      Effect.gen(function* () {
        const daily = { key: "daily", limit: 1, per: "1 day" }
        const http = yield* Http
        yield* http.get("/a", { limits: [daily] })
        for (let round = 0; round < 100; round++) {
          yield* http.get("/a", { limits: times(1000, (index) => ({ key: `${round}.${index}`, limit: 1, per: 1 })) })
          yield* TestClock.adjust(1)
        }
        expect((yield* http.state).limits.length).toBeLessThanOrEqual(2000)
        expect(summary(yield* Effect.either(http.get("/a", { limits: [daily] })))).toBe(86_400_000 - 100)
      }).pipe(mocked(OK)),
    120_000
  )
})
