/** Most outages are blips, so for this long calls wait for the end of one. */
const YOUNG_MS = 1500
/** What a breaker learnt longer ago than this says little, and the outage counts as young again. */
const STALE_MS = 5000
const LEAST_LULL_MS = 500
/** While the outage is young, a waiting call is sent this often. */
const YOUNG_SCOUT_MS = 250
/** Later, one is sent for about ten calls of three attempts, so that a busy client loses few after a recovery. */
const REFUSALS_PER_SCOUT = 30
const LEAST_SCOUT_MS = 100
/** A request that has been out for this long, and four times as long as any failure took, is being served. */
const LEAST_SERVED_MS = 1000
const POLL_MS = 50
const LEAST_PAUSE_MS = 10
const LONGEST_PAUSE_MS = 100

/** What a refused call does next. */
export interface Advice {
  /** If present, it waits this long and asks again, and spends no attempt. */
  readonly waitMs?: number | undefined
  /** Otherwise the refusal takes this long, as a failure would, so that a batch does not race through its list. */
  readonly pauseMs: number
}

export const NO_ADVICE: Advice = { pauseMs: LEAST_PAUSE_MS }

/**
 * One stretch in which a breaker is not closed: whether refused calls should wait, and when one may go as a scout,
 * ahead of the probes' timetable. A call that asks again while it waits is `isWaiting`, and is not counted twice.
 */
export class Outage {
  readonly #sendsScouts: boolean
  /** The slowest failure. Unknown if another process opened the breaker. */
  #failureMs: number | undefined
  #youngSince = -Infinity
  #askedAt = -Infinity
  #triedAt: number
  #refusals = 0
  /** When the first probe or scout since the last verdict was sent. */
  #unansweredSince = Infinity

  constructor(now: number, failureMs: number | undefined, sendsScouts: boolean) {
    this.#triedAt = now
    this.#failureMs = failureMs
    this.#sendsScouts = sendsScouts
  }

  isScoutDue(now: number, isWaiting: boolean): boolean {
    if (!this.#sendsScouts) return false
    const gapMs = now - this.#triedAt
    if (isWaiting && now < this.#youngSince + YOUNG_MS && gapMs >= YOUNG_SCOUT_MS) return true
    // About ten at most hang at a time.
    return this.#refusals >= REFUSALS_PER_SCOUT && gapMs >= Math.max(LEAST_SCOUT_MS, (this.#failureMs ?? 0) / 10)
  }

  /** Waiting calls may have little time left, and must not take turns at a probe's slot as fast as they run out. */
  restMs(now: number): number {
    return Math.max(0, this.#triedAt + YOUNG_SCOUT_MS - now)
  }

  /** A slow API's probe takes many seconds to succeed, but a backend that was still down would have said so by now. */
  seemsOver(now: number): boolean {
    return this.#hasBeenOut(now, 4, LEAST_SERVED_MS)
  }

  /** A probe or a scout is sent. */
  tried(now: number, isWaiting: boolean): void {
    if (!isWaiting) this.#asked(now)
    this.#triedAt = now
    this.#refusals = 0
    this.#unansweredSince = Math.min(this.#unansweredSince, now)
  }

  /** It has ended without closing the breaker. `failureMs` is absent if it said nothing. */
  ended(failureMs: number | undefined): void {
    this.#unansweredSince = Infinity
    if (failureMs !== undefined) this.#failureMs = Math.max(this.#failureMs ?? 0, failureMs)
  }

  /** `probeInMs` is the time to the next probe, and 0 while one is out. */
  refuse(now: number, isWaiting: boolean, probeInMs: number): Advice {
    if (!isWaiting) this.#asked(now)
    const failureMs = this.#failureMs ?? 0
    const pauseMs = Math.min(LONGEST_PAUSE_MS, Math.max(LEAST_PAUSE_MS, failureMs))
    // When no new calls pile up, as in a batch, waiting for as long as a failure would take holds up nobody.
    const isLull = this.#askedAt < this.#youngSince + YOUNG_MS
    const leftMs = this.#youngSince + Math.max(YOUNG_MS, isLull ? failureMs : 0) - now
    const hasVerdictInTime = leftMs > (this.#sendsScouts ? 0 : probeInMs)
    if (hasVerdictInTime || this.#hasBeenOut(now, 2, POLL_MS)) {
      return { waitMs: Math.max(POLL_MS, Math.min(leftMs / 50, YOUNG_SCOUT_MS)), pauseMs }
    }
    if (!isWaiting) this.#refusals++
    return { pauseMs }
  }

  #asked(now: number): void {
    // A batch whose calls all wait, for as long as a failure takes, is silent for nearly that long.
    const lullMs = 0.75 * (this.#failureMs ?? 0)
    if (now - this.#askedAt > (lullMs > LEAST_LULL_MS ? Math.min(lullMs, STALE_MS) : STALE_MS)) this.#youngSince = now
    this.#askedAt = now
  }

  #hasBeenOut(now: number, timesFailure: number, leastMs: number): boolean {
    if (!this.#sendsScouts || this.#failureMs === undefined) return false
    return now - this.#unansweredSince >= Math.max(leastMs, timesFailure * this.#failureMs)
  }
}
