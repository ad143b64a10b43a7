import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Random from "effect/Random"
import { DEFAULT_BACKOFF, fullJitter } from "../../rules/backoff.js"
import type { Budget } from "../../rules/Budget.js"
import type { CallError } from "../../schemas/errors.js"
import { TripKey } from "../../schemas/HttpRequest.js"
import { NotesKey, type ResponseValue } from "../../schemas/ResponseValue.js"
import { TransportError } from "../../schemas/TransportError.js"
import { statusError, waitAskedBy } from "../runtime/failures.js"
import { Stepper } from "../runtime/Stepper.js"
import type { Handler, HopRequest, Outcome, Stage } from "../runtime/Trip.js"
import type { Upstreams } from "../runtime/Upstreams.js"
import { guard, sleep } from "../runtime/wait.js"
import { mayRepeatAfterError, mayRepeatAfterResponse } from "./repeats.js"

const DEFAULT_ATTEMPTS = 3

type Result = Either.Either<ResponseValue, unknown>

const mayRepeat = (request: HopRequest, result: Result): boolean =>
  Either.isRight(result) ? mayRepeatAfterResponse(request, result.right) : mayRepeatAfterError(request, result.left)

const wasTurnedAway = (result: Result): boolean => {
  const error = Either.isLeft(result) ? (result.left as Partial<CallError> | undefined) : undefined
  if (error?._tag !== "HttpError") return error?._tag === "CircuitOpen"
  return error.reason?._tag === "RateLimited" || error.reason?._tag === "Overloaded"
}

/** An open body holds a permit that the retry may need. If the retry is turned away, it must not pass for empty. */
const dropBody = (response: ResponseValue): void => {
  const notes = response[NotesKey]
  if (notes.open === undefined) return
  notes.open.source.cancel()
  const message = "the body was given up for a retry that could not leave"
  const read = (): Promise<never> => Promise.reject(new TransportError({ code: "ECANCELED", message, sent: true }))
  notes.open = { ...notes.open, source: { read, cancel: () => undefined } }
}

const retries = (request: HopRequest, next: Handler<HopRequest>, budget: Budget | undefined, first: Result): Outcome =>
  Effect.gen(function* () {
    const { call, hop } = request[TripKey]
    const { schedule, when, attempts = schedule ? Infinity : DEFAULT_ATTEMPTS } = call.settings.retry
    const stepper = schedule && new Stepper(schedule, call)
    let last = first

    for (let made = 1; made < attempts && mayRepeat(request, last); made++) {
      const response = Either.getOrUndefined(last)
      const error = Either.isRight(last) ? statusError(request, last.right) : (last.left as CallError)
      if (when && !when(error)) break
      if (error._tag === "HttpError") call.lastFailure = error
      const floorMs = response && waitAskedBy(request, response)
      const backoffMs = stepper
        ? yield* guard(request, "the retry Schedule", () => stepper.next(error))
        : hop.hasUntriedBackend
          ? 0
          : fullJitter(DEFAULT_BACKOFF, made - 1, yield* Random.next)
      if (backoffMs === undefined) break
      const delayMs = Math.max(backoffMs, floorMs ?? 0)
      const leavesAt = call.now() + delayMs
      if (leavesAt >= call.deadlineOf(request)) break
      // A server that names the time for a repeat has asked for it.
      const paidFrom = floorMs && response[NotesKey].verdict === "throttled" ? undefined : budget
      if (paidFrom?.withdraw(call.now()) === false) break

      call.emit(request, { _tag: "Retry", attempt: call.attempts + 1, delay: Duration.millis(delayMs), error })
      if (response) dropBody(response)
      yield* delayMs > 0 ? sleep(request, "the next retry", delayMs) : Effect.yieldNow()

      const requestsBefore = call.requests
      const result = yield* Effect.either(Effect.suspend(() => next(request)))
      // A retry that left and met a challenge has been made, even if the answer to that is turned away.
      if (wasTurnedAway(result) && call.requests === requestsBefore) {
        paidFrom?.refund()
        break
      }
      last = result
    }
    return yield* last
  })

/** Repeats what failed for a passing reason, where that is safe. When it stops, the last real outcome passes outward. */
export const retry =
  (upstreams: Upstreams): Stage<HopRequest> =>
  (next) =>
  (request) => {
    const { call, hop } = request[TripKey]
    const { isOn, budget: policy } = call.settings.retry
    const budget = policy ? upstreams.budget(hop.origin, policy, call.startedAt) : undefined
    budget?.deposit(call.startedAt)
    if (!isOn) return next(request)
    return Effect.matchEffect(next(request), {
      onSuccess: (response) =>
        mayRepeatAfterResponse(request, response)
          ? retries(request, next, budget, Either.right(response))
          : Effect.succeed(response),
      onFailure: (error) => retries(request, next, budget, Either.left(error))
    })
  }
