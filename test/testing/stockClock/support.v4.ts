import { Clock, Effect, Fiber, Layer } from "effect"
import { Courier } from "effect-courier"
import { MockTransport } from "effect-courier/testing"
import * as TestClock from "effect/testing/TestClock"
import { it } from "vitest"

export const origin = "https://api.test"

/** A test as a user of Effect 4 writes it, with nothing but the stock TestClock. */
export const test = (name, routes, { services = [], ...options }, body) =>
  it(name, ({ signal }) => {
    const client = Courier.layer({ baseUrl: origin, ...options }).pipe(
      Layer.provide([Layer.empty, ...services]),
      Layer.provideMerge(MockTransport.layer(routes))
    )
    const program = Effect.gen(body).pipe(Effect.provide(client), Effect.provide(TestClock.layer()))
    return Effect.runPromise(program, { signal })
  })

/** Forks, moves the clock once, and joins. */
export const elapse = Effect.fnUntraced(function* (effect, duration = "1 minute") {
  const fiber = yield* Effect.forkChild(effect)
  yield* TestClock.adjust(duration)
  return yield* Fiber.join(fiber)
})

export const withTime = (value) => Effect.map(Clock.currentTimeMillis, (at) => [value, at])

export const sentAt = Effect.map(MockTransport.requests, (requests) => requests.map(({ at }) => at))
