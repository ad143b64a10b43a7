import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"

/** `Effect.flatMap` that goes on at once if the effect is a plain success, and so saves the fiber two steps. */
export const andThen = <A, E, B, E2>(
  effect: Effect.Effect<A, E>,
  next: (value: A) => Effect.Effect<B, E2>
): Effect.Effect<B, E | E2> => {
  const exit = effect as Exit.Exit<A, E>
  return exit._tag === "Success" ? next(exit.value) : Effect.flatMap(effect, next)
}
