import { describe, expect, it } from "@effect/vitest"
import { Cause, Effect, Layer, Random, Schedule, TestClock } from "effect"
import { Bearer, Discovery, Http, StaticBackends } from "effect-courier"
import { type MockRequest, MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN, sentAt } from "../../support/mock.js"

const [A, B, C] = ["https://a.test", "https://b.test", "https://c.test"] as const

type Options = Partial<Parameters<typeof StaticBackends.layer>[0]>

const balanced =
  (answer: (request: MockRequest) => Reply, options: Options = {}, client: Parameters<typeof mocked>[1] = {}) =>
  <A, E>(test: Effect.Effect<A, E, Http | MockTransport>) =>
    test.pipe(
      mocked({ "/{+any}": answer }, client, StaticBackends.layer({ origin: ORIGIN, backends: [A, B, C], ...options })),
      Effect.withRandom(Random.make(7))
    )

const ok = () => Reply.text("ok")
const dialled = Effect.map(MockTransport.requests, (requests) => requests.map(({ backend }) => backend))
const countOf = (backend: string) => Effect.map(dialled, (all) => all.filter((each) => each === backend).length)
const calls = (count: number) => Effect.replicateEffect(Http.get("/x"), count)

describe("strategies", () => {
  it.effect("round robin takes turns", () =>
    Effect.gen(function* () {
      yield* calls(6)
      expect(yield* dialled).toEqual([A, B, C, A, B, C])
    }).pipe(balanced(ok, { strategy: "round-robin" }))
  )

  for (const strategy of ["round-robin", "random", "least-loaded"] as const) {
    it.effect(`${strategy} shares by weight`, () =>
      Effect.gen(function* () {
        yield* calls(800)
        expect(yield* countOf(A)).toBeGreaterThan(540)
        expect(yield* countOf(B)).toBeGreaterThan(140)
        expect(yield* countOf(C)).toBe(0)
      }).pipe(balanced(ok, { strategy, backends: [{ origin: A, weight: 3 }, B, { origin: C, weight: 0 }] }))
    )
  }

  it.effect("the default steers away from a slow backend, and returns to it later", () =>
    Effect.gen(function* () {
      yield* elapse(calls(40), "10 seconds")
      expect(yield* countOf(A)).toBeLessThanOrEqual(2)
      yield* TestClock.adjust("1 minute")
      yield* MockTransport.clear
      yield* calls(90)
      expect(yield* countOf(A)).toBeGreaterThan(15)
    }).pipe(balanced(({ backend, at }) => Reply.text("ok", { delay: backend === A && at < 10_000 ? 500 : 0 })))
  )

  it.effect("the default spreads calls that are in flight together", () =>
    Effect.gen(function* () {
      yield* elapse(Effect.replicateEffect(Http.get("/x"), 30, { concurrency: "unbounded" }))
      for (const backend of [A, B, C]) expect(yield* countOf(backend)).toBeGreaterThanOrEqual(7)
    }).pipe(balanced(() => Reply.text("ok", { delay: 100 })))
  )
})

describe("bad backends", () => {
  const downUntil = (time: number) => (request: MockRequest) =>
    request.backend === A && request.at < time ? Reply.fail({ code: "ECONNREFUSED" }) : ok()

  it.effect("a retry goes at once to another backend, even for a POST that never left", () =>
    Effect.gen(function* () {
      expect((yield* Http.post("/x", { json: 1 })).attempts).toBe(2)
      expect(yield* dialled).toEqual([A, B])
      expect(yield* sentAt).toEqual([0, 0])
    }).pipe(balanced(downUntil(Infinity), { strategy: "round-robin" }))
  )

  it.effect("a hedge goes to another backend", () =>
    Effect.gen(function* () {
      yield* elapse(Effect.replicateEffect(Http.get("/x", { hedge: Schedule.fromDelay(50) }), 5))
      const requests = yield* MockTransport.requests
      expect(requests).toHaveLength(10)
      for (let at = 0; at < 10; at += 2) expect(requests[at + 1]?.backend).not.toBe(requests[at]?.backend)
    }).pipe(balanced(({ attempt }) => (attempt === 1 ? Reply.never : ok()), { strategy: "random" }))
  )

  it.effect("one that keeps failing is ejected, and returns", () =>
    Effect.gen(function* () {
      yield* calls(30)
      expect(yield* countOf(A)).toBe(3)
      yield* TestClock.adjust("1 second")
      yield* calls(30)
      expect(yield* countOf(A)).toBeGreaterThanOrEqual(12)
    }).pipe(balanced(downUntil(1000), { strategy: "round-robin" }, { breaker: false }))
  )

  it.effect("one that is still bad on its return is ejected for longer", () =>
    Effect.gen(function* () {
      const counts: Array<number> = []
      for (let second = 0; second < 4; second++) {
        yield* calls(12)
        counts.push(yield* countOf(A))
        yield* TestClock.adjust("1 second")
      }
      expect(counts).toEqual([3, 4, 4, 5])
    }).pipe(balanced(downUntil(Infinity), { strategy: "round-robin" }))
  )

  it.effect("if all look bad, all are tried", () =>
    Effect.gen(function* () {
      yield* Effect.replicateEffect(Effect.flip(Http.get("/x")), 18)
      for (const backend of [A, B, C]) expect(yield* countOf(backend)).toBeGreaterThanOrEqual(5)
    }).pipe(balanced(() => Reply.status(503), { strategy: "round-robin" }, { retry: false }))
  )

  it.effect("each backend has its own breaker, and only all of them open refuse a call", () =>
    Effect.gen(function* () {
      const errors = yield* Effect.replicateEffect(Effect.flip(Http.get("/x")), 31)
      expect(errors.findIndex(({ _tag }) => _tag === "CircuitOpen")).toBe(30)
      expect((yield* Http.state).breakers.map(({ key }) => key).sort()).toEqual([A, B, C])
    }).pipe(balanced(() => Reply.status(503), {}, { retry: false }))
  )

  it.effect("a standby is used only when the first priority has failed", () =>
    Effect.gen(function* () {
      yield* calls(5)
      yield* TestClock.adjust(1)
      yield* calls(5)
      expect(yield* dialled).toEqual([A, A, A, A, A, A, B, A, B, A, B, B, B])
    }).pipe(
      balanced((request) => (request.at > 0 ? downUntil(Infinity)(request) : ok()), {
        backends: [A, { origin: B, priority: 1 }]
      })
    )
  )
})

describe("wiring", () => {
  it.effect("the URL and the credentials go by the origin, and other origins are not balanced", () =>
    Effect.gen(function* () {
      const response = yield* Http.get("/x", { credentials: Bearer.make({ origin: ORIGIN, token: "t0ken" }) })
      yield* Http.get("https://other.test/x")
      expect(response.url).toBe(`${ORIGIN}/x`)
      expect(yield* MockTransport.requests).toMatchObject([
        { url: `${ORIGIN}/x`, backend: A, headers: { authorization: "Bearer t0ken" } },
        { backend: "https://other.test" }
      ])
    }).pipe(balanced(ok, { backends: [A] }))
  )

  for (const [backends, message] of [
    [Effect.succeed([]), "no backend is known: the list is empty"],
    [Effect.fail(new Error("registry is down")), "no backend is known: registry is down"]
  ] as const) {
    it.effect(message, () =>
      Effect.gen(function* () {
        const error = yield* elapse(Effect.flip(Http.post("/x")))
        expect(error).toMatchObject({ sent: false, transient: true, reason: { _tag: "Network", code: "ENOBACKEND" } })
        expect(error.message).toContain(message)
      }).pipe(mocked({}, {}, Discovery.add({ origin: ORIGIN, backends })))
    )
  }

  it.effect("a discovery that hangs does not outlast the deadline", () =>
    Effect.gen(function* () {
      expect(yield* elapse(Effect.flip(Http.get("/x")))).toMatchObject({ phase: "total", waitingFor: "discovery" })
    }).pipe(mocked({}, {}, Discovery.add({ origin: ORIGIN, backends: Effect.never })))
  )

  for (const [options, message] of [
    [{ backends: [] }, "at least one backend"],
    [{ backends: [A, `${A}/`] }, "twice"],
    [{ backends: [`${A}/v1`] }, '"StaticBackends.backends[0]" must be only a scheme, a host and a port'],
    [{ backends: [A], strategy: "fastest" }, '"StaticBackends.strategy" must be one of']
  ] as const) {
    it.scoped(`refuses a wrong option: ${message}`, () =>
      Effect.gen(function* () {
        const layer = StaticBackends.layer({ origin: ORIGIN, ...options } as never)
        expect(Cause.pretty(yield* Effect.flip(Effect.sandbox(Layer.build(layer))))).toContain(message)
      })
    )
  }
})
