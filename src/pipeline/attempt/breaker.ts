import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { CircuitOpen, UNCHECKED } from "../../schemas/errors.js"
import { callFieldsOf, TripKey } from "../../schemas/HttpRequest.js"
import type { Applicant, CircuitBreakerService } from "../../services/CircuitBreaker.js"
import { mayWaitToAdmit } from "../../services/slowAdmission.js"
import { type AttemptRequest, callOf, type Stage } from "../runtime/Trip.js"
import { ask, guard } from "../runtime/wait.js"

const ACTIVITY = "the circuit breaker"

const keyOf = (request: AttemptRequest): string | undefined => {
  const { call, attempt } = request[TripKey]
  const { breaker } = call.settings
  return breaker === true ? attempt.backend : breaker || undefined
}

const refuse = (request: AttemptRequest, key: string, retryInMs: number): Effect.Effect<never, CircuitOpen> => {
  const fields = { key: callOf(request).redactor.credentials(key), retryIn: Duration.millis(Math.ceil(retryInMs)) }
  return Effect.fail(new CircuitOpen({ ...callFieldsOf(request), ...fields }, UNCHECKED))
}

const reporter =
  (request: AttemptRequest): Applicant["onChange"] =>
  (key, from, to) => {
    const call = callOf(request)
    call.emit(request, { _tag: "BreakerChange", key: call.redactor.credentials(key), from, to })
  }

/** Fails fast, before the attempt waits in any queue. */
export const checkBreaker =
  (breaker: CircuitBreakerService): Stage<AttemptRequest> =>
  (next) =>
  (request) => {
    const key = keyOf(request)
    if (key === undefined) return next(request)
    const checked = ask(request, ACTIVITY, breaker, () =>
      breaker.check(key, request[TripKey].attempt.startedAt, reporter(request))
    )
    return Effect.flatMap(checked, (retryInMs) => (retryInMs > 0 ? refuse(request, key, retryInMs) : next(request)))
  }

/** Admits after the queues, so that a probe slot is never spent waiting. */
export const admitToBreaker =
  (breaker: CircuitBreakerService): Stage<AttemptRequest> =>
  (next) =>
  (request) => {
    const key = keyOf(request)
    if (key === undefined) return next(request)
    const { call, attempt } = request[TripKey]
    const applicant: Applicant = {
      backend: attempt.backend,
      send: call.route.send,
      now: () => call.now(),
      chance: () => call.chance(),
      onChange: reporter(request)
    }
    const admit = (): Effect.Effect<number | undefined> =>
      Effect.map(breaker.admit(key, applicant), (admission) => {
        if (admission._tag === "Refused") return admission.retryInMs
        attempt.onSettled(({ health, latencyMs }) => {
          admission.settle(health, latencyMs)
        })
        return undefined
      })
    const admitted = mayWaitToAdmit(breaker, key)
      ? guard(request, ACTIVITY, admit)
      : ask(request, ACTIVITY, breaker, admit)
    return Effect.flatMap(admitted, (retryInMs) =>
      retryInMs === undefined ? next(request) : refuse(request, key, retryInMs)
    )
  }
