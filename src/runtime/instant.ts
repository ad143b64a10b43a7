// Effects that can neither wait nor fail: `Effect.succeed` and `Effect.sync`. See docs/5-project/private-apis.md.
import * as Effect from "effect/Effect"
import { wallTimeOn } from "./clock.js"
import { clockOf, currentFiber } from "./fiber.js"
import { argumentOf, opOf } from "./primitive.js"

export const isInstant = (effect: Effect.Effect<unknown, unknown, unknown>): boolean => {
  const op = opOf(effect)
  return op === "Success" || op === "Sync"
}

/**
 * `Effect.flatMap` for code that may act at once. It runs an instant effect and `next` before it returns, which takes
 * no step of the fiber, so no interruption can come between the two.
 */
export const flatMapNow = <A, E, B, E2>(
  effect: Effect.Effect<A, E>,
  next: (value: A) => Effect.Effect<B, E2>
): Effect.Effect<B, E | E2> => {
  const op = opOf(effect)
  if (op === "Success") return next(argumentOf(effect) as A)
  return op === "Sync" ? next((argumentOf(effect) as () => A)()) : Effect.flatMap(effect, next)
}

/** An instant effect that needs the time on its fiber's Clock. */
export const atWallTime = <A>(use: (now: number) => A): Effect.Effect<A> =>
  Effect.sync(() => use(wallTimeOn(clockOf(currentFiber()))))
