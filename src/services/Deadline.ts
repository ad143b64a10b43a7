import * as Context from "effect/Context"
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import { InputError, kindOf } from "../rules/InputError.js"
import { millisOf } from "../runtime/durations.js"
import { timeOn } from "../runtime/clock.js"

/** The deadline that `Http.withDeadline` sets for every call inside it. */
export class Deadline extends Context.Tag("effect-courier/Deadline")<
  Deadline,
  {
    readonly at: number
    readonly limitMs: number
    /** The effect that it was set for has ended. */
    readonly isOver: boolean
  }
>() {}

export const withDeadline: {
  <A, E, R>(effect: Effect.Effect<A, E, R>, duration: Duration.DurationInput): Effect.Effect<A, E, R>
  (duration: Duration.DurationInput): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
} = dual(2, <A, E, R>(effect: Effect.Effect<A, E, R>, duration: Duration.DurationInput) =>
  Effect.clockWith((clock) =>
    Effect.flatMap(Effect.serviceOption(Deadline), (outer) => {
      const ms = millisOf(duration)
      if (ms === undefined)
        throw new InputError(`withDeadline needs a duration such as "5 seconds", not ${kindOf(duration)}`)
      const limitMs = Math.max(0, ms)
      const at = timeOn(clock) + limitMs
      if (outer._tag === "Some" && outer.value.at <= at) return effect
      const deadline = { at, limitMs, isOver: false }
      return Effect.ensuring(
        Effect.provideService(effect, Deadline, deadline),
        Effect.sync(() => (deadline.isOver = true))
      )
    })
  )
)

export const withoutDeadline = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.mapInputContext(effect as Effect.Effect<A, E>, Context.omit(Deadline))
