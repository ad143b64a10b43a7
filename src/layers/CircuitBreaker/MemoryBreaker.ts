import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { Breaker, type BreakerPhase } from "../../rules/Breaker.js"
import { RecentMap } from "../../rules/RecentMap.js"
import * as read from "../../schemas/settings/read.js"
import {
  type Admission,
  type Applicant,
  CircuitBreaker,
  type CircuitBreakerService
} from "../../services/CircuitBreaker.js"
import { markPrompt } from "../../services/prompt.js"
import { type BreakerOptions, breakerReaders, toBreakerPolicy } from "./breakerOptions.js"
import { type HealthCheck, healthReader, makeHealthChecks } from "./healthChecks.js"

export interface Options extends BreakerOptions {
  /** While a breaker is open, this is asked in the background, and a 2xx closes it. Default: off. */
  readonly health?: HealthCheck | undefined
}

/** Up to twice as many keys are remembered. */
const BREAKERS_KEPT = 2500

const readOptions = read.fields({ ...breakerReaders, health: healthReader })

/** Breakers in this process's memory, one per key. */
export const make = (options: Options = {}): Effect.Effect<CircuitBreakerService, never, Scope.Scope> =>
  Effect.gen(function* () {
    const { health, ...given } = readOptions(options, "MemoryBreaker")
    const policy = toBreakerPolicy(given)
    const breakers = new RecentMap<Breaker>(BREAKERS_KEPT)
    const checks = health && (yield* makeHealthChecks(health))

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

    const admit = (key: string, applicant: Applicant): Admission => {
      const breaker = breakers.obtain(key, () => new Breaker(policy))
      const { phase } = breaker
      const now = phase === "closed" ? 0 : applicant.now()
      const ticket = breaker.admit(now)
      if (ticket === undefined) return { _tag: "Refused", retryInMs: breaker.retryIn(now) }
      announce(key, breaker, phase, applicant)
      return {
        _tag: "Admitted",
        settle: (outcome, latencyMs) => {
          const before = breaker.phase
          breaker.settle(ticket, outcome, latencyMs, applicant.now(), () => applicant.chance())
          announce(key, breaker, before, applicant)
        }
      }
    }

    return markPrompt<CircuitBreakerService>({
      check: (key, now) => Effect.sync(() => breakers.get(key)?.retryIn(now) ?? 0),
      admit: (key, applicant) => Effect.sync(() => admit(key, applicant)),
      state: (now) =>
        Effect.sync(() =>
          breakers.entries().map(([key, breaker]) => ({
            key,
            state: breaker.phase,
            consecutiveFailures: breaker.consecutiveFailures,
            probes: breaker.probes,
            retryIn: Duration.millis(Math.ceil(breaker.retryIn(now)))
          }))
        ),
      reset: Effect.sync(() => {
        for (const [, breaker] of breakers.entries()) {
          breaker.reset()
          checks?.stop(breaker)
        }
      })
    })
  })

/** The default breaker, with other thresholds. Clients that are given one layer share its state. */
export const layer = (options?: Options): Layer.Layer<CircuitBreaker> => Layer.scoped(CircuitBreaker, make(options))
