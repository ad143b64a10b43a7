import * as Effect from "effect/Effect"
import type { CallError } from "../../schemas/errors.js"
import { ResponseValue } from "../../schemas/ResponseValue.js"
import type { HttpRateLimiterService, LimiterHints } from "../../services/HttpRateLimiterService.js"
import { callOf, stateOf } from "../../schemas/HttpRequest.js"
import type { OwnLimit } from "../../options/policies.js"
import { type AttemptRequest, copyOf } from "../state/RequestState.js"
import { ask, settle } from "../waiting/guard.js"
import { keeping } from "./bodySources.js"
import type { RateQueues } from "./RateQueues.js"

export const ACTIVITY = "the rate limiter"
/** How much of the time that a call has left may go to one question to a store. */
const PATIENCE = 0.1
/** How much of a streamed body is kept for `actualCost`. */
const KEPT_BYTES = 16 * 1024 * 1024
/** A stream may outlast its call's deadline, so counting its cost has a limit of its own. */
const LATE_CORRECTION_MS = 5000

/** What an attempt spends of one rate. */
export interface Claim extends OwnLimit {
  readonly limiter: HttpRateLimiterService
  /** It is one of the call's `limits`, and no rate of the whole client. */
  readonly isOwn: boolean
  /** Set while it is spent. */
  takenAt: number | undefined
}

export const hintsFor = (request: AttemptRequest, now: number, queuedCost = 0): LimiterHints => ({
  patienceMs: Math.max(0, callOf(request).deadlineOf(request) - now) * PATIENCE,
  queuedCost
})

const adjust = (request: AttemptRequest, claim: Claim, cost: number): Effect.Effect<void, CallError> => {
  const now = callOf(request).now()
  const { limiter, rate, takenAt = now } = claim
  return ask(request, ACTIVITY, () => limiter.adjust(rate, cost, now - takenAt, now, hintsFor(request, now)))
}

export const giveBack = (request: AttemptRequest, claim: Claim): Effect.Effect<void, CallError> =>
  Effect.suspend(() => {
    if (claim.takenAt === undefined) return Effect.void
    const returned = adjust(request, { ...claim }, -claim.cost)
    claim.takenAt = undefined
    return returned
  })

/**
 * Gives back the own quotas of an attempt that ended unsent, however it ended. A client's rate stays spent, as it also
 * paces attempts to connect.
 */
export const refundUnsent = (request: AttemptRequest, claims: ReadonlyArray<Claim>, queues: RateQueues): void => {
  const { call, attempt } = stateOf(request)
  if (attempt.mayBeSent) return
  const now = call.now()
  for (const { limiter, rate, cost, takenAt, isOwn } of claims) {
    if (!isOwn || takenAt === undefined) continue
    const returned = Effect.suspend(() => limiter.adjust(rate, -cost, now - takenAt, now))
    call.fork(Effect.map(returned, () => queues.wakeFirst(rate.key)))
  }
}

/** Counts the actual cost. The response has been paid for, so no failure to count it may lose it. */
const correct = (
  request: AttemptRequest,
  claim: Claim,
  response: ResponseValue,
  queues: RateQueues
): Effect.Effect<void> => {
  const answer = Effect.try(() => claim.actualCost?.(response))
  const cost = Effect.flatMap(answer, (given) => settle(request, "actualCost", given))
  return Effect.ignore(
    Effect.flatMap(cost, (actual) => {
      if (actual === undefined || !(actual >= 0 && actual < Infinity) || actual === claim.cost) return Effect.void
      return Effect.map(adjust(request, claim, actual - claim.cost), () => queues.wakeFirst(claim.rate.key))
    })
  )
}

/** Counts the actual costs: at once, or when a body that is still arriving has ended. */
export const correctAll = (
  request: AttemptRequest,
  claims: ReadonlyArray<Claim>,
  response: ResponseValue,
  queues: RateQueues
): Effect.Effect<unknown> => {
  const { open } = response.notes
  if (open === undefined) return Effect.forEach(claims, (claim) => correct(request, claim, response, queues))
  const call = callOf(request)
  const ended = ResponseValue.copy(response)
  const source = keeping(open.source, KEPT_BYTES, (bytes, isWhole) => {
    ended.setBody(bytes)
    ended.truncated = !isWhole
    ended.trailers = open.trailers() ?? ended.trailers
    const late = Object.assign(copyOf(request), { deadline: call.now() + LATE_CORRECTION_MS })
    return new Promise((resolve) => call.fork(correctAll(late, claims, ended, queues)).addObserver(resolve))
  })
  response.notes.open = { ...open, source }
  return Effect.void
}
