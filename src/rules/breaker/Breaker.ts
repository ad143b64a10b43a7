import { type Advice, type Candidate, type Failures, NO_ADVICE, Outage } from "./Outage.js"
import type { Health } from "../retry/verdict.js"

/** `"closed"` allows every attempt, `"open"` none, and `"half-open"` only probes. */
export type BreakerPhase = "closed" | "open" | "half-open"

export interface BreakerPolicy {
  readonly consecutiveFailures: number
  /** Of the last `window` attempts, if at least `minimum` of them are younger than `maxAgeMs`. */
  readonly failureRate: number
  readonly window: number
  readonly minimum: number
  readonly maxAgeMs: number
  readonly slowMs: number
  readonly slowRate: number
  readonly openMs: number
  readonly maxOpenMs: number
  readonly growth: number
  readonly jitter: number
  readonly probes: number
  /** How long an unanswered probe keeps its slot. Absent: one open period. */
  readonly probeTimeoutMs: number | undefined
  /** Whether it also tries the backend ahead of the timetable. Not where the user has said when to probe. */
  readonly sendsScouts: boolean
}

export const DEFAULT_BREAKER: BreakerPolicy = {
  // It has no time window, so it works at one call a minute. One call's three attempts cannot reach it.
  consecutiveFailures: 10,
  // Below this, rejecting everything loses more than it saves, and the retry budget bounds the load.
  failureRate: 0.8,
  // A busy client notices an outage within this many attempts.
  window: 20,
  minimum: 10,
  maxAgeMs: 60_000,
  slowMs: Infinity,
  slowRate: 0.8,
  // A blip costs little, and an hour's outage gets a probe about every 10 s.
  openMs: 250,
  maxOpenMs: 10_000,
  growth: 1.25,
  jitter: 0.2,
  probes: 1,
  probeTimeoutMs: undefined,
  sendsScouts: true
}

const ORDINARY = 0
/** These pass a breaker that is not closed, and hold no slot. Only their success changes its phase. */
const SCOUT = -1
const BYPASS = -2

/** Ties an attempt's outcome to the state in which it was admitted. */
export interface Ticket {
  readonly epoch: number
  /** The round of probing, or else `ORDINARY`, `SCOUT` or `BYPASS`. */
  readonly round: number
  /** How many failed or slow attempts the breaker had seen. */
  readonly troubles: number
}

/** The state of a breaker that is kept elsewhere. */
export interface BreakerSnapshot {
  readonly phase: BreakerPhase
  /** When the open period ends or the probes lose their slots; if closed, when it closed. */
  readonly at: number
  /** Zero after a reset. */
  readonly periodMs: number
  readonly probes: number
  readonly round: number
}

/** How an attempt went. `retryAfterMs` is the wait that its response asked for. */
export interface Outcome {
  readonly health: Health
  readonly latencyMs: number
  readonly retryAfterMs: number | undefined
}

interface Sample extends Failures {
  readonly at: number
  readonly failed: boolean
  readonly slow: boolean
}

/** A breaker that opens again this soon after closing never really recovered, and keeps its period. */
const RELAPSE_MS = 10_000

/**
 * One circuit breaker. Closed, it counts outcomes. Open, it refuses until its period is over. Half-open, it admits a
 * few probes: one success closes it, one failure opens it for longer. A probe that hangs loses its slot after a while,
 * or a black hole would hide the upstream's return for a whole timeout. Between probes, its `Outage` may send a scout.
 */
export class Breaker {
  phase: BreakerPhase = "closed"
  consecutiveFailures = 0
  /** Failed or slow attempts. */
  troublesInRow = 0
  /** The latest outcome reached a threshold, whether or not that opened it. */
  isAtThreshold = false
  /** It has reached one since it was last allowed to open. */
  wouldBeOpen = false
  probes = 0
  #outage: Outage | undefined
  readonly #policy: BreakerPolicy
  #samples: Array<Sample> = []
  /** The ordinary attempts of this epoch that have no outcome yet, oldest first. */
  readonly #pending = new Set<Ticket>()
  #troubles = 0
  #cursor = 0
  #epoch = 0
  #round = 0
  #until = 0
  #periodMs = 0
  #closedAt = -Infinity

  constructor(policy: BreakerPolicy) {
    this.#policy = policy
  }

  /** The current open period, before jitter. */
  get periodMs(): number {
    return this.#periodMs
  }

  /** Milliseconds until an attempt may be admitted: 0 if now. */
  retryIn(now: number): number {
    if (this.phase === "closed" || (this.phase === "half-open" && this.probes < this.#policy.probes)) return 0
    return Math.max(0, this.#until - now)
  }

  /** `retryIn` for one attempt, which may go as a scout. */
  check(now: number, candidate: Candidate): number {
    const outage = this.#outage
    if (outage === undefined || outage.seemsOver(now) || outage.isScoutDue(now, candidate)) return 0
    return Math.max(this.retryIn(now), candidate.isWaiting && this.phase === "half-open" ? outage.restMs(now) : 0)
  }

  admit(now: number, candidate: Candidate): Ticket | undefined {
    if (this.#outage?.seemsOver(now)) this.close(now)
    if (this.phase === "closed") return this.bypass()
    if (this.retryIn(now) > 0) {
      if (!this.#outage?.isScoutDue(now, candidate)) return undefined
      this.#outage.tried(now, candidate)
      return this.#ticket(SCOUT)
    }
    if (this.phase === "open" || this.probes >= this.#policy.probes) {
      if (this.phase === "half-open") this.#periodMs = this.#grown()
      this.phase = "half-open"
      this.#round++
      this.probes = 0
    }
    this.probes++
    this.#until = now + (this.#policy.probeTimeoutMs ?? this.#periodMs)
    return this.probe(now, candidate)
  }

  /** Admits an attempt whatever the phase. */
  bypass(): Ticket {
    if (this.phase !== "closed") return this.#ticket(BYPASS)
    const ticket = this.#ticket(ORDINARY)
    this.#pending.add(ticket)
    return ticket
  }

  /** Admits an attempt that holds a slot in the current round. */
  probe(now: number, candidate: Candidate): Ticket {
    this.#outage?.tried(now, candidate)
    return this.#ticket(this.#round)
  }

  /** Counts a refusal, and says what the call should do about it. */
  refuse(now: number, candidate: Candidate): Advice {
    return this.#outage?.refuse(now, candidate, this.phase === "open" ? this.retryIn(now) : 0) ?? NO_ADVICE
  }

  isTrouble({ health, latencyMs }: Outcome): boolean {
    return health === "failure" || (health === "success" && latencyMs >= this.#policy.slowMs)
  }

  /** Takes over a state that was decided elsewhere. */
  adopt({ phase, at, periodMs, probes, round }: BreakerSnapshot, now: number): void {
    this.#periodMs = periodMs
    if (phase === "closed") {
      this.close(periodMs === 0 ? -Infinity : at)
      return
    }
    if (this.phase === "closed") this.#beginOutage(now)
    this.phase = phase
    this.probes = probes
    this.#round = round
    this.#until = at
  }

  /** `chance`, in [0, 1), spreads the probes of many clients. */
  settle(ticket: Ticket, outcome: Outcome, now: number, chance: () => number, mayOpen = true): void {
    if (ticket.epoch !== this.#epoch) return
    const { health, latencyMs, retryAfterMs = -Infinity } = outcome
    const backAt = now + retryAfterMs
    const slow = health !== "ignored" && latencyMs >= this.#policy.slowMs
    if (ticket.round === ORDINARY) {
      const sample = { at: now, failed: health === "failure", slow, latencyMs, backAt }
      if (health !== "ignored") this.isAtThreshold = this.#trips(sample)
      const trips = health !== "ignored" && this.isAtThreshold && !this.#isTooEarlyToJudge(ticket)
      this.#pending.delete(ticket)
      this.wouldBeOpen = !mayOpen && (trips || this.wouldBeOpen)
      if (!trips || !mayOpen) return
      this.#beginOutage(now)
      this.#open(now, now - this.#closedAt < RELAPSE_MS ? this.#periodMs : this.#policy.openMs, chance())
    } else if (health === "success" && !slow) this.close(now)
    else if (ticket.round !== BYPASS) {
      this.#outage?.ended(health === "ignored" ? undefined : { latencyMs, backAt })
      if (ticket.round !== this.#round || this.phase !== "half-open") return
      if (health === "ignored") this.probes--
      else this.#open(now, this.#grown(), chance())
    }
  }

  close(now: number): void {
    this.phase = "closed"
    this.isAtThreshold = this.wouldBeOpen = false
    this.#outage = undefined
    this.#epoch++
    this.#closedAt = now
    this.#samples = []
    this.#pending.clear()
    this.#cursor = this.consecutiveFailures = this.troublesInRow = this.probes = 0
  }

  /** Closes, and forgets that it was ever open. */
  reset(): void {
    this.close(-Infinity)
  }

  #ticket(round: number): Ticket {
    return { epoch: this.#epoch, round, troubles: this.#troubles }
  }

  #beginOutage(now: number): void {
    const troubles = this.#samples.filter(({ failed, slow }) => failed || slow)
    const most = (field: keyof Failures): number => Math.max(...troubles.map((sample) => sample[field]))
    const failures = troubles.length > 0 ? { latencyMs: most("latencyMs"), backAt: most("backAt") } : undefined
    this.#outage = new Outage(now, failures, this.#policy.sendsScouts)
    this.#epoch++
    this.#pending.clear()
  }

  #grown(): number {
    return Math.min(this.#policy.maxOpenMs, this.#periodMs * this.#policy.growth)
  }

  #open(now: number, periodMs: number, chance: number): void {
    this.phase = "open"
    this.probes = 0
    this.#periodMs = periodMs
    this.#until = now + Math.round(periodMs * (1 + this.#policy.jitter * (2 * chance - 1)))
  }

  /**
   * Failures tend to come back sooner than answers, so the first outcomes of a burst can all be failures though most of
   * it will succeed. The verdict waits while older attempts still out outnumber the failures since the oldest left.
   */
  #isTooEarlyToJudge(ticket: Ticket): boolean {
    let troubles: number | undefined
    let older = 0
    for (const other of this.#pending) {
      if (other === ticket) break
      troubles ??= this.#troubles - other.troubles
      if (++older > troubles) return true
    }
    return false
  }

  #trips(sample: Sample): boolean {
    const policy = this.#policy
    this.#samples[this.#cursor] = sample
    this.#cursor = (this.#cursor + 1) % policy.window
    this.consecutiveFailures = sample.failed ? this.consecutiveFailures + 1 : 0
    this.troublesInRow = sample.failed || sample.slow ? this.troublesInRow + 1 : 0
    if (this.troublesInRow === 0) return false
    this.#troubles++
    if (this.consecutiveFailures >= policy.consecutiveFailures) return true
    const recent = this.#samples.filter(({ at }) => sample.at - at <= policy.maxAgeMs)
    if (recent.length < policy.minimum) return false
    const share = (kind: "failed" | "slow"): number => recent.filter((item) => item[kind]).length / recent.length
    return share("failed") >= policy.failureRate || share("slow") >= policy.slowRate
  }
}
