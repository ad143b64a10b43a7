import type { Admission, Applicant, CircuitBreakerService } from "./CircuitBreaker.js"

/** `check` and `admit` without effects, which the client calls at less cost. */
export interface DirectBreaker {
  check(key: string, now: number): number
  admit(key: string, applicant: Applicant): Admission
}

/** By identity, so a breaker that was made by spreading one of ours has none. */
export const directBreakers = new WeakMap<CircuitBreakerService, DirectBreaker>()
