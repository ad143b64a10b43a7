import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type { BreakerPhase } from "../rules/breaker/Breaker.js"
import type { Advice } from "../rules/breaker/Outage.js"
import type { Health } from "../rules/retry/verdict.js"
import type { BreakerState } from "../schemas/ClientState.js"
import type { Send } from "../schemas/Credential.js"

/** The attempt that asks to be admitted. */
export interface Applicant {
  /** The backend that it would go to. */
  readonly backend: string
  /** Its method, and its path with the ids collapsed: `GET /users/{id}`. Absent under a `breaker.key`. */
  readonly route?: string | undefined
  /** @internal The backend and the route, in one string that has been hashed before. */
  readonly routeKey?: string | undefined
  /** @internal Its call has been refused before, and is waiting for the breaker. */
  readonly isWaiting?: boolean | undefined
  /** @internal How many calls its client is running. */
  readonly callsRunning?: number | undefined
  /** For a health check. */
  readonly send: Send
  /** The time on the Clock's monotonic timeline, in milliseconds. */
  now(): number
  /** A number in [0, 1) from the call's `Random`. */
  chance(): number
  /** Reports a change of state that this attempt caused. */
  onChange(key: string, from: BreakerPhase, to: BreakerPhase): void
}

/** A breaker's decision on an attempt. The outcome of one that is admitted comes back through `settle`. */
export type Admission =
  /**
   * `settle` is called exactly once, with `"ignored"` if the attempt was cancelled, and with the wait that a failing
   * response asked for. It must not block.
   */
  | { readonly _tag: "Admitted"; readonly settle: (health: Health, latencyMs: number, retryAfterMs?: number) => void }
  | { readonly _tag: "Refused"; readonly retryInMs: number }

/** Which breaker refused an attempt, and what its call should do. */
export interface Refusal extends Advice {
  /** Of the breaker that refused, which may be a route's. */
  readonly judge: string
  /** For the error: the origin's whenever that is down too. */
  readonly key: string
}

/**
 * Implement it to keep breakers elsewhere, or to trip them by another rule. `now` is the Clock's monotonic time in
 * milliseconds.
 */
export interface CircuitBreakerService {
  /**
   * Milliseconds until `key` would admit an attempt: 0 if now. It takes no probe slot. `onChange` is for a change of
   * state that was made elsewhere, as by another process.
   */
  check(key: string, now: number, onChange?: Applicant["onChange"], applicant?: Applicant): Effect.Effect<number>
  admit(key: string, applicant: Applicant): Effect.Effect<Admission>
  /** @internal Hears that an attempt was refused. Without it, no call waits unless it asks to. */
  refuse?(key: string, applicant: Applicant): Refusal
  state(now: number): Effect.Effect<ReadonlyArray<BreakerState>>
  readonly reset: Effect.Effect<void>
}

/** Stops calls to a failing upstream, so that it can recover and callers need not wait. Default: `MemoryBreaker`. */
export class CircuitBreaker extends Context.Tag("effect-courier/CircuitBreaker")<
  CircuitBreaker,
  CircuitBreakerService
>() {}
