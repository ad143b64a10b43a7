import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import * as read from "../../options/read.js"
import { CircuitBreaker, type CircuitBreakerService } from "../../services/CircuitBreaker.js"
import type { BreakerOptions } from "./breakerOptions.js"
import type { HealthCheck } from "./healthChecks.js"
import { localService } from "./localBreakers.js"
import { localReaders, makeLocalBreakers } from "./localOptions.js"

export type { HealthCheck }

/** When a breaker opens, and how it closes again. */
export interface Options extends BreakerOptions {
  /** A health check that runs in the background while a breaker is open. A 2xx closes the breaker. Default: off. */
  readonly health?: HealthCheck | undefined
}

const readOptions = read.fields(localReaders)

/** Breakers in this process's memory, one per key. */
export const make = (options: Options = {}): Effect.Effect<CircuitBreakerService, never, Scope.Scope> =>
  Effect.gen(function* () {
    return localService(yield* makeLocalBreakers(readOptions(options, "MemoryBreaker")))
  })

/**
 * The default breaker, with other thresholds. Clients that are given one layer share its state.
 *
 * @example
 * ```ts
 * const breaker = MemoryBreaker.layer({ consecutiveFailures: 5, openFor: "30 seconds" })
 * const ApiLive = Courier.layer().pipe(Layer.provide(breaker))
 * ```
 */
export const layer = (options?: Options): Layer.Layer<CircuitBreaker> => Layer.scoped(CircuitBreaker, make(options))
