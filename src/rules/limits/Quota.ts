import type { Announcement } from "./announcement.js"

/** Not even a confirmed hold stops a client for good. */
const LONGEST_WAIT_MS = 24 * 3_600_000
/** A longer hold may come from a header in the wrong unit, so one request checks it after this time. */
export const CHECK_MS = 60_000
/** A request that may not be under a pause waits this long before it sends a scout. */
export const DOUBT_MS = 5000
/** A slow first request after a pause holds the others no longer than this. */
export const SCOUT_MS = 1000
/** Servers round a reset up to a whole second, and their answer takes time to arrive. */
const ROUNDING_MS = 1500
/** How many processes like this one are assumed to spend a quota at most. Too low a figure only splits it by route. */
const PEERS = 10

export interface Hold {
  readonly ms: number
  /** If not, an answer to a request in flight may end the wait early. */
  readonly isCertain: boolean
  /** The time until a scout may leave in spite of it, if that comes before its end. */
  readonly scoutMs?: number | undefined
}

/**
 * What a server has said about one quota. Requests in flight are taken off what remains, since the server may not have
 * counted them yet. After a pause one request goes first, to learn the new allowance. Tickets number the requests in
 * the order in which they left.
 */
export class Quota {
  inFlight = 0
  /** A scout has been refused since the hold began. */
  isConfirmed = false
  #remaining = Infinity
  #refillMs = Infinity
  #newsAt = 0
  #resetAt = -Infinity
  #pausedUntil = -Infinity
  /** The latest ticket when the last news came. Only a later request can bring better news. */
  #sentAtNews = 0
  #needsScout = false
  #scout: { readonly ticket: number; readonly until: number; readonly kind: "first" | "doubt" | "check" } | undefined
  #checkAt = Infinity
  #heldSince = Infinity
  #doubtAt = Infinity
  #doubtMs = DOUBT_MS

  /** A request that is not known to be under this quota gives `doubtAt`, from when it may leave as a scout. */
  hold(now: number, doubtAt = Infinity): Hold | undefined {
    const scout = this.#scout
    if (scout && now < scout.until && !(doubtAt === Infinity && scout.kind === "doubt"))
      return { ms: scout.until - now, isCertain: false }
    const until = this.#heldUntil
    if (now < until) {
      const scoutAt = Math.min(this.#checkDueAt, doubtAt)
      return { ms: until - now, isCertain: true, scoutMs: scoutAt < until ? Math.max(0, scoutAt - now) : undefined }
    }
    const ms = this.#fitsAt(this.inFlight + 1) - now
    return ms > 0 ? { ms, isCertain: false } : undefined
  }

  /** The hold on a request that may not be under it. Nobody is refused for want of time to wait for the first scout. */
  doubtedHold(now: number, patienceMs: number): Hold | undefined {
    const isHurried = Math.min(this.#doubtAt, this.#heldUntil) + SCOUT_MS > now + patienceMs
    const isFirst = this.#doubtMs === DOUBT_MS
    return this.hold(now, isHurried && isFirst ? Math.min(this.#doubtAt, this.#heldSince + SCOUT_MS) : this.#doubtAt)
  }

  isHeld(now: number): boolean {
    return now < this.#heldUntil
  }

  /** How long other processes should hold: no longer than until the check. */
  believedMs(now: number): number {
    return Math.max(0, Math.min(this.#heldUntil, this.#checkDueAt) - now)
  }

  hasRoomFor(count: number, now: number): boolean {
    return now >= this.#pausedUntil && now >= this.#fitsAt(this.inFlight + count)
  }

  /** What the server last said is left, less what is in flight. `Infinity` if it has said nothing that still holds. */
  remaining(now: number): number {
    if (now >= this.#resetAt) return Infinity
    return this.#remaining + (now - this.#newsAt) / this.#refillMs - this.inFlight
  }

  isCurrent(now: number): boolean {
    return now < this.#resetAt || now < this.#pausedUntil
  }

  isScout(ticket: number): boolean {
    return this.#scout?.ticket === ticket
  }

  /** Whether more is left than this quota could have regained, so that the news must be of another. */
  contradicts(ticket: number, remaining: number, limit: number | undefined, now: number): boolean {
    if (now >= this.#resetAt - ROUNDING_MS) return false
    const regained = ((limit ?? remaining + 1) * (now - this.#newsAt)) / (this.#resetAt - this.#newsAt)
    // A request that left before the last news may have been counted before others, of this process or its peers.
    const overtakers = ticket > this.#sentAtNews ? 0 : PEERS * (this.#sentAtNews - ticket + this.inFlight + 1)
    return remaining > this.#remaining + Math.ceil(regained) + overtakers
  }

  /** A request leaves. Gives whether it is a scout, whose answer others wait for. */
  take(ticket: number, now: number): boolean {
    this.inFlight++
    if (now < this.#heldUntil) {
      const isCheck = now >= this.#checkAt
      this.#scout = { ticket, until: now + DOUBT_MS, kind: isCheck ? "check" : "doubt" }
      // Unless its answer settles the matter, another goes later.
      if (isCheck) this.#checkAt = now + CHECK_MS
      this.#doubtMs = Math.min(2 * this.#doubtMs, CHECK_MS)
      this.#doubtAt = now + this.#doubtMs
    } else if (this.#needsScout) this.#scout = { ticket, until: now + SCOUT_MS, kind: "first" }
    this.#needsScout = false
    return this.isScout(ticket)
  }

  /** A request that it counted has ended, and told nothing of it. */
  release(ticket: number, outcome: "unsent" | "spent" | "elsewhere", now: number): void {
    this.inFlight--
    const kind = this.#endScout(ticket)
    if (outcome === "spent") {
      if (now < this.#resetAt) this.#change(now, () => this.#remaining--)
    } else if (kind === "first") this.#needsScout = true
    else if (kind !== undefined) {
      // It learnt nothing of the hold, so the next may go in its place.
      this.#doubtAt = now
      this.#doubtMs = DOUBT_MS
      if (kind === "check") this.#checkAt = now
    }
  }

  /** The server has answered a request under this quota. `sent` is the latest ticket. */
  learn(ticket: number, sent: number, news: Announcement | undefined, pauseMs: number, now: number): void {
    const kind = this.#endScout(ticket)
    if (kind === undefined && news === undefined && pauseMs === 0) return
    const [heldSince, doubtAt, doubtMs] = [this.#heldSince, this.#doubtAt, this.#doubtMs]
    this.#change(now, () => {
      // What a scout is told replaces the hold that it went through.
      if (kind === "check" || kind === "doubt") this.#resetAt = this.#pausedUntil = -Infinity
      this.#pause(pauseMs, now)
      if (news?.remaining === undefined) return
      const left = this.#remaining + (now - this.#newsAt) / this.#refillMs
      if (ticket <= this.#sentAtNews && now < this.#resetAt && news.remaining >= left) return
      this.#remaining = news.remaining
      this.#refillMs = news.refillMs ?? Infinity
      this.#newsAt = now
      this.#resetAt = now + Math.min(news.resetMs, LONGEST_WAIT_MS)
      this.#sentAtNews = sent
    })
    if (kind === "check") this.#checkAt = Infinity
    // Short pauses in a row are one hold, or no scout would ever be due.
    if (kind === "first") [this.#heldSince, this.#doubtAt, this.#doubtMs] = [heldSince, doubtAt, doubtMs]
    else if (kind !== undefined) this.isConfirmed = this.isHeld(now)
  }

  /** Obeys a pause that another process was told of. A long one has been checked there. */
  obey(ms: number, now: number): void {
    this.#change(now, () => {
      this.#pause(ms, now)
    })
    if (ms > CHECK_MS) this.#checkAt = Infinity
  }

  /** Forgets what the server said, but not what is in flight. */
  reset(): void {
    this.#resetAt = this.#pausedUntil = -Infinity
    this.#scout = undefined
    this.#needsScout = false
  }

  /** When `count` more requests will fit. */
  #fitsAt(count: number): number {
    const lacking = count - this.#remaining
    return lacking > 0 ? Math.min(this.#resetAt, Math.ceil(this.#newsAt + lacking * this.#refillMs)) : -Infinity
  }

  get #heldUntil(): number {
    return Math.max(this.#pausedUntil, this.#fitsAt(1))
  }

  /** A hold that is about to end anyway is not worth a check. */
  get #checkDueAt(): number {
    return this.#checkAt + DOUBT_MS < this.#heldUntil ? this.#checkAt : Infinity
  }

  #pause(ms: number, now: number): void {
    if (ms > 0) this.#pausedUntil = Math.max(this.#pausedUntil, now + Math.min(ms, LONGEST_WAIT_MS))
  }

  #endScout(ticket: number): "first" | "doubt" | "check" | undefined {
    const scout = this.#scout
    if (scout?.ticket !== ticket) return undefined
    this.#scout = undefined
    return scout.kind
  }

  /** Starts the scouts' timetable if the change begins a hold. */
  #change(now: number, change: () => void): void {
    const wasHeld = now < this.#heldUntil
    change()
    const isHeld = now < this.#heldUntil
    // A bucket's allowance is known without a scout: one request per refill.
    this.#needsScout = now < this.#pausedUntil || (isHeld && this.#refillMs === Infinity)
    if (isHeld && this.#scout?.kind === "first") this.#scout = undefined
    if (wasHeld || !isHeld) return
    this.isConfirmed = false
    this.#heldSince = now
    this.#checkAt = now + CHECK_MS
    this.#doubtAt = now + (this.#doubtMs = DOUBT_MS)
  }
}
