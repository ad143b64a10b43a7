import { Duration, Effect } from "effect"
import { Reply } from "effect-courier/testing"

export const OK = { "GET /{name}": Reply.text("ok") }

/** Runs calls at once, and gives every outcome. */
export const together = <A, E, R>(calls: ReadonlyArray<Effect.Effect<A, E, R>>) =>
  Effect.all(calls, { concurrency: "unbounded", mode: "either" })

export const times = <A>(count: number, make: (index: number) => A) =>
  Array.from({ length: count }, (_, index) => make(index))

export const after = <A, E, R>(ms: number, effect: Effect.Effect<A, E, R>) => Effect.delay(effect, ms)

/** "ok", the wait of a RateLimited failure in milliseconds, or the name of another failure. */
export const summary = (outcome) => {
  if (outcome._tag === "Right") return "ok"
  const { reason, _tag } = outcome.left
  return reason?._tag === "RateLimited" ? Duration.toMillis(reason.retryIn) : (reason?._tag ?? _tag)
}
