/** How many attempts a silent backend may have. */
export const SILENCE_CAP = 100
const LEAST_MS = 250
/** After about 500 answers, one slow answer counts for a third of what it did. */
const DECAY = 0.998

/**
 * A backend that hangs gives no failure to count until the first timeout, and meanwhile takes a socket per call. A
 * fixed cap would choke one that is merely slow, so the cap holds only while a backend is unusually quiet.
 */
export class Silence {
  #waiting = 0
  #since = 0
  #slowestMs: number | undefined

  isSilent(now: number): boolean {
    if (this.#waiting === 0 || this.#slowestMs === undefined) return false
    return now - this.#since > Math.max(LEAST_MS, 4 * this.#slowestMs)
  }

  /** Attempts that have left and have no answer yet. Open streams are not among them. */
  get waiting(): number {
    return this.#waiting
  }

  started(now: number): void {
    if (this.#waiting++ === 0) this.#since = now
  }

  /** `latencyMs` is absent if no answer came. */
  ended(latencyMs: number | undefined, now: number): void {
    this.#waiting--
    if (latencyMs === undefined) return
    this.#since = now
    this.#slowestMs = Math.max(latencyMs, (this.#slowestMs ?? 0) * DECAY)
  }
}
