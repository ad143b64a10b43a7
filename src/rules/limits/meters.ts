/** A limit on how fast attempts may be sent. Attempts whose rates have one `key` share it. */
export type Rate =
  | {
      readonly _tag: "TokenBucket"
      readonly key: string
      readonly limit: number
      readonly perMs: number
      readonly burst: number
    }
  | { readonly _tag: "SlidingWindow"; readonly key: string; readonly limit: number; readonly perMs: number }
  | { readonly _tag: "Spacing"; readonly key: string; readonly minGapMs: number; readonly maxGapMs: number }

export const windowRate = (limit: number, perMs: number): Rate => ({
  _tag: "SlidingWindow",
  key: `${String(limit)}/${String(perMs)}ms`,
  limit,
  perMs
})

/** The own quotas of one list that have the same key and `per`. Its name leaves out the limits, which may change. */
interface Family {
  readonly name: string
  readonly limits: ReadonlyArray<number>
}

type OwnRate = Rate & { readonly family?: Family }

/** Not enumerable: a limiter may serialise a rate, and a copy under another key is not of the family. */
const inFamily = (rate: Rate, family: Family): OwnRate =>
  Object.defineProperty({ ...rate }, "family", { value: family })

export const ownRate = (key: string, limit: number, perMs: number): Rate => {
  const rate = windowRate(limit, perMs)
  // One key can carry several quotas, such as one per second and one per day.
  const family: Family = { name: `${key} per ${String(perMs)}ms`, limits: [limit] }
  return inFamily({ ...rate, key: `${key} ${rate.key}` }, family)
}

/** The key that an own quota would have with another limit. */
export const keyWithLimit = ({ key }: Rate, limit: string): string =>
  key.replace(/(?<![^ /])[^ /]+(?=\/[^ /]+$)/, () => limit)

/** A fixed rate is alone under its key. */
export const familyOf = (rate: OwnRate): Family => rate.family ?? { name: rate.key, limits: [capacityOf(rate)] }

/** Tells an own quota of the others in its list, so that a limiter does not take one for a change of another. */
export const listedWith = (rate: Rate, list: ReadonlyArray<Rate>): Rate => {
  const { name } = familyOf(rate)
  const limits = new Set(list.filter((other) => familyOf(other).name === name).map(capacityOf))
  return inFamily(rate, { name, limits: [...limits] })
}

/** The arithmetic of one rate. */
export interface Meter {
  /** Milliseconds until `cost` in all could have been spent, if each part is spent as early as it may be. */
  waitFor(cost: number, now: number, capacity: number): number
  spend(cost: number, now: number, chance: number): void
  /** Gives back what was spent at `spentAt` or, failing that, soonest after it. */
  refund(cost: number, spentAt: number, now: number): void
  /** How much of its capacity is taken. Debt makes it more than all. */
  used(now: number): number
  /** When it will be as good as new, and can be forgotten. */
  readonly restedAt: number
}

/** The largest cost that a rate can ever admit at once. */
export const capacityOf = (rate: Rate): number =>
  rate._tag === "TokenBucket" ? rate.burst : rate._tag === "SlidingWindow" ? rate.limit : Infinity

// Absorbs floating-point dust, which would otherwise turn into a wait of a whole millisecond.
const EPSILON = 1e-6

/** The bucket is kept as the time at which it will be full again. */
class Bucket implements Meter {
  restedAt = -Infinity
  readonly #msPerToken: number

  constructor(msPerToken: number) {
    this.#msPerToken = msPerToken
  }

  waitFor(cost: number, now: number, burst: number): number {
    const wait = Math.max(this.restedAt - now, 0) + (cost - burst) * this.#msPerToken
    return wait < EPSILON ? 0 : wait
  }

  spend(cost: number, now: number): void {
    this.restedAt = Math.max(this.restedAt, now) + cost * this.#msPerToken
  }

  used(now: number): number {
    return Math.max(this.restedAt - now, 0) / this.#msPerToken
  }

  refund(cost: number): void {
    this.restedAt -= cost * this.#msPerToken
  }
}

/** An exact log, so that no stretch of `perMs` ever holds more than the limit. */
export class Window implements Meter {
  restedAt = -Infinity
  readonly #perMs: number
  #log: Array<{ readonly at: number; cost: number }> = []
  #oldest = 0
  #used = 0

  constructor(perMs: number) {
    this.#perMs = perMs
  }

  waitFor(cost: number, now: number, limit: number): number {
    this.#expire(now)
    const wholeWindows = Math.max(0, Math.ceil(cost / limit - EPSILON) - 1)
    let excess = this.#used + cost - (wholeWindows + 1) * limit
    let freeAt = now
    for (let index = this.#oldest; excess > EPSILON; index++) {
      const entry = this.#log[index]
      if (entry === undefined) break
      excess -= entry.cost
      freeAt = entry.at + this.#perMs
    }
    return freeAt - now + wholeWindows * this.#perMs
  }

  spend(cost: number, now: number): void {
    const last = this.#log.at(-1)
    if (last?.at === now) last.cost += cost
    else this.#log.push({ at: now, cost })
    this.#used += cost
    this.restedAt = now + this.#perMs
  }

  refund(cost: number, spentAt: number, now: number): void {
    this.#expire(now)
    if (spentAt + this.#perMs <= now) return
    let owed = cost
    for (let index = this.#indexAt(spentAt); owed > 0; index++) {
      const entry = this.#log[index]
      if (entry === undefined) break
      const returned = Math.min(owed, entry.cost)
      entry.cost -= returned
      this.#used -= returned
      owed -= returned
    }
    while (this.#log.length > this.#oldest && this.#log.at(-1)?.cost === 0) this.#log.pop()
  }

  used(now: number): number {
    this.#expire(now)
    return this.#used
  }

  /** The first entry from `time` on. */
  #indexAt(time: number): number {
    let [low, high] = [this.#oldest, this.#log.length]
    while (low < high) {
      const middle = (low + high) >>> 1
      if ((this.#log[middle]?.at ?? Infinity) + EPSILON < time) low = middle + 1
      else high = middle
    }
    return low
  }

  #expire(now: number): void {
    for (let entry = this.#log[this.#oldest]; entry && entry.at + this.#perMs <= now; entry = this.#log[this.#oldest]) {
      this.#used -= entry.cost
      this.#oldest++
    }
    if (this.#oldest === 0 || this.#oldest * 2 < this.#log.length) return
    this.#log = this.#log.slice(this.#oldest)
    this.#oldest = 0
  }
}

class Gap implements Meter {
  restedAt = -Infinity
  #spentAt = -Infinity
  readonly #minMs: number
  readonly #maxMs: number

  constructor(minMs: number, maxMs: number) {
    this.#minMs = minMs
    this.#maxMs = maxMs
  }

  waitFor(cost: number, now: number): number {
    return Math.max(this.restedAt - now, 0) + Math.max(0, cost - 1) * this.#minMs
  }

  spend(_cost: number, now: number, chance: number): void {
    this.#spentAt = now
    this.restedAt = now + this.#minMs + Math.round(chance * (this.#maxMs - this.#minMs))
  }

  used(now: number): number {
    return Number(now < this.restedAt)
  }

  refund(_cost: number, spentAt: number): void {
    if (spentAt + EPSILON >= this.#spentAt) this.restedAt = this.#spentAt
  }
}

export const makeMeter = (rate: Rate): Meter => {
  switch (rate._tag) {
    case "TokenBucket":
      return new Bucket(rate.perMs / rate.limit)
    case "SlidingWindow":
      return new Window(rate.perMs)
    case "Spacing":
      return new Gap(rate.minGapMs, rate.maxGapMs)
  }
}
