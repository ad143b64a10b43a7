import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type { BreakerPhase } from "../rules/Breaker.js"
import type { Health } from "../rules/verdict.js"
import type { BreakerState } from "../schemas/ClientState.js"
import type { Send } from "../schemas/Credential.js"

/** The attempt that asks to be admitted. */
export interface Applicant {
  /** The backend that it would go to. */
  readonly backend: string
  /** For a health check. */
  readonly send: Send
  /** Policy time, in milliseconds. */
  now(): number
  /** A number in [0, 1) from the call's `Random`. */
  chance(): number
  /** Reports a change of state that this attempt brought about. */
  onChange(key: string, from: BreakerPhase, to: BreakerPhase): void
}

/** A breaker's answer to an attempt. The outcome of one that is admitted comes back through `settle`. */
export type Admission =
  /** `settle` is called exactly once, with `"ignored"` if the attempt was cancelled. It must not block. */
  | { readonly _tag: "Admitted"; readonly settle: (health: Health, latencyMs: number) => void }
  | { readonly _tag: "Refused"; readonly retryInMs: number }

/** Implement it to keep breakers elsewhere, or to trip them by another rule. `now` is policy time in milliseconds. */
export interface CircuitBreakerService {
  /**
   * Milliseconds until `key` would admit an attempt: 0 if now. It takes no probe slot. `onChange` is for a change of
   * state that was made elsewhere, as by another process.
   */
  check(key: string, now: number, onChange?: Applicant["onChange"]): Effect.Effect<number>
  admit(key: string, applicant: Applicant): Effect.Effect<Admission>
  state(now: number): Effect.Effect<ReadonlyArray<BreakerState>>
  readonly reset: Effect.Effect<void>
}

/** Stops calls to a failing upstream, so that it can recover and callers need not wait. Default: `MemoryBreaker`. */
export class CircuitBreaker extends Context.Tag("effect-courier/CircuitBreaker")<
  CircuitBreaker,
  CircuitBreakerService
>() {}
