import { expect, it } from "@effect/vitest"
import { Clock, Effect, Fiber, Layer, Scheduler, Schema, Stream, TestClock } from "effect"
import { Bearer, Http, HttpCache, MemoryBreaker, MemoryCache, RequestLog } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { mocked, ORIGIN } from "../../support/mock.js"

/** Runs the effect, and interrupts it at that step of its own or of its forks. Whether it got so far. */
const interruptAt = (step, effect) =>
  Effect.gen(function* () {
    let [steps, own] = [0, undefined]
    const scheduler = Scheduler.make(
      (...task) => Scheduler.defaultScheduler.scheduleTask(...task),
      (fiber) => {
        own ??= fiber
        if (steps++ === step) own.unsafeInterruptAsFork(own.id())
        return false
      }
    )
    yield* Fiber.await(yield* Effect.fork(Effect.withScheduler(effect, scheduler)))
    return steps > step
  })

const load = Effect.map(Http.state, ({ calls, backends }) =>
  backends.reduce((sum, { inFlight, queued }) => sum + inFlight + queued, calls)
)

const ROUTES = {
  "/ok": Reply.json(1),
  "/pieces": Reply.stream(["1", "2"]),
  "/moved": Reply.status(307, { headers: { location: "/pieces" } }),
  "/down": Reply.status(500)
}
// A move of the TestClock takes some real time, and here there is one for every step.
let skippedMs = 0
const skipping = Object.assign(Clock.make(), {
  unsafeCurrentTimeMillis: () => skippedMs,
  unsafeCurrentTimeNanos: () => BigInt(skippedMs) * 1_000_000n
})
const breaker = MemoryBreaker.layer({ consecutiveFailures: 1, probes: 1 })
const calling = (next) => (request) => Effect.zipRight(Http.get("https://other.test/ok"), next(request))

for (const [client, services] of [
  ["a plain client", Layer.empty],
  [
    "a cache, a token and a log",
    Layer.mergeAll(
      MemoryCache.layer(),
      Bearer.layer({ origin: ORIGIN, token: "t" }),
      RequestLog.layer({ detail: "none" })
    )
  ]
]) {
  for (const [name, call] of [
    ["a call with a schema", Http.get("/ok", { schema: Schema.Number })],
    ["a redirected write in a span", Effect.withSpan(Http.post("/moved"), "outer")],
    ["an uninterruptible call", Effect.uninterruptible(Http.get("/pieces"))],
    ["a stream", Effect.scoped(Effect.flatMap(Http.stream("GET", "/pieces"), ({ body }) => Stream.runDrain(body)))],
    ["a call within a call", Http.get("/ok", { middleware: calling })]
  ]) {
    it.effect(
      `${name}, on ${client}, frees its permit and its probe wherever it is interrupted`,
      () =>
        Effect.gen(function* () {
          let step = 0
          for (let isReached = true; isReached; step++) {
            yield* Effect.ignore(Http.get("/down"))
            expect((yield* Effect.flip(Http.get("/ok")))._tag).toBe("CircuitOpen")
            skippedMs += 3_600_000
            isReached = yield* interruptAt(step, call)
            expect(yield* load, `step ${step}`).toBe(0)
            expect((yield* Http.get("/ok")).status).toBe(200)
          }
          expect(step).toBeGreaterThan(20)
        }).pipe(mocked(ROUTES, { retry: false }, Layer.merge(services, breaker)), Effect.withClock(skipping)),
      60_000
    )
  }
}

it.effect("an interrupted write is cancelled at once, and not after a slow cache has dropped its URL", () => {
  const store = {
    get: () => Effect.succeedNone,
    set: () => Effect.void,
    delete: () => Effect.never,
    clear: Effect.void
  }
  return Effect.gen(function* () {
    const inFlight = Effect.map(Http.state, ({ backends }) => backends[0].inFlight)
    const write = yield* Effect.fork(Http.post("/a"))
    yield* TestClock.adjust(1)
    expect(yield* inFlight).toBe(1)
    yield* Fiber.interruptFork(write)
    yield* TestClock.adjust(1)
    const left = yield* inFlight
    yield* TestClock.adjust("1 minute")
    expect(left).toBe(0)
  }).pipe(mocked({ "/a": Reply.never }, {}, Layer.succeed(HttpCache, store)))
})
