// The twin of inPlace.ts. Forks and contexts are cheap here, and a reference is a service, which no effect can change for
// the one that runs it.
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { AnyFiber } from "./fiber.js"

export { forkFrom as forkInPlace } from "./fiber.js"

export const continueFrom = <A, E>(_from: AnyFiber, _to: AnyFiber, effect: Effect.Effect<A, E>): Effect.Effect<A, E> =>
  effect

export const inContext = <A, E>(
  change: (context: Context.Context<never>) => Context.Context<never>,
  effect: Effect.Effect<A, E>
): Effect.Effect<A, E> => Effect.updateContext(effect, change)
