import type * as Effect from "effect/Effect"
import type { Backend, BalancingStrategy } from "../rules/concurrency/balancer.js"

/** Implement it to find backends in a registry of your own, and pass it to `Discovery.add`. */
export interface DiscoveryService {
  /** The origin in the calls' URLs, which the backends serve. */
  readonly origin: string
  /** Runs for each attempt, so it should read from memory. A failure or an empty list is a `Network` error. */
  readonly backends: Effect.Effect<ReadonlyArray<Backend>, unknown>
  /** Default: `"least-loaded"`. */
  readonly strategy?: BalancingStrategy | undefined
}
