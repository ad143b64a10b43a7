import type * as Duration from "effect/Duration"
import type { BreakerPhase } from "../rules/breaker/Breaker.js"

/**
 * One circuit breaker. Its `key` is a backend's origin, an origin followed by a failing route, or the `breaker`
 * option's `key`.
 */
export interface BreakerState {
  readonly key: string
  readonly state: BreakerPhase
  readonly consecutiveFailures: number
  /** Probes in flight. */
  readonly probes: number
  /** Zero when an attempt would be allowed now. */
  readonly retryIn: Duration.Duration
}

/** One rate limit: the client's own, or one that a server has announced. */
export interface LimitState {
  /** For a limit that a server announced: its origin, and a hash of the caller's identity if there is one. */
  readonly key: string
  readonly source: "limit" | "server"
  /** Attempts that wait for it. */
  readonly queued: number
  /** How much is available now, in whole units. Absent for a `Spacing`, and if a server has only asked for a pause. */
  readonly remaining?: number | undefined
  /** Zero when an attempt could be sent now. */
  readonly retryIn: Duration.Duration
}

/** The concurrency limit (bulkhead) of one backend. */
export interface BackendState {
  readonly origin: string
  /** Attempts in flight, including open streams. */
  readonly inFlight: number
  readonly queued: number
  /** The concurrency limit in force. */
  readonly limit: number
}

/** The connections to one backend. */
export interface PoolState {
  readonly origin: string
  /** Connections that are being opened or are in use. */
  readonly active: number
  readonly idle: number
}

/** What `http.state` returns. Any release may add fields. */
export interface ClientState {
  /** Calls that are running, open streams included. */
  readonly calls: number
  readonly breakers: ReadonlyArray<BreakerState>
  readonly limits: ReadonlyArray<LimitState>
  readonly backends: ReadonlyArray<BackendState>
  readonly pools: ReadonlyArray<PoolState>
}
