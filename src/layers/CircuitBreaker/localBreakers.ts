import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { Breaker, BreakerPhase, BreakerPolicy, Ticket } from "../../rules/breaker/Breaker.js"
import { OriginBreaker, RouteBreaker } from "../../rules/breaker/OriginBreaker.js"
import { NO_ADVICE } from "../../rules/breaker/Outage.js"
import { RecentMap } from "../../rules/collections/RecentMap.js"
import type { BreakerState } from "../../schemas/ClientState.js"
import type { Admission, Applicant, CircuitBreakerService, Refusal } from "../../services/CircuitBreaker.js"
import type { HealthChecks } from "./healthChecks.js"

/** Up to twice as many keys are remembered, and as many routes. */
const BREAKERS_KEPT = 2500

const routeKeyOf = (key: string, { backend, route = "", routeKey }: Applicant): string =>
  key === backend && routeKey !== undefined ? routeKey : `${key} ${route}`

/** The breakers that one process keeps, with their health checks. */
export class LocalBreakers {
  readonly policy: BreakerPolicy
  readonly breakers = new RecentMap<OriginBreaker>(BREAKERS_KEPT)
  readonly #routes = new RecentMap<RouteBreaker>(BREAKERS_KEPT)
  readonly #checks: HealthChecks | undefined

  constructor(policy: BreakerPolicy, checks?: HealthChecks) {
    this.policy = policy
    this.#checks = checks
  }

  obtain(key: string): OriginBreaker {
    return this.breakers.obtain(key, () => new OriginBreaker(this.policy))
  }

  /** The breaker that decides on the attempt, if any could refuse it. */
  judgeOf(key: string, applicant: Applicant | undefined): Breaker | undefined {
    return this.breakers.get(key)?.judgeOf(applicant && this.#routeOf(key, applicant))
  }

  check(key: string, now: number, applicant?: Applicant): number {
    return this.judgeOf(key, applicant)?.check(now, applicant ?? {}) ?? 0
  }

  /** `probe` is a slot that was granted elsewhere. */
  admit(key: string, applicant: Applicant, probe?: Ticket): Admission {
    const origin = this.obtain(key)
    const route = this.#routeOf(key, applicant)
    const announcing = <A>(change: (now: number) => A): A => {
      const originFrom = origin.phase
      const routeFrom = route?.phase
      const result = change(applicant.now())
      if (origin.phase !== originFrom) this.#announce(key, origin, originFrom, applicant)
      if (routeFrom && route.phase !== routeFrom) {
        this.#announce(routeKeyOf(key, applicant), route, routeFrom, applicant)
      }
      return result
    }

    const pass = announcing((now) => origin.enter(route, now, applicant, probe))
    if (pass === undefined) return { _tag: "Refused", retryInMs: this.check(key, applicant.now(), applicant) }
    return {
      _tag: "Admitted",
      settle: (health, latencyMs, retryAfterMs) => {
        announcing((now) => origin.leave(pass, { health, latencyMs, retryAfterMs }, now, () => applicant.chance()))
      }
    }
  }

  refuse(key: string, now: number, applicant: Applicant): Refusal {
    const judge = this.judgeOf(key, applicant)
    const judgeKey = judge instanceof RouteBreaker ? routeKeyOf(key, applicant) : key
    const advice = judge?.refuse(now, applicant) ?? NO_ADVICE
    return { ...advice, judge: judgeKey, key: this.breakers.peek(key)?.phase === "closed" ? judgeKey : key }
  }

  /** A route's breaker is listed only while it is not closed. */
  state(now: number): ReadonlyArray<BreakerState> {
    const routes = this.#routes.entries().filter(([, { phase }]) => phase !== "closed")
    return [...this.breakers.entries(), ...routes].map(([key, breaker]) => ({
      key,
      state: breaker.phase,
      consecutiveFailures: breaker.consecutiveFailures,
      probes: breaker.probes,
      retryIn: Duration.millis(Math.ceil(breaker.retryIn(now)))
    }))
  }

  reset(): void {
    for (const [, breaker] of [...this.breakers.entries(), ...this.#routes.entries()]) {
      breaker.reset()
      this.#checks?.stop(breaker)
    }
  }

  #routeOf(key: string, applicant: Applicant): RouteBreaker | undefined {
    const { route } = applicant
    if (route === undefined) return undefined
    return this.#routes.obtain(routeKeyOf(key, applicant), () => new RouteBreaker(this.policy, route))
  }

  #announce(key: string, breaker: Breaker, from: BreakerPhase, applicant: Applicant): void {
    applicant.onChange(key, from, breaker.phase)
    if (breaker.phase === "closed") this.#checks?.stop(breaker)
    if (breaker.phase !== "open") return
    const isWanted = (): boolean =>
      breaker.phase !== "closed" && (this.breakers.peek(key) ?? this.#routes.peek(key)) === breaker
    this.#checks?.start(breaker, applicant, isWanted, () => {
      const { phase } = breaker
      breaker.close(applicant.now())
      this.#announce(key, breaker, phase, applicant)
    })
  }
}

/** The service that asks these breakers and no others. */
export const localService = (local: LocalBreakers): CircuitBreakerService => ({
  check: (key, now, _onChange, applicant) => Effect.sync(() => local.check(key, now, applicant)),
  admit: (key, applicant) => Effect.sync(() => local.admit(key, applicant)),
  refuse: (key, applicant) => local.refuse(key, applicant.now(), applicant),
  state: (now) => Effect.sync(() => local.state(now)),
  reset: Effect.sync(() => {
    local.reset()
  })
})
