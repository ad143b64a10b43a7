import { Effect, Fiber, Layer, TestClock, type Duration } from "effect"
import { Courier } from "effect-courier"
import { MockTransport, type Routes } from "effect-courier/testing"

export const ORIGIN = "https://api.test"

/** A client on `ORIGIN` that the mock answers, built with `services`. */
export const mocked = (
  routes: Routes,
  options: Parameters<typeof Courier.layer>[0] = {},
  services: Layer.Layer<never, unknown> = Layer.empty
) =>
  Effect.provide(
    Courier.layer({ baseUrl: ORIGIN, ...options }).pipe(
      Layer.provide(services),
      Layer.provideMerge(MockTransport.layer(routes))
    )
  )

/** Runs an effect to its end while the TestClock moves on. */
export const elapse = <A, E, R>(effect: Effect.Effect<A, E, R>, duration: Duration.DurationInput = "1 minute") =>
  Effect.gen(function* () {
    const fiber = yield* Effect.fork(effect)
    yield* TestClock.adjust(duration)
    return yield* Fiber.join(fiber)
  })

/** When each request was sent. */
export const sentAt = Effect.map(MockTransport.requests, (requests) => requests.map(({ at }) => at))
