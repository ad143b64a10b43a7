import { expect, it } from "@effect/vitest"
import { Clock, Context, Effect, Exit, Fiber, Layer, Schedule, Scope, TestClock } from "effect"
import { Courier, Http } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { ORIGIN } from "../../support/mock.js"

const open = (reply, shutdownGrace) =>
  Effect.gen(function* () {
    const scope = yield* Scope.make()
    const layer = Layer.provide(
      Courier.layer({ baseUrl: ORIGIN, shutdownGrace }),
      MockTransport.layer({ "GET /a": reply })
    )
    return { http: Context.get(yield* Layer.buildWithScope(layer, scope), Http), close: Scope.close(scope, Exit.void) }
  })

it.effect("closing refuses new calls, and ends when the running ones have", () =>
  Effect.gen(function* () {
    const { http, close } = yield* open(Reply.text("ok", { delay: 1000 }), Infinity)
    const running = yield* Effect.fork(http.get("/a"))
    yield* TestClock.adjust(1)
    const closing = yield* Effect.fork(close)
    yield* TestClock.adjust(1)
    expect(yield* Effect.flip(http.get("/a"))).toMatchObject({ sent: false, reason: { _tag: "Closed" } })
    yield* TestClock.adjust(1000)
    yield* Fiber.join(closing)
    expect((yield* Fiber.join(running)).status).toBe(200)
  })
)

it.effect("closing ends a call on one Clock after calls on others", () =>
  Effect.gen(function* () {
    const { http, close } = yield* open([Reply.never, Reply.text("ok")], 0)
    const hanging = yield* Effect.fork(Effect.flip(http.get("/a")))
    yield* TestClock.adjust(1)
    for (const clock of [Clock.make(), Clock.make()]) yield* Effect.withClock(http.get("/a"), clock)
    yield* close
    expect(yield* Fiber.join(hanging)).toMatchObject({ reason: { _tag: "Closed" } })
  })
)

for (const [name, reply, options] of [
  ["a response", Reply.never, { timeout: Infinity }],
  ["a retry", Reply.status(503), { retry: Schedule.spaced(5000) }],
  ["its hedges", Reply.never, { hedge: Schedule.spaced(1) }],
  ["a shared request", Reply.never, { dedupe: true }]
]) {
  it.effect(`after the grace, a call that waits for ${name} fails`, () =>
    Effect.gen(function* () {
      const { http, close } = yield* open(reply, 5)
      const running = yield* Effect.fork(Effect.flip(http.get("/a", options)))
      yield* TestClock.adjust(10)
      yield* close
      expect(yield* Fiber.join(running)).toMatchObject({ sent: true, reason: { _tag: "Closed" } })
    })
  )
}
