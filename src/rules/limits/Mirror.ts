import { capacityOf, makeMeter, type Meter, type Rate } from "./meters.js"

/**
 * One process's picture of a rate that a fleet shares. While the store answers, it follows the store. While it does
 * not, the process goes on from there as if all others spent as it does, so an outage starts with no fresh burst.
 * And when the store comes back empty, this is what refills it.
 */
export class Mirror {
  /** Its limit may change, while the count stays. */
  rate: Rate
  /** Names the stored count that this follows. Empty if the store may know less than this does. */
  epoch = ""
  readonly #meter: Meter
  #heard = 0

  constructor(rate: Rate) {
    this.rate = rate
    this.#meter = makeMeter(rate)
  }

  get restedAt(): number {
    return this.#meter.restedAt
  }

  used(now: number): number {
    return this.#meter.used(now)
  }

  /** What a store that has lost its count should take as spent. Others may have kept a bucket from refilling. */
  owed(now: number): number {
    const used = this.#meter.used(now)
    return used > 0 && this.rate._tag === "TokenBucket" ? Math.max(used, this.#heard) : used
  }

  /** The store has counted `spent` for this process, and `used` for the fleet in all. */
  follow(epoch: string, spent: number, used: number, now: number): void {
    this.epoch = epoch
    this.#heard = used
    if (spent > 0) this.#meter.spend(spent, now, 0)
    const missed = used - this.#meter.used(now)
    if (missed > 0) this.#meter.spend(missed, now, 0)
    else if (missed < 0)
      this.#meter.refund(-missed, this.rate._tag === "SlidingWindow" ? now - this.rate.perMs + 1e-3 : now, now)
  }

  /** A cost too large for the share waits for a full meter, or it could never leave. */
  waitFor(cost: number, share: number, now: number): number {
    const capacity = capacityOf(this.rate)
    return this.#meter.waitFor(Math.min(cost / share, Math.max(cost, capacity)), now, capacity)
  }

  take(cost: number, share: number, now: number): number {
    // What seems to have refilled since the store last spoke has probably gone to the others.
    const unseen = this.owed(now) - this.#meter.used(now)
    if (unseen > 0) this.#meter.spend(unseen, now, 0)
    this.#heard = 0
    const waitMs = this.waitFor(cost, share, now)
    if (waitMs === 0) this.adjust(cost, 0, share, now)
    return waitMs
  }

  adjust(cost: number, agoMs: number, share: number, now: number): void {
    this.epoch = ""
    this.#heard = 0
    if (cost > 0) this.#meter.spend(cost / share, now, 0)
    else if (cost < 0) this.#meter.refund(-cost / share, now - agoMs, now)
  }
}
