import { describe, expect, it } from "@effect/vitest"
import { Duration, Effect, Fiber, Layer, Schedule, Stream, TestClock } from "effect"
import { CookieJar, Courier, Http, Transport } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN, sentAt } from "../../support/mock.js"

const ok = Reply.text("ok")
const stuck = Effect.uninterruptible(Effect.async(() => undefined))

/** The phase, its limit, and how long the call took. */
const report = (call) =>
  Effect.map(elapse(Effect.timed(Effect.flip(call)), "1 hour"), ([took, { phase, limit }]) => [
    phase,
    Duration.toMillis(limit),
    Duration.toMillis(took)
  ])

describe("limits", () => {
  for (const [phase, ms, timeout, reply] of [
    ["total", 30_000, undefined, Reply.never],
    ["total", 0, 0, ok],
    ["attempt", 700, { attempt: 700 }, Reply.never],
    ["attempt", 10_000, { attempt: "adaptive" }, Reply.never],
    ["connect", 10_000, undefined, Reply.fail({ sent: false, delay: "1 day" })],
    ["headers", 700, { headers: 700 }, Reply.never],
    ["idle", 300_000, Infinity, Reply.stream(Stream.concat(Stream.make("a"), Stream.never))]
  ]) {
    it.effect(`${phase} runs out at ${ms} ms`, () =>
      Effect.gen(function* () {
        expect(yield* report(Http.get("/a", { timeout, retry: false }))).toEqual([phase, ms, ms])
      }).pipe(mocked({ "GET /a": reply }))
    )
  }

  it.effect("Infinity leaves no hidden limit", () =>
    Effect.gen(function* () {
      expect((yield* elapse(Http.get("/a", { timeout: Infinity }), "61 days")).status).toBe(200)
    }).pipe(mocked({ "GET /a": Reply.delay(ok, "60 days") }))
  )

  it.effect("a timeout carries the failure before it, and a hang is not retried without an attempt limit", () =>
    Effect.gen(function* () {
      const error = yield* elapse(Effect.flip(Http.get("/a", { timeout: { headers: 500 } })))
      expect(error).toMatchObject({ phase: "headers", attempts: 2, sent: true, lastFailure: { status: 503 } })
    }).pipe(mocked({ "GET /a": [Reply.status(503), Reply.never] }))
  )

  it.effect("withDeadline is shared by the calls inside it, and only ever shortens", () =>
    Effect.gen(function* () {
      const two = Effect.all([Http.get("/a"), Http.get("/a")])
      expect(yield* report(Http.withDeadline(Http.withDeadline(two, 9000), 1500))).toEqual(["total", 1500, 1500])
      expect(yield* report(Http.withDeadline(Http.get("/a", { timeout: 10 }), 9000))).toEqual(["total", 10, 10])
    }).pipe(mocked({ "GET /a": Reply.delay(ok, 1000) }))
  )

  it.effect("the adaptive limit tightens, and recovers when the upstream becomes slower for good", () =>
    Effect.gen(function* () {
      yield* elapse(Effect.all(Array(20).fill(Http.get("/fast")), { concurrency: 20 }))
      const calls = Array(4).fill(Http.get("/slow"))
      expect((yield* elapse(Effect.all(calls))).map(({ attempts }) => attempts)).toEqual([3, 1, 1, 1])
      expect((yield* sentAt).slice(20, 23)).toEqual([60_000, 60_300, 60_900])
    }).pipe(
      mocked(
        { "GET /fast": Reply.delay(ok, 100), "GET /slow": Reply.delay(ok, 1000) },
        { timeout: { attempt: "adaptive" }, retry: Schedule.recurs(2) }
      )
    )
  )
})

describe("the deadline holds against", () => {
  for (const [name, options, services] of [
    ["middleware", { middleware: () => () => stuck }],
    ["attemptMiddleware", { attemptMiddleware: () => () => stuck }],
    ["classify", { classify: () => stuck }],
    ["a Schedule", { retry: Schedule.mapEffect(Schedule.forever, () => stuck) }],
    ["a provider", { credentials: { origins: [ORIGIN], kind: "stuck", prepare: () => stuck, sign: () => stuck } }],
    ["a jar", {}, Layer.succeed(CookieJar, { header: () => stuck, store: () => stuck })]
  ]) {
    it.effect(`${name} that cannot be interrupted`, () =>
      Effect.gen(function* () {
        expect(yield* report(Http.get("/a", options))).toEqual(["total", 30_000, 30_000])
        expect((yield* Http.state).calls).toBe(0)
      }).pipe(mocked({ "GET /a": Reply.status(503) }, {}, services))
    )
  }

  it.effect("a transport that cannot be interrupted", () =>
    Effect.gen(function* () {
      expect(yield* report(Http.get(ORIGIN))).toEqual(["total", 30_000, 30_000])
    }).pipe(Effect.provide(Layer.provide(Courier.layer(), Layer.succeed(Transport, { send: () => stuck }))))
  )

  for (const options of [{}, { dedupe: true }, { hedge: Schedule.once }]) {
    it.effect(`an uninterruptible region, with [${Object.keys(options).join()}]`, () =>
      Effect.gen(function* () {
        const call = Effect.uninterruptible(Http.get("/a", options))
        expect(yield* report(call)).toEqual(["total", 30_000, 30_000])
      }).pipe(mocked({ "GET /a": Reply.never }))
    )
  }
})

it.effect(
  "an interruption at any step leaves nothing behind",
  () =>
    Effect.gen(function* () {
      const passOn = (next) => next
      for (const options of [{}, { dedupe: true }, { hedge: Schedule.spaced(10), attemptMiddleware: passOn }]) {
        for (let steps = 0; steps < 40; steps++) {
          // Separate forks, since `Effect.all` itself can hang when it is interrupted between such small steps.
          const call = Effect.withMaxOpsBeforeYield(Http.get("/a", options), 12)
          const fibers = yield* Effect.replicateEffect(Effect.fork(call), 3)
          if (steps >= 35) yield* TestClock.adjust((steps - 34) * 15)
          else yield* Effect.repeatN(Effect.yieldNow(), steps)
          yield* Fiber.interruptAll(fibers)
          yield* Effect.repeatN(Effect.yieldNow(), 30)
          const { calls: running, backends } = yield* Http.state
          expect([running, backends.filter(({ inFlight, queued }) => inFlight + queued > 0)]).toEqual([0, []])
        }
      }
    }).pipe(mocked({ "GET /a": Reply.status(503, { delay: 25 }) }, { concurrency: 2, breaker: false })),
  60_000
)
