import { describe, expect, it } from "@effect/vitest"
import { Effect, Fiber, Stream, TestClock } from "effect"
import { Http } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, sentAt } from "../../support/mock.js"

const routes = {
  "GET /slow/{name}": Reply.text("ok", { delay: 1000 }),
  "GET /fast": Reply.text("ok", { delay: 10 }),
  "GET /hang": Reply.never,
  "GET /stream": Reply.stream(["a"])
}
const start = (url, options = {}) => Effect.tap(Effect.fork(Http.get(url, options)), () => TestClock.adjust(0))
const startMany = (count, url, options = {}) =>
  Effect.tap(
    Effect.forEach(Array(count).fill(url), (each) => Effect.fork(Http.get(each, options))),
    () => TestClock.adjust(0)
  )
const backend = Effect.map(Http.state, ({ backends }) => backends[0])

describe("the bulkhead", { timeout: 120_000 }, () => {
  it.effect("holds both limits, and a full origin blocks no other", () =>
    Effect.gen(function* () {
      for (const host of "aaabbc") yield* start(`https://${host}.test/slow/${host}`)
      yield* TestClock.adjust("5 seconds")
      const sent = (yield* MockTransport.requests).map(({ params, at }) => `${params.name}${at}`)
      expect(sent.toSorted()).toEqual(["a0", "a0", "a1000", "b0", "b1000", "c1000"])
    }).pipe(mocked(routes, { concurrency: { limit: 3, perOrigin: 2 } }))
  )

  it.effect("serves by priority, then in order, across origins", () =>
    Effect.gen(function* () {
      for (const [index, priority] of [0, -1, 0, 5, 0, 5].entries())
        yield* start(`https://h${index % 2}.test/slow/${index}`, { priority })
      yield* TestClock.adjust("10 seconds")
      expect((yield* MockTransport.requests).map(({ params }) => params.name).join("")).toBe("035241")
    }).pipe(mocked(routes, { concurrency: 1 }))
  )

  for (const queue of [0, 2]) {
    it.effect(`fails with Overloaded past a queue of ${queue}`, () =>
      Effect.gen(function* () {
        const fibers = yield* startMany(1 + queue, "/hang")
        const error = yield* Effect.flip(Http.get("/fast"))
        expect(error).toMatchObject({ reason: { _tag: "Overloaded" }, sent: false, transient: true })
        expect(yield* backend).toMatchObject({ inFlight: 1, queued: queue, limit: 1 })
        yield* Fiber.interruptAll(fibers)
        expect(yield* backend).toMatchObject({ inFlight: 0, queued: 0 })
      }).pipe(mocked(routes, { concurrency: { limit: 1, queue } }))
    )
  }

  it.effect("frees the place of a waiter that is interrupted or times out", () =>
    Effect.gen(function* () {
      yield* start("/slow/a")
      yield* Fiber.interrupt(yield* start("/fast"))
      const error = yield* elapse(Effect.flip(Http.get("/fast", { timeout: 100 })), 100)
      expect(error).toMatchObject({ _tag: "TimeoutError", sent: false })
      yield* elapse(Http.get("/fast"))
      expect(yield* sentAt).toEqual([0, 1000])
      expect(yield* backend).toMatchObject({ inFlight: 0, queued: 0 })
    }).pipe(mocked(routes, { concurrency: { limit: 1, queue: 1 } }))
  )

  it.effect("keeps a stream's permit until its body ends or its scope closes", () =>
    Effect.gen(function* () {
      const { body } = yield* Http.stream("GET", "/stream")
      yield* start("/fast")
      yield* TestClock.adjust(500)
      yield* Stream.runDrain(body)
      yield* TestClock.adjust(500)
      yield* Effect.scoped(Http.stream("GET", "/stream"))
      expect(yield* sentAt).toEqual([0, 500, 1000])
      expect(yield* backend).toMatchObject({ inFlight: 0 })
    }).pipe(Effect.scoped, mocked(routes, { concurrency: 1 }))
  )

  it.effect(
    "keeps bounded state, and its busy origins, among many",
    () =>
      Effect.gen(function* () {
        const busy = yield* start("/hang")
        for (let host = 0; host < 12_000; host++) {
          yield* Http.get(`https://h${host}.test/`)
          if (host % 1000 === 0) yield* MockTransport.clear
        }
        const { backends, breakers } = yield* Http.state
        expect(backends.length).toBeLessThanOrEqual(5000)
        expect(breakers.length).toBeLessThanOrEqual(5000)
        expect(backends.filter(({ inFlight }) => inFlight > 0)).toHaveLength(1)
        yield* Fiber.interrupt(busy)
      }).pipe(mocked({ ...routes, "GET /": Reply.status(204) })),
    120_000
  )
})
