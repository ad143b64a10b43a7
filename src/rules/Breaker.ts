import type { Health } from "./verdict.js"

/** `"closed"` admits every attempt, `"open"` none, and `"half-open"` only probes. */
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
}

export const DEFAULT_BREAKER: BreakerPolicy = {
  consecutiveFailures: 10,
  failureRate: 0.8,
  window: 20,
  minimum: 10,
  maxAgeMs: 60_000,
  slowMs: Infinity,
  slowRate: 0.8,
  openMs: 250,
  maxOpenMs: 10_000,
  growth: 1.25,
  jitter: 0.2,
  probes: 1,
  probeTimeoutMs: undefined
}

/** Ties an attempt's outcome to the state in which it was admitted. */
export interface Ticket {
  readonly epoch: number
  /** The round of probing, or 0 for an ordinary attempt. */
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

interface Sample {
  readonly at: number
  readonly failed: boolean
  readonly slow: boolean
}

/** A breaker that opens again this soon after closing never really recovered, and keeps its period. */
const RELAPSE_MS = 10_000

/**
 * One circuit breaker. Closed, it counts outcomes. Open, it refuses until its period is over. Half-open, it admits a
 * few probes: one success closes it, one failure opens it for longer. A probe that hangs loses its slot after a while,
 * or a black hole would hide the upstream's return for a whole timeout.
 */
export class Breaker {
  phase: BreakerPhase = "closed"
  consecutiveFailures = 0
  probes = 0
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

  admit(now: number): Ticket | undefined {
    if (this.phase === "closed") {
      const ticket = { epoch: this.#epoch, round: 0, troubles: this.#troubles }
      this.#pending.add(ticket)
      return ticket
    }
    if (this.retryIn(now) > 0) return undefined
    if (this.phase === "open" || this.probes >= this.#policy.probes) {
      if (this.phase === "half-open") this.#periodMs = this.#grown()
      this.phase = "half-open"
      this.#round++
      this.probes = 0
    }
    this.probes++
    this.#until = now + (this.#policy.probeTimeoutMs ?? this.#periodMs)
    return this.probeTicket()
  }

  /** For a probe that holds a slot in the current round. */
  probeTicket(): Ticket {
    return { epoch: this.#epoch, round: this.#round, troubles: this.#troubles }
  }

  /** Takes over a state that was decided elsewhere. */
  adopt({ phase, at, periodMs, probes, round }: BreakerSnapshot): void {
    this.#periodMs = periodMs
    if (phase === "closed") {
      this.close(periodMs === 0 ? -Infinity : at)
      return
    }
    if (this.phase === "closed") {
      this.#epoch++
      this.#pending.clear()
    }
    this.phase = phase
    this.probes = probes
    this.#round = round
    this.#until = at
  }

  /** `chance`, in [0, 1), spreads the probes of many clients. */
  settle(ticket: Ticket, health: Health, latencyMs: number, now: number, chance: () => number): void {
    if (ticket.epoch !== this.#epoch) return
    const slow = health !== "ignored" && latencyMs >= this.#policy.slowMs
    if (ticket.round === 0) {
      const sample = { at: now, failed: health === "failure", slow }
      const opens = health !== "ignored" && this.#trips(sample) && !this.#isTooEarlyToJudge(ticket)
      this.#pending.delete(ticket)
      if (!opens) return
      this.#pending.clear()
      this.#open(now, now - this.#closedAt < RELAPSE_MS ? this.#periodMs : this.#policy.openMs, chance())
      this.#epoch++
    } else if (health === "success" && !slow) this.close(now)
    else if (ticket.round === this.#round && this.phase === "half-open") {
      if (health === "ignored") this.probes--
      else this.#open(now, this.#grown(), chance())
    }
  }

  close(now: number): void {
    this.phase = "closed"
    this.#epoch++
    this.#closedAt = now
    this.#samples = []
    this.#pending.clear()
    this.#cursor = this.consecutiveFailures = this.probes = 0
  }

  /** Closes, and forgets that it was ever open. */
  reset(): void {
    this.close(-Infinity)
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
    if (!sample.failed && !sample.slow) return false
    this.#troubles++
    if (this.consecutiveFailures >= policy.consecutiveFailures) return true
    const recent = this.#samples.filter(({ at }) => sample.at - at <= policy.maxAgeMs)
    if (recent.length < policy.minimum) return false
    const share = (kind: "failed" | "slow"): number => recent.filter((item) => item[kind]).length / recent.length
    return share("failed") >= policy.failureRate || share("slow") >= policy.slowRate
  }
}
