import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { Breaker, type BreakerPhase, type BreakerPolicy, type Ticket } from "../../rules/Breaker.js"
import { RecentMap } from "../../rules/RecentMap.js"
import type { Health } from "../../rules/verdict.js"
import type { BreakerState } from "../../schemas/ClientState.js"
import type { Admission, Applicant, CircuitBreakerService } from "../../services/CircuitBreaker.js"
import { type DirectBreaker, directBreakers } from "../../services/directBreaker.js"
import { markPrompt } from "../../services/prompt.js"
import type { HealthChecks } from "./healthChecks.js"

/** Up to twice as many keys are remembered. */
const BREAKERS_KEPT = 2500

/** The breakers that one process keeps, with their health checks. */
export interface LocalBreakers extends DirectBreaker {
  readonly policy: BreakerPolicy
  readonly breakers: RecentMap<Breaker>
  obtain(key: string): Breaker
  settler(
    key: string,
    breaker: Breaker,
    ticket: Ticket,
    applicant: Applicant
  ): (health: Health, latencyMs: number) => void
  state(now: number): ReadonlyArray<BreakerState>
  reset(): void
}

export const localBreakers = (policy: BreakerPolicy, checks?: HealthChecks): LocalBreakers => {
  const breakers = new RecentMap<Breaker>(BREAKERS_KEPT)
  const create = (): Breaker => new Breaker(policy)
  const obtain = (key: string): Breaker => breakers.obtain(key, create)

  const announce = (key: string, breaker: Breaker, from: BreakerPhase, applicant: Applicant): void => {
    if (breaker.phase === from) return
    applicant.onChange(key, from, breaker.phase)
    if (breaker.phase === "closed") checks?.stop(breaker)
    if (breaker.phase !== "open") return
    const isWanted = (): boolean => breaker.phase !== "closed" && breakers.peek(key) === breaker
    checks?.start(breaker, applicant, isWanted, () => {
      const { phase } = breaker
      breaker.close(applicant.now())
      announce(key, breaker, phase, applicant)
    })
  }

  const settler: LocalBreakers["settler"] = (key, breaker, ticket, applicant) => (outcome, latencyMs) => {
    const before = breaker.phase
    breaker.settle(ticket, outcome, latencyMs, applicant.now(), () => applicant.chance())
    announce(key, breaker, before, applicant)
  }

  const admit = (key: string, applicant: Applicant): Admission => {
    const breaker = obtain(key)
    const { phase } = breaker
    const now = phase === "closed" ? 0 : applicant.now()
    const ticket = breaker.admit(now)
    if (ticket === undefined) return { _tag: "Refused", retryInMs: breaker.retryIn(now) }
    announce(key, breaker, phase, applicant)
    return { _tag: "Admitted", settle: settler(key, breaker, ticket, applicant) }
  }

  return {
    policy,
    breakers,
    obtain,
    check: (key, now) => breakers.get(key)?.retryIn(now) ?? 0,
    admit,
    settler,
    state: (now) =>
      breakers.entries().map(([key, breaker]) => ({
        key,
        state: breaker.phase,
        consecutiveFailures: breaker.consecutiveFailures,
        probes: breaker.probes,
        retryIn: Duration.millis(Math.ceil(breaker.retryIn(now)))
      })),
    reset: () => {
      for (const [, breaker] of breakers.entries()) {
        breaker.reset()
        checks?.stop(breaker)
      }
    }
  }
}

/** The service that asks these breakers and no others. */
export const localService = (local: LocalBreakers): CircuitBreakerService => {
  const breaker = markPrompt<CircuitBreakerService>({
    check: (key, now) => Effect.sync(() => local.check(key, now)),
    admit: (key, applicant) => Effect.sync(() => local.admit(key, applicant)),
    state: (now) => Effect.sync(() => local.state(now)),
    reset: Effect.sync(() => {
      local.reset()
    })
  })
  directBreakers.set(breaker, local)
  return breaker
}
