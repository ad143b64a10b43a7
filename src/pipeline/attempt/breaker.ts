import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { BreakerPhase } from "../../rules/Breaker.js"
import { CircuitOpen, UNCHECKED } from "../../schemas/errors.js"
import { callFieldsOf, TripKey } from "../../schemas/HttpRequest.js"
import type { Admission, Applicant, CircuitBreakerService } from "../../services/CircuitBreaker.js"
import { directBreakers } from "../../services/directBreaker.js"
import { mayWaitToAdmit } from "../../services/slowAdmission.js"
import { type AttemptRequest, callOf, type Outcome, type Stage } from "../runtime/Trip.js"
import { ask, guard } from "../runtime/wait.js"

const ACTIVITY = "the circuit breaker"

const keyOf = (request: AttemptRequest): string | undefined => {
  const { call, hop, attempt } = request[TripKey]
  return call.settings.breaker.isOn ? (hop.scope.breakerKey ?? attempt.backend) : undefined
}

const refuse = (request: AttemptRequest, key: string, retryInMs: number): Effect.Effect<never, CircuitOpen> => {
  const fields = { key: callOf(request).redactor.credentials(key), retryIn: Duration.millis(Math.ceil(retryInMs)) }
  return Effect.fail(new CircuitOpen({ ...callFieldsOf(request), ...fields }, UNCHECKED))
}

/** An attempt, as a breaker sees it. */
class Application implements Applicant {
  readonly backend: string
  readonly send: Applicant["send"]
  readonly #request: AttemptRequest

  constructor(request: AttemptRequest) {
    const { call, attempt } = request[TripKey]
    this.backend = attempt.backend
    this.send = call.route.send
    this.#request = request
  }

  now(): number {
    return callOf(this.#request).now()
  }

  chance(): number {
    return callOf(this.#request).chance()
  }

  onChange(key: string, from: BreakerPhase, to: BreakerPhase): void {
    const call = callOf(this.#request)
    call.emit(this.#request, { _tag: "BreakerChange", key: call.redactor.credentials(key), from, to })
  }
}

/** For a breaker that may spread the applicant, or take it apart. */
const plainApplicant = (request: AttemptRequest): Applicant => {
  const it = new Application(request)
  const { backend, send } = it
  return { backend, send, now: it.now.bind(it), chance: it.chance.bind(it), onChange: it.onChange.bind(it) }
}

/** Fails fast, before the attempt waits in any queue. */
export const checkBreaker =
  (breaker: CircuitBreakerService): Stage<AttemptRequest> =>
  (next) => {
    const direct = directBreakers.get(breaker)
    const goOn = (request: AttemptRequest, key: string, retryInMs: number): Outcome =>
      retryInMs > 0 ? refuse(request, key, retryInMs) : next(request)
    const askFirst = (request: AttemptRequest, key: string, now: number): Outcome => {
      const applicant = new Application(request)
      const check = (): Effect.Effect<number> => breaker.check(key, now, applicant.onChange.bind(applicant))
      return Effect.flatMap(ask(request, ACTIVITY, breaker, check), (retryInMs) => goOn(request, key, retryInMs))
    }

    return (request) => {
      const key = keyOf(request)
      if (key === undefined) return next(request)
      const { startedAt } = request[TripKey].attempt
      return direct ? goOn(request, key, direct.check(key, startedAt)) : askFirst(request, key, startedAt)
    }
  }

/** Hands an admission to the attempt, in the same step as it was granted. */
const enter = (request: AttemptRequest, admission: Admission): Admission => {
  if (admission._tag === "Admitted") {
    request[TripKey].attempt.onSettled(({ health, latencyMs }) => {
      admission.settle(health, latencyMs)
    })
  }
  return admission
}

/** Admits after the queues, so that a probe slot is never spent waiting. */
export const admitToBreaker =
  (breaker: CircuitBreakerService): Stage<AttemptRequest> =>
  (next) => {
    const direct = directBreakers.get(breaker)
    const goOn = (request: AttemptRequest, key: string, admission: Admission): Outcome =>
      admission._tag === "Refused" ? refuse(request, key, admission.retryInMs) : next(request)
    const askFirst = (request: AttemptRequest, key: string): Outcome => {
      const admit = (): Effect.Effect<Admission> =>
        Effect.map(breaker.admit(key, plainApplicant(request)), (admission) => enter(request, admission))
      const admitted = mayWaitToAdmit(breaker, key)
        ? guard(request, ACTIVITY, admit)
        : ask(request, ACTIVITY, breaker, admit)
      return Effect.flatMap(admitted, (admission) => goOn(request, key, admission))
    }

    return (request) => {
      const key = keyOf(request)
      if (key === undefined) return next(request)
      if (direct === undefined) return askFirst(request, key)
      return goOn(request, key, enter(request, direct.admit(key, new Application(request))))
    }
  }
