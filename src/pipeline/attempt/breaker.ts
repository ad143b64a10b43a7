// The breaker sees an attempt as an Applicant, and is asked twice: before the queues and after them. The default,
// LocalBreakers, has an OriginBreaker for each backend and a RouteBreaker for each route. A refused call waits outside
// its attempt (hop/breakerWait.ts), so it holds no permit.
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { NO_ADVICE } from "../../rules/breaker/Outage.js"
import { type CallError, CircuitOpen, UNCHECKED } from "../../schemas/errors.js"
import { callFieldsOf, callOf, stateOf } from "../../schemas/HttpRequest.js"
import type { Admission, Applicant, CircuitBreakerService } from "../../services/CircuitBreaker.js"
import { waitAskedBy } from "../failures.js"
import { type AttemptRequest, type HopRequest, type Stage } from "../state/RequestState.js"
import { flatMapNow } from "../../runtime/instant.js"
import { ask } from "../waiting/guard.js"

export const BREAKER_ACTIVITY = "the circuit breaker"

const keyOf = (request: HopRequest, backend: string): string => stateOf(request).hop.scope.breakerKey ?? backend

/** An attempt, as a breaker sees it. */
export const applicantOf = (request: HopRequest, backend: string): Applicant => {
  const { call, hop } = stateOf(request)
  return {
    backend,
    route: hop.scope.breakerKey === undefined ? hop.scope.route : undefined,
    routeKey: hop.routeKeyAt(backend),
    isWaiting: hop.waiter !== undefined,
    callsRunning: call.timer.calls,
    send: call.dispatcher.send,
    now: () => call.now(),
    chance: () => call.chance(),
    onChange: (key, from, to) => {
      call.emit(request, { _tag: "BreakerChange", key: call.redactor.credentials(key), from, to })
    }
  }
}

/** Milliseconds until the breaker would admit an attempt to this backend: 0 if now. */
export const breakerDelay = (
  breaker: CircuitBreakerService,
  request: HopRequest,
  backend: string
): Effect.Effect<number, CallError> =>
  ask(request, BREAKER_ACTIVITY, () => {
    const applicant = applicantOf(request, backend)
    const onChange: Applicant["onChange"] = (key, from, to) => applicant.onChange(key, from, to)
    return breaker.check(keyOf(request, backend), applicant.now(), onChange, applicant)
  })

const refuse = (
  breaker: CircuitBreakerService,
  request: AttemptRequest,
  retryInMs: number
): Effect.Effect<never, CircuitOpen> => {
  const { call, hop, attempt } = stateOf(request)
  const key = keyOf(request, attempt.backend)
  const refusal = breaker.refuse?.(key, applicantOf(request, attempt.backend)) ?? { ...NO_ADVICE, judge: key, key }
  if (!attempt.isHedge) hop.refusal = { ...refusal, retryInMs }
  const fields = { key: call.redactor.credentials(refusal.key), retryIn: Duration.millis(Math.ceil(retryInMs)) }
  return Effect.fail(new CircuitOpen({ ...callFieldsOf(request), ...fields }, UNCHECKED))
}

/** Refuses early, before the attempt waits in any queue. */
export const checkBreaker =
  (breaker: CircuitBreakerService): Stage<AttemptRequest> =>
  (next) =>
  (request) => {
    const { call, hop, attempt } = stateOf(request)
    if (!call.settings.breaker.isOn) return next(request)
    return flatMapNow(breakerDelay(breaker, request, attempt.backend), (retryInMs) => {
      if (retryInMs > 0) return refuse(breaker, request, retryInMs)
      hop.waiter?.onChecked()
      return next(request)
    })
  }

/** Admits after the queues, so that a probe slot is never spent waiting. */
export const admitToBreaker =
  (breaker: CircuitBreakerService): Stage<AttemptRequest> =>
  (next) =>
  (request) => {
    if (!callOf(request).settings.breaker.isOn) return next(request)
    const { hop, attempt } = stateOf(request)
    const key = keyOf(request, attempt.backend)
    hop.wasQueued ||= attempt.queuedMs !== undefined
    // The attempt takes the admission over in the same step as it is granted, which `Effect.map` would not be.
    const admit = (): Effect.Effect<Admission> =>
      flatMapNow(breaker.admit(key, applicantOf(request, attempt.backend)), (admission) => {
        if (admission._tag === "Admitted") {
          attempt.onSettled(({ health, latencyMs, response }) => {
            admission.settle(
              health,
              latencyMs,
              response && health === "failure" ? waitAskedBy(request, response) : undefined
            )
          })
          hop.waiter?.onAdmitted()
        }
        return Effect.succeed(admission)
      })
    return flatMapNow(ask(request, BREAKER_ACTIVITY, admit), (admission) =>
      admission._tag === "Refused" ? refuse(breaker, request, admission.retryInMs) : next(request)
    )
  }
