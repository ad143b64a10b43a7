const INITIAL = 10
const LEAST = 4
const MOST = 1000
const NOISE_MS = 5
const REMEASURE_EVERY_MS = 5000
/** Scattered refusals are faults, not overload. */
const OVERLOADED_SHARE = 0.15

/**
 * Finds how many attempts a backend can serve at once, a round of answers at a time.
 *
 * A queue at the backend delays every answer, so it raises both the fastest and the mean latency of a round; a mix of
 * slow endpoints raises only the mean. The smaller rise is therefore the signal. As a backend can also become slower
 * for good, a limit that stays pressed down now and then runs one round well below itself to measure anew.
 */
export class AdaptiveLimit {
  #limit = INITIAL
  #round = { answers: 0, overloads: 0, fastest: Infinity, sum: 0, peak: 0, startedAt: -Infinity }
  #baseFastest = Infinity
  #baseMean = Infinity
  #isRemeasuring = false
  #measuredAt: number | undefined

  get limit(): number {
    return Math.max(1, Math.floor(this.#isRemeasuring ? this.#limit / 3 : this.#limit))
  }

  /** `isOverload`: a timeout, a 429 or a 503. `inFlight` is the count with which the attempt left. */
  record(latencyMs: number, isOverload: boolean, inFlight: number, now: number): void {
    const round = this.#round
    this.#measuredAt ??= now
    // Attempts that left under the higher limit say nothing of the lower one.
    if (this.#isRemeasuring && now - latencyMs < round.startedAt) return
    round.peak = Math.max(round.peak, inFlight)
    if (isOverload) round.overloads++
    else {
      round.answers++
      round.sum += latencyMs
      round.fastest = Math.min(round.fastest, latencyMs)
    }
    if (round.answers + round.overloads < Math.max(INITIAL, this.limit)) return
    this.#endRound(now)
    this.#round = { answers: 0, overloads: 0, fastest: Infinity, sum: 0, peak: 0, startedAt: now }
  }

  #endRound(now: number): void {
    const { answers, overloads, fastest, sum, peak } = this.#round
    const mean = answers === 0 ? Infinity : sum / answers
    if (this.#isRemeasuring) {
      this.#isRemeasuring = false
      this.#measuredAt = now
      if (answers > 0) [this.#baseFastest, this.#baseMean] = [fastest, mean]
      return
    }
    this.#baseFastest = Math.min(this.#baseFastest, fastest)
    this.#baseMean = Math.min(this.#baseMean, mean)

    const limit = this.#limit
    if (overloads > OVERLOADED_SHARE * (answers + overloads)) {
      this.#limit = Math.max(LEAST, 0.75 * limit)
      return
    }
    const rise = Math.min(fastest / (this.#baseFastest + NOISE_MS), mean / (this.#baseMean + NOISE_MS))
    const gentle = limit * Math.min(1, Math.max(0.5, 1.5 / rise)) + Math.sqrt(limit)
    const target = rise <= 1.1 && overloads === 0 ? 2 * limit : gentle
    if (target < limit || peak >= limit / 2) this.#limit = Math.min(MOST, Math.max(LEAST, (limit + target) / 2))
    const isPressedDown = rise > 1.5 && peak >= Math.floor(limit)
    this.#isRemeasuring = isPressedDown && now - (this.#measuredAt ?? now) >= REMEASURE_EVERY_MS
  }
}
