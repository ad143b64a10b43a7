import type { BalancingStrategy } from "../../rules/concurrency/balancer.js"
import * as read from "../../options/read.js"

export interface DiscoveryOptions {
  /**
   * The origin in the calls' URLs. `Host`, TLS, credentials, cookies and the cache still use it, whichever backend is
   * chosen.
   */
  readonly origin: string | URL
  /** Default: `"least-loaded"`, the better of two random backends by latency and attempts in flight. */
  readonly strategy?: BalancingStrategy | undefined
}

export const discoveryReaders = { origin: read.origin, strategy: read.oneOf("least-loaded", "round-robin", "random") }
