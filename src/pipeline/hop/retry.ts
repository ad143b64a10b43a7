import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Random from "effect/Random"
import { DEFAULT_BACKOFF, fullJitter } from "../../rules/retry/backoff.js"
import type { Budget } from "../../rules/retry/Budget.js"
import { type CallError, isCallError, restamp } from "../../schemas/errors.js"
import { type ResponseValue } from "../../schemas/ResponseValue.js"
import { TransportError } from "../../schemas/TransportError.js"
import type { CircuitBreakerService } from "../../services/CircuitBreaker.js"
import { callOf, stateOf } from "../../schemas/HttpRequest.js"
import { delaysOf } from "../../runtime/schedule.js"
import { breakerDelay } from "../attempt/breaker.js"
import { statusError, waitAskedBy } from "../failures.js"
import { type Handler, type HopRequest, type Outcome, type Stage } from "../state/RequestState.js"
import type { Upstreams } from "../state/Upstreams.js"
import { ask } from "../waiting/guard.js"
import { sleep } from "../waiting/wait.js"
import { refusalIn, refusesAtOnce } from "./breakerWait.js"
import { mayHaveMetItself } from "./conditionalWrites.js"
import { mayRepeatAfterError, mayRepeatAfterResponse } from "./repeats.js"

const DEFAULT_ATTEMPTS = 3

type Result = Either.Either<ResponseValue, unknown>

/** A refusal is an attempt that was not sent, so any request may go on from it. */
const isRefusal = (request: HopRequest, result: Result): boolean =>
  Either.isLeft(result) && refusalIn(request, result.left) !== undefined && !refusesAtOnce(request)

const mayRepeat = (request: HopRequest, result: Result): boolean => {
  if (Either.isRight(result)) return mayRepeatAfterResponse(request, result.right)
  if (isRefusal(request, result)) return callOf(request).canReplay(request.body)
  return mayRepeatAfterError(request, result.left)
}

/** The backend asked other calls to wait. One that cannot goes on as if it had not heard. */
const waitAfterRefusal = (request: HopRequest, error: CallError): number | undefined => {
  const call = callOf(request)
  const { retryAfterMs = Infinity } = refusalIn(request, error) ?? {}
  return call.now() + retryAfterMs < call.deadlineOf(request) ? retryAfterMs : undefined
}

const mayHaveBeenProcessed = (request: HopRequest, result: Result): boolean =>
  Either.isRight(result) ? result.right.notes.verdict === "retryable" : stateOf(request).hop.latest?.mayBeSent === true

const wasTurnedAway = (result: Result): boolean => {
  const error = Either.isLeft(result) ? (result.left as Partial<CallError> | undefined) : undefined
  if (error?._tag !== "HttpError") return error?._tag === "CircuitOpen"
  return error.reason?._tag === "RateLimited" || error.reason?._tag === "Overloaded"
}

/** An open body holds a permit that the retry may need. If the retry is turned away, it must not pass for empty. */
const dropBody = (response: ResponseValue): void => {
  const notes = response.notes
  if (notes.open === undefined) return
  notes.open.source.cancel()
  const message = "the body was discarded for a retry that was never sent"
  const read = (): Promise<never> => Promise.reject(new TransportError({ code: "ECANCELED", message, sent: true }))
  notes.open = { ...notes.open, source: { read, cancel: () => undefined } }
}

/** Whether the breaker would hold a retry back. It then bounds the load, and the budget need not. */
const isHeldBack = (breaker: CircuitBreakerService, request: HopRequest): Effect.Effect<boolean> => {
  const { hop } = stateOf(request)
  if (refusesAtOnce(request)) return Effect.succeed(false)
  const delay = breakerDelay(breaker, request, hop.latest?.backend ?? hop.origin)
  return Effect.match(delay, { onSuccess: (ms) => ms > 0, onFailure: () => false })
}

/** Without this, a Schedule of ten minutes that ends after the default 30 s looks like a fault of the Schedule. */
const cutShort = (request: HopRequest, result: Result, delayMs: number): Result => {
  const call = callOf(request)
  const deadline = Duration.millis(call.limitUntil(call.deadlineOf(request)))
  const cutShort = { retryIn: Duration.millis(delayMs), deadline }
  if (Either.isRight(result)) result.right.notes.cutShort = cutShort
  return Either.mapLeft(result, (error) => (isCallError(error) ? restamp(error, { cutShort }) : error))
}

const retries = (
  request: HopRequest,
  next: Handler<HopRequest>,
  breaker: CircuitBreakerService,
  budget: Budget | undefined,
  first: Result
): Outcome =>
  Effect.gen(function* () {
    const { call, hop } = stateOf(request)
    const { schedule, when, attempts = schedule ? Infinity : DEFAULT_ATTEMPTS } = call.settings.retry
    const nextDelay = schedule && delaysOf(schedule)
    let latest = first
    /** The latest outcome, unless that is a refusal and an earlier attempt was sent. */
    let reported = first
    /** The first failure after which the server may have carried the request out. */
    let inDoubt: Result | undefined

    for (let made = 1; made < attempts && mayRepeat(request, latest); made++) {
      const response = Either.getOrUndefined(latest)
      const error = Either.isRight(latest) ? statusError(request, latest.right) : (latest.left as CallError)
      if (when && !when(error)) break
      if (error._tag === "HttpError") call.lastFailure = error
      if (mayHaveBeenProcessed(request, latest)) inDoubt ??= latest
      const floorMs = response ? waitAskedBy(request, response) : waitAfterRefusal(request, error)
      const backoffMs = nextDelay
        ? yield* ask(request, "the retry Schedule", () => nextDelay(error))
        : hop.hasUntriedBackend
          ? 0
          : fullJitter(DEFAULT_BACKOFF, made - 1, yield* Random.next)
      if (backoffMs === undefined) break
      const delayMs = Math.max(backoffMs, floorMs ?? 0)
      if (call.now() + delayMs >= call.deadlineOf(request)) return yield* cutShort(request, reported, delayMs)
      // A server that names the time for a repeat has asked for it.
      const isFree = isRefusal(request, latest) || (floorMs && response?.notes.verdict === "throttled")
      const paidFrom = isFree || (yield* isHeldBack(breaker, request)) ? undefined : budget
      if (paidFrom?.withdraw(call.now()) === false) break

      call.emit(request, { _tag: "Retry", attempt: call.attempts + 1, delay: Duration.millis(delayMs), error })
      if (response) dropBody(response)
      yield* delayMs > 0 ? sleep(request, "the next retry", delayMs) : Effect.yieldNow()

      const requestsBefore = call.requests
      latest = yield* Effect.either(Effect.suspend(() => next(request)))
      // A retry that left and met a challenge has been made, even if the answer to that is turned away.
      if (wasTurnedAway(latest) && call.requests === requestsBefore) {
        paidFrom?.refund()
        if (!isRefusal(request, latest)) break
        if (wasTurnedAway(reported)) reported = latest
      } else if (inDoubt && Either.isRight(latest) && mayHaveMetItself(request, latest.right.status)) {
        dropBody(latest.right)
        const facts = { attempts: call.attempts, sent: true }
        return yield* Either.mapLeft(inDoubt, (failure) => (isCallError(failure) ? restamp(failure, facts) : failure))
      } else reported = latest
    }
    return yield* reported
  })

/** Repeats what failed for a transient reason, where that is safe. When it stops, the last real outcome passes outward. */
export const retry =
  (upstreams: Upstreams, breaker: CircuitBreakerService): Stage<HopRequest> =>
  (next) =>
  (request) => {
    const { call, hop } = stateOf(request)
    const { isOn, budget: policy } = call.settings.retry
    const budget = policy ? upstreams.budget(hop, policy, call.startedAt) : undefined
    budget?.deposit(call.startedAt)
    if (!isOn) return next(request)
    return Effect.matchEffect(next(request), {
      onSuccess: (response) =>
        mayRepeatAfterResponse(request, response)
          ? retries(request, next, breaker, budget, Either.right(response))
          : Effect.succeed(response),
      onFailure: (error) => retries(request, next, breaker, budget, Either.left(error))
    })
  }
