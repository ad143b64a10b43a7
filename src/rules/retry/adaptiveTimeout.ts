import { Latencies } from "./Latencies.js"

/** Durations are in milliseconds. */
export interface AdaptiveTimeoutPolicy {
  readonly percentile: number
  readonly multiplier: number
  readonly floor: number
  readonly ceiling: number
  readonly initial: number
}

export const ADAPTIVE_TIMEOUT: AdaptiveTimeoutPolicy = {
  percentile: 99,
  multiplier: 3,
  // A pause for garbage collection or a lost packet is not a hang.
  floor: 250,
  ceiling: 30_000,
  initial: 10_000
}

/** With this decay per answer, up to a fifth of attempts can hang without driving the limit up. */
const BOOST_DECAY = 0.8

/**
 * A limit learnt from answers alone is a trap: once the upstream is slower than the limit, no answer comes to raise
 * it. So each timeout doubles the limit for a while, as TCP does, until slow answers have moved the percentile.
 */
export class AdaptiveTimeout {
  readonly #latencies = new Latencies()
  #boostMs = 0

  limitMs(policy: AdaptiveTimeoutPolicy): number {
    return Math.min(policy.ceiling, Math.max(this.#learnt(policy), this.#boostMs))
  }

  answered(policy: AdaptiveTimeoutPolicy, latencyMs: number): void {
    const needed = latencyMs > this.#learnt(policy) ? latencyMs * policy.multiplier : 0
    this.#boostMs = Math.max(this.#boostMs * BOOST_DECAY, needed)
    this.#latencies.record(latencyMs)
  }

  timedOut(limitMs: number): void {
    this.#boostMs = Math.max(this.#boostMs, 2 * limitMs)
  }

  #learnt(policy: AdaptiveTimeoutPolicy): number {
    const usual = this.#latencies.percentile(policy.percentile)
    return Math.max(policy.floor, usual === undefined ? policy.initial : usual * policy.multiplier)
  }
}
