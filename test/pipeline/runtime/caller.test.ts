import { expect, it } from "@effect/vitest"
import { Context, Effect, Fiber, Schedule, Stream, TestClock } from "effect"
import { Http } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { mocked } from "../../support/mock.js"

const Tenant = Context.GenericTag("Tenant")

it.scoped("a stream that outlives the fiber that opened it keeps that fiber's services", () =>
  Effect.gen(function* () {
    const seen = []
    const onProgress = ({ bytes }) => Effect.map(Tenant, (tenant) => seen.push([tenant, bytes]))
    const opening = Effect.provideService(Http.stream("GET", "/a", { onProgress }), Tenant, "acme")
    const { body } = yield* Fiber.join(yield* Effect.fork(opening))
    yield* Stream.runDrain(body)
    expect(seen).toEqual([
      ["acme", 1],
      ["acme", 2]
    ])
  }).pipe(mocked({ "/a": Reply.stream(["a", "b"]) }))
)

const ROUTES = {
  "/a": [Reply.status(503), Reply.status(307, { delay: 10, headers: { location: "/b" } })],
  "/b": [Reply.never, Reply.stream(["a", "b"], { delay: 10 })]
}

// On Effect 4 the interruption unwinds a waiting fiber before `abort` returns, in the middle of the client's own code.
it.effect.each([
  ["a plain call", {}],
  ["a hedged call", { hedge: Schedule.spaced(50) }],
  ["a shared call", { dedupe: true }],
  ["a call with middleware", { middleware: (next) => next, attemptMiddleware: (next) => next }]
])("%s leaves nothing behind when any of its own callbacks aborts it", ([, options]) =>
  Effect.gen(function* () {
    let step = 0
    for (let isReached = true; isReached; step++) {
      let calls = 0
      const controller = new AbortController()
      const callback = () => void (calls++ === step && controller.abort())
      const aborted = Effect.async((resume) => controller.signal.addEventListener("abort", () => resume(Effect.void)))
      const call = Http.get("/a", { ...options, timeout: { attempt: 100 }, onEvent: callback, onProgress: callback })
      yield* Effect.gen(function* () {
        const fiber = yield* Effect.fork(Effect.raceFirst(aborted, call))
        yield* TestClock.adjust("10 seconds")
        yield* Fiber.join(fiber)
        const { calls: running, backends } = yield* Http.state
        const hanging = (yield* MockTransport.requests).find(({ path }) => path === "/b")
        const left = [running, backends.some(({ inFlight }) => inFlight > 0), hanging?.aborted ?? true]
        expect(left, `callback ${step}`).toEqual([0, false, true])
      }).pipe(mocked(ROUTES))
      isReached = controller.signal.aborted
    }
    expect(step).toBeGreaterThan(5)
  })
)
