/** How long to wait before each poll, and when to give up. */
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Random from "effect/Random"
import type * as Schedule from "effect/Schedule"
import { LONGEST_TIMER_MS } from "../../rules/longestTimer.js"
import { equalJitter } from "../../rules/retry/backoff.js"
import { retryAfterMs } from "../../rules/retry/retryAfter.js"
import { monotonicTime } from "../../runtime/clock.js"
import { delaysOf, type NextDelay } from "../../runtime/schedule.js"
import { type CallError, type CallFields, TimeoutError, UNCHECKED } from "../../schemas/errors.js"
import type { HttpResponse } from "../../schemas/HttpResponse.js"
import { valueBehind } from "../../schemas/ResponseValue.js"
import { callFieldsIn } from "../failures.js"
import { isPassing, Pacer, RECONNECTS, type ReconnectSchedule } from "../streaming/Pacer.js"

const BACKOFF = { baseMs: 1000, maxMs: 15_000 }
/** A wait that would pass the deadline ends this long before it, for one last poll. */
const LAST_POLL_MS = 1000

interface Limits {
  readonly startedAt: number
  readonly deadline: { readonly at: number; readonly limitMs: number }
  readonly schedule: Schedule.Schedule<unknown, HttpResponse> | undefined
  readonly reconnect: boolean | ReconnectSchedule
}

const timedOut = (call: CallFields, limitMs: number, waitingFor: string, last?: CallError): TimeoutError => {
  const fields = { ...callFieldsIn(call), phase: "total", limit: Duration.millis(limitMs), waitingFor } as const
  return new TimeoutError({ ...fields, ...(last?._tag === "HttpError" && { lastFailure: last }) }, UNCHECKED)
}

export class Waits {
  readonly #limits: Limits
  readonly #nextDelay: NextDelay<HttpResponse> | undefined
  readonly #pacer: Pacer | undefined
  #made = 0

  constructor(limits: Limits) {
    this.#limits = limits
    this.#nextDelay = limits.schedule && delaysOf(limits.schedule)
    this.#pacer = limits.reconnect === false ? undefined : new Pacer(limits.reconnect, RECONNECTS)
  }

  /** In milliseconds, after a response that says that the job is still running. */
  afterPending(response: HttpResponse): Effect.Effect<number, TimeoutError> {
    const { callFields } = valueBehind(response)
    const { startedAt, deadline } = this.#limits
    const delayAfter = (askedMs: number) => this.#nextDelay?.(response) ?? this.#backOff(askedMs)
    this.#pacer?.reset()
    return Effect.gen(function* () {
      const askedMs = retryAfterMs(response.headers, yield* Clock.currentTimeMillis) ?? 0
      const plannedMs = yield* delayAfter(askedMs)
      const now = yield* monotonicTime
      if (plannedMs === undefined) {
        return yield* timedOut(callFields, now - startedAt, "the job, which had not ended when the Schedule did")
      }
      const latestMs = deadline.at - now - LAST_POLL_MS
      const waitMs = Math.max(askedMs, latestMs > 0 ? Math.min(plannedMs, latestMs) : plannedMs)
      if (now + waitMs < deadline.at) return Math.min(waitMs, LONGEST_TIMER_MS)
      return yield* timedOut(callFields, deadline.limitMs, "the job, whose next poll would be too late")
    })
  }

  /** In milliseconds, after a poll that failed. The job runs on whatever happens to a poll. */
  afterFailure(error: CallError): Effect.Effect<number, CallError> {
    const pacer = this.#pacer
    const { deadline } = this.#limits
    return Effect.gen(function* () {
      const waitMs = pacer && isPassing(error) ? yield* pacer.next(error) : undefined
      if (waitMs === undefined) return yield* Effect.fail(error)
      const now = yield* monotonicTime
      if (now + waitMs < deadline.at) return waitMs
      const ending = now < deadline.at ? "failed" : "was still in progress"
      return yield* timedOut(error, deadline.limitMs, `the job, whose last poll ${ending}`, error)
    })
  }

  #backOff(askedMs: number): Effect.Effect<number> {
    if (askedMs > 0) return Effect.succeed(askedMs)
    return Effect.map(Random.next, (chance) => equalJitter(BACKOFF, this.#made++, chance))
  }
}
