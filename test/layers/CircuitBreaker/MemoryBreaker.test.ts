import { describe, expect, it } from "@effect/vitest"
import { Duration, Effect, Fiber, Layer, Logger, Schedule, TestClock } from "effect"
import { Courier, Http, MemoryBreaker } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN, sentAt } from "../../support/mock.js"

const routes = {
  "GET /{status}": ({ params }) => Reply.status(Number(params.status)),
  "GET /slow": Reply.text("ok", { delay: 1000 }),
  "GET /reset": Reply.fail(),
  "GET /hang": Reply.never
}
const client = (options = {}, more = {}) =>
  mocked({ ...routes, ...more }, { retry: false, limits: false }, MemoryBreaker.layer(options))
const touchy = { consecutiveFailures: 1, openFor: 1000 }
const call = (url, times = 1, options = {}) => Effect.replicateEffect(Effect.either(Http.get(url, options)), times)
const start = (url) => Effect.tap(Effect.fork(Http.get(url)), () => TestClock.adjust(0))
const breaker = Effect.map(Http.state, ({ breakers }) => breakers[0])
const expectState = (state, more = {}) =>
  Effect.map(breaker, (found) => expect(found).toMatchObject({ state, ...more }))

describe("opening", { timeout: 120_000 }, () => {
  it.effect("takes ten failures in a row, however far apart, and a quiet client loses no call to it", () =>
    Effect.gen(function* () {
      for (let minute = 0; minute < 30; minute++) {
        yield* call("/503")
        yield* expectState(minute < 9 ? "closed" : "open")
        yield* TestClock.adjust("1 minute")
      }
      yield* Http.get("/200")
      expect(yield* sentAt).toHaveLength(31)
      yield* expectState("closed")
    }).pipe(client())
  )

  for (const [failures, gap, state] of [
    [4, 0, "open"],
    [2, 0, "closed"],
    [4, 61_000, "closed"]
  ] as const) {
    it.effect(`is ${state} after runs of ${failures} failures to a success, ${gap} ms apart`, () =>
      Effect.gen(function* () {
        for (let run = 0; run < 6; run++) {
          yield* TestClock.adjust(gap)
          yield* call("/200")
          yield* call("/500", failures)
        }
        yield* expectState(state)
      }).pipe(client())
    )
  }

  it.effect("does not judge a burst by its first, fast failures", () =>
    Effect.gen(function* () {
      for (let index = 0; index < 150; index++) yield* start(index % 10 === 9 ? "/503" : "/slow")
      yield* expectState("closed", { consecutiveFailures: 15 })
      yield* TestClock.adjust(1000)
      yield* expectState("closed", { consecutiveFailures: 0 })
    }).pipe(client())
  )

  it.effect("is not kept closed by attempts that hang", () =>
    Effect.gen(function* () {
      const hanging = yield* Effect.replicateEffect(start("/hang"), 20)
      yield* call("/503", 20)
      yield* expectState("open")
      yield* Fiber.interruptAll(hanging)
    }).pipe(client())
  )

  it.effect("counts slow calls and slow probes when asked to", () =>
    Effect.gen(function* () {
      yield* elapse(call("/slow", 10), "20 seconds")
      yield* elapse(Http.get("/slow"), "20 seconds")
      yield* expectState("open")
      yield* Http.get("/200")
      yield* expectState("closed")
    }).pipe(client({ slowCalls: { duration: 500 } }))
  )

  for (const [url, state] of Object.entries({
    500: "open",
    501: "open",
    reset: "open",
    hang: "open",
    404: "closed",
    408: "closed",
    429: "closed"
  })) {
    it.effect(`is ${state} after /${url}`, () =>
      Effect.andThen(elapse(call(`/${url}`)), expectState(state)).pipe(client(touchy))
    )
  }

  it.effect("counts no interruption, hedge loser or sliver of a deadline", () =>
    Effect.gen(function* () {
      yield* Fiber.interrupt(yield* start("/hang"))
      yield* elapse(Http.get("/hedged", { hedge: Schedule.fromDelay(50) }))
      const dawdle = (next) => (request) => Effect.delay(next(request), 900)
      yield* elapse(call("/hang", 1, { timeout: 1000, middleware: [dawdle] }))
      expect(yield* sentAt).toHaveLength(4)
      yield* expectState("closed")
    }).pipe(client(touchy, { "GET /hedged": [Reply.never, Reply.text("ok")] }))
  )

  it.effect("keeps origins and keys apart, and can be bypassed and reset", () =>
    Effect.gen(function* () {
      yield* call("/500")
      const error = yield* Effect.flip(Http.get("/200"))
      expect(error).toMatchObject({ _tag: "CircuitOpen", key: ORIGIN, sent: false, retryIn: Duration.millis(1000) })
      yield* Http.get("https://other.test/200")
      yield* Http.get("/200", { breaker: false })
      yield* call("/500", 1, { breaker: { key: "search" } })
      expect(yield* Effect.flip(Http.get("https://other.test/200", { breaker: { key: "search" } }))).toMatchObject({
        key: "search"
      })
      yield* Http.reset
      expect((yield* Http.state).breakers.map(({ state }) => state)).toEqual(["closed", "closed", "closed"])
    }).pipe(client(touchy))
  )
})

describe("probes", { timeout: 120_000 }, () => {
  const halfOpen = Effect.andThen(call("/500"), TestClock.adjust(1000))

  it.effect("are limited, and give their slots back when cancelled or uncounted", () =>
    Effect.gen(function* () {
      yield* halfOpen
      const probes = yield* Effect.replicateEffect(start("/hang"), 2)
      expect((yield* Effect.flip(Http.get("/200")))._tag).toBe("CircuitOpen")
      yield* Fiber.interruptAll(probes)
      yield* call("/429", 3)
      yield* expectState("half-open", { probes: 0 })
      expect(yield* sentAt).toHaveLength(6)
    }).pipe(client({ ...touchy, probes: 2 }))
  )

  it.effect("lose their slot when they hang, and their late failure is ignored", () =>
    Effect.gen(function* () {
      yield* halfOpen
      yield* start("/hang")
      yield* TestClock.adjust(1000)
      yield* Http.get("/200")
      yield* TestClock.adjust("1 minute")
      yield* expectState("closed")
    }).pipe(client(touchy))
  )

  it.effect("report each change", () =>
    Effect.gen(function* () {
      const changes = []
      const onEvent = (event) => void (event._tag === "BreakerChange" && changes.push(`${event.from} > ${event.to}`))
      for (const url of ["/500", "/500", "/200"])
        yield* Effect.andThen(call(url, 1, { onEvent }), TestClock.adjust(1000))
      expect(changes).toEqual([
        "closed > open",
        "open > half-open",
        "half-open > open",
        "open > half-open",
        "half-open > closed"
      ])
    }).pipe(client(touchy))
  )

  it.effect(
    "thin out over an hour's outage, and start afresh in the next",
    () =>
      Effect.gen(function* () {
        yield* call("/503", 10)
        const periods = []
        for (let elapsed = 0; elapsed < 3_600_000; elapsed += periods.at(-1)) {
          periods.push(Duration.toMillis((yield* breaker).retryIn))
          yield* TestClock.adjust(periods.at(-1))
          yield* call("/503", 2)
        }
        expect(periods[0]).toBeLessThanOrEqual(300)
        expect(periods.slice(20).filter((ms) => ms < 8000 || ms > 12_000)).toEqual([])
        expect(yield* sentAt).toHaveLength(10 + periods.length)
        yield* TestClock.adjust(12_000)
        yield* Http.get("/200")
        yield* TestClock.adjust("1 minute")
        yield* call("/503", 10)
        expect(Duration.toMillis((yield* breaker).retryIn)).toBeLessThanOrEqual(300)
      }).pipe(client()),
    60_000
  )
})

describe("the health URL", { timeout: 120_000 }, () => {
  const checked = (url) => ({ consecutiveFailures: 1, openFor: "1 hour" as const, health: { url } })

  it.effect("closes the breaker early, and is then left alone", () =>
    Effect.gen(function* () {
      yield* call("/500")
      yield* TestClock.adjust("1 minute")
      expect(yield* sentAt).toEqual([0, 1000, 2000, 4000])
      yield* expectState("closed")
    }).pipe(client(checked("/healthz"), { "GET /healthz": [Reply.status(503), Reply.never, Reply.text("ok")] }))
  )

  it.effect("is not asked after a reset", () =>
    Effect.gen(function* () {
      yield* Effect.all([call("/500"), Http.reset, TestClock.adjust("1 minute")])
      expect(yield* sentAt).toEqual([0])
    }).pipe(client(checked("/503")))
  )

  it.effect("costs a warning, and no call or permit, when its function throws", () => {
    const logs = []
    const broken = () => {
      throw new Error("no URL")
    }
    return Effect.gen(function* () {
      expect(yield* elapse(Effect.flip(Http.get("/500")))).toMatchObject({ status: 500 })
      expect((yield* Http.state).backends).toMatchObject([{ inFlight: 0 }])
      expect(logs).toHaveLength(1)
    }).pipe(
      client(checked(broken)),
      Effect.provide(
        Logger.replace(
          Logger.defaultLogger,
          Logger.make(({ message }) => logs.push(message))
        )
      )
    )
  })

  it.effect("stops with its client, and passes to another that shares the breaker", () =>
    Effect.gen(function* () {
      const ownClient = Effect.provide(Courier.layer({ baseUrl: ORIGIN, retry: false }))
      yield* ownClient(call("/500"))
      yield* TestClock.adjust("1 hour")
      expect(yield* TestClock.sleeps()).toHaveLength(0)
      yield* ownClient(Effect.all([call("/500"), TestClock.adjust(1000), expectState("closed")]))
    }).pipe(Effect.provide(Layer.merge(MemoryBreaker.layer(checked("/200")), MockTransport.layer(routes))))
  )
})
