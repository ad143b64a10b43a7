// On the live clock, calls that run together give way to each other around the decoding.
import { expect, it } from "@effect/vitest"
import { Effect, Exit, Fiber, Schema } from "effect"
import { Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { mocked } from "../../support/mock.js"

const routes = { "GET /{id}": ({ params }) => Reply.json({ id: Number(params.id) || params.id }) }
const schema = Schema.Struct({ id: Schema.Number })
const get = (id) => Http.get("/{id}", { path: { id }, schema })

it.live("each call gets its own value or error", () =>
  Effect.gen(function* () {
    const outcome = (id) => Effect.match(get(id), { onSuccess: ({ id }) => id, onFailure: ({ reason }) => reason._tag })
    expect(yield* Effect.forEach([1, 2, "x", 4], outcome, { concurrency: "unbounded" })).toEqual([1, 2, "Decode", 4])
  }).pipe(mocked(routes))
)

it.live("one that is interrupted at any step ends, and the others go on", () =>
  Effect.gen(function* () {
    for (let steps = 0; steps < 12; steps++) {
      const [victim, other] = [yield* Effect.fork(get(1)), yield* Effect.fork(get(2))]
      for (let step = 0; step < steps; step++) yield* Effect.yieldNow()
      yield* Fiber.interrupt(victim)
      expect(yield* Fiber.await(other)).toEqual(Exit.succeed({ id: 2 }))
      expect((yield* Http.state).calls).toBe(0)
    }
  }).pipe(mocked(routes))
)
