/** Times are multiples of this, so that events often fall on the same instant, where races are. */
export const TICK = 100

/** Chance from a seed and a name. Each name has its own sequence, so one draw more does not shift all the others. */
export class Dice {
  #state = 0x811c9dc5

  constructor(seed: number, name: string) {
    for (const char of `${seed}:${name}`) this.#state = Math.imul(this.#state ^ char.charCodeAt(0), 0x01000193)
  }

  /** From `min` to `max`, both included. */
  int(min: number, max: number) {
    let bits = (this.#state = (this.#state + 0x9e3779b9) | 0)
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b)
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35)
    return min + (((bits ^ (bits >>> 16)) >>> 0) % (max - min + 1))
  }

  ticks(min: number, max: number) {
    return this.int(min, max) * TICK
  }

  chance(share: number) {
    return this.int(0, 999) < share * 1000
  }

  pick<const A extends ReadonlyArray<unknown>>(...choices: A): A[number] {
    return choices[this.int(0, choices.length - 1)]
  }

  maybe<A>(share: number, value: A) {
    return this.chance(share) ? value : undefined
  }
}
