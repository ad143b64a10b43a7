// Effect's own `try` and `tryPromise` wrap what was thrown, and its message would then not reach the call's error.
import * as Effect from "effect/Effect"

export const attempt = <A>(run: () => A): Effect.Effect<A, unknown> =>
  Effect.try({ try: run, catch: (thrown) => thrown })

export const attemptPromise = <A>(run: () => PromiseLike<A>): Effect.Effect<A, unknown> =>
  Effect.tryPromise({ try: run, catch: (thrown) => thrown })
