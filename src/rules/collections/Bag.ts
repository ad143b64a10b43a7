import type { HeapItem } from "./Heap.js"

/**
 * A set, in no order, for what comes and goes with each call. Each table that a `Set` outgrows keeps its items and
 * points to the next, so one that has reached the old generation carries every later call there too.
 */
export class Bag<Item extends HeapItem> {
  readonly #items: Array<Item> = []

  get size(): number {
    return this.#items.length
  }

  /** A copy. */
  toArray(): ReadonlyArray<Item> {
    return [...this.#items]
  }

  add(item: Item): void {
    item.slot = this.#items.push(item) - 1
  }

  /** Whether it was there. */
  delete(item: Item): boolean {
    const last = item.slot === -1 ? undefined : this.#items.pop()
    if (last === undefined) return false
    if (last !== item) this.#items[(last.slot = item.slot)] = last
    item.slot = -1
    return true
  }
}
