import type { Announcement } from "./announcement.js"

/** One wrong header must not stop a client for good. */
const LONGEST_WAIT_MS = 24 * 3_600_000
/** A slow first request after a pause holds the others no longer than this. */
const SCOUT_MS = 1000

export interface Hold {
  readonly ms: number
  /** If not, an answer to a request in flight may end the wait early. */
  readonly isCertain: boolean
}

/**
 * What a server has said about one caller's quota. Requests in flight are taken off what remains, since the server
 * may not have counted them yet. After a pause one request goes first, to learn the new allowance.
 */
export class Quota {
  inFlight = 0
  #remaining = Infinity
  #resetAt = -Infinity
  #pausedUntil = -Infinity
  #sent = 0
  /** How many requests had left when the last news came. Only a later one can bring better news. */
  #sentAtNews = 0
  #needsScout = false
  #scoutUntil = -Infinity

  hold(now: number): Hold | undefined {
    const isInWindow = now < this.#resetAt
    const until = Math.max(this.#pausedUntil, isInWindow && this.#remaining <= 0 ? this.#resetAt : -Infinity)
    if (now < until) return { ms: until - now, isCertain: true }
    if (isInWindow && this.#remaining <= this.inFlight) return { ms: this.#resetAt - now, isCertain: false }
    return now < this.#scoutUntil ? { ms: this.#scoutUntil - now, isCertain: false } : undefined
  }

  /** A request leaves. The result identifies it to `settle`. */
  take(now: number): number {
    this.inFlight++
    if (this.#needsScout) this.#scoutUntil = now + SCOUT_MS
    this.#needsScout = false
    return ++this.#sent
  }

  pause(ms: number, now: number): void {
    if (ms <= 0) return
    this.#pausedUntil = Math.max(this.#pausedUntil, now + Math.min(ms, LONGEST_WAIT_MS))
    this.#needsScout = true
  }

  /** A request has ended, with or without news. */
  settle(ticket: number, wasSent: boolean, news: Announcement | undefined, now: number): void {
    this.inFlight--
    const wasScout = ticket === this.#sent && this.#scoutUntil > now
    if (ticket === this.#sent) this.#scoutUntil = -Infinity
    if (news?.remaining === undefined) {
      if (wasSent && now < this.#resetAt) this.#remaining--
    } else if (ticket > this.#sentAtNews || now >= this.#resetAt || news.remaining < this.#remaining) {
      this.#remaining = news.remaining
      this.#resetAt = now + Math.min(news.resetMs, LONGEST_WAIT_MS)
      this.#sentAtNews = this.#sent
    }
    const isSpent = now < this.#resetAt && this.#remaining <= 0
    this.#needsScout = isSpent || now < this.#pausedUntil || (wasScout && !wasSent)
  }

  /** Forgets what the server said, but not what is in flight. */
  reset(): void {
    this.#resetAt = this.#pausedUntil = this.#scoutUntil = -Infinity
    this.#needsScout = false
  }
}
