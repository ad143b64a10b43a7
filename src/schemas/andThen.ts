import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"

/** Whether the effect is what `Effect.succeed` gives, and so needs no running. */
export const isSuccess = <A, E>(effect: Effect.Effect<A, E>): effect is Exit.Success<A, never> =>
  (effect as { readonly _tag?: unknown })._tag === "Success"

/** `Effect.flatMap` that goes on at once after a plain success, and so saves the fiber two steps. */
export const andThen = <A, E, B, E2>(
  effect: Effect.Effect<A, E>,
  next: (value: A) => Effect.Effect<B, E2>
): Effect.Effect<B, E | E2> => (isSuccess(effect) ? next(effect.value) : Effect.flatMap(effect, next))
