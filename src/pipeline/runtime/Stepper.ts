import * as Effect from "effect/Effect"
import type * as Schedule from "effect/Schedule"
import * as ScheduleIntervals from "effect/ScheduleIntervals"
import type { Call } from "./Call.js"

/** Steps a Schedule by hand, so that the client's one timer does the waiting. */
export class Stepper<Input> {
  readonly #schedule: Schedule.Schedule<unknown, Input>
  readonly #call: Call
  #state: unknown

  constructor(schedule: Schedule.Schedule<unknown, Input>, call: Call) {
    this.#schedule = schedule
    this.#call = call
    this.#state = schedule.initial
  }

  /** The next delay in milliseconds, or nothing when the Schedule is done. */
  next(input: Input): Effect.Effect<number | undefined> {
    return Effect.flatMap(this.#schedule.step(this.#call.wallTime(), input, this.#state), ([state, , decision]) =>
      Effect.sync(() => {
        this.#state = state
        if (decision._tag === "Done") return undefined
        return Math.max(0, ScheduleIntervals.start(decision.intervals) - this.#call.wallTime())
      })
    )
  }
}
