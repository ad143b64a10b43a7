import { Heap } from "../../rules/Heap.js"

/** An attempt that waits for rate limits. It stands in the queue of whichever one holds it up. */
export class Place {
  slot = -1
  readonly order: number
  key: string | undefined = undefined
  cost = 0
  /** Set by a wake-up that came while it was not asleep. */
  isWoken = false
  onWake: (() => void) | undefined = undefined

  constructor(order: number) {
    this.order = order
  }

  wake(): void {
    this.isWoken = true
    this.onWake?.()
  }
}

interface Queue {
  readonly places: Heap<Place>
  cost: number
}

/**
 * First come, first served, with a queue per limit: a tenant who is out of quota must not hold up those who only
 * share another limit with it. Only the first of a queue keeps a timer.
 */
export class RateQueues {
  readonly #queues = new Map<string, Queue>()
  #order = 0

  place(): Place {
    return new Place(this.#order++)
  }

  size(key: string): number {
    return this.#queues.size === 0 ? 0 : (this.#queues.get(key)?.places.size ?? 0)
  }

  hasEarlier(key: string, place: Place): boolean {
    return (this.#queues.get(key)?.places.first?.order ?? Infinity) < place.order
  }

  /** What those ahead of a newcomer will spend. For anyone else that is unknown, and taken for nothing. */
  costAhead(key: string, place: Place): number {
    return place.key === undefined ? (this.#queues.get(key)?.cost ?? 0) : 0
  }

  join(key: string, place: Place, cost: number): void {
    if (place.key === key) return
    this.leave(place)
    const queue = this.#queues.get(key) ?? { places: new Heap<Place>((a, b) => a.order < b.order), cost: 0 }
    this.#queues.set(key, queue)
    Object.assign(place, { key, cost })
    queue.places.put(place)
    queue.cost += cost
  }

  leave(place: Place): void {
    const { key } = place
    const queue = key === undefined ? undefined : this.#queues.get(key)
    if (key === undefined || queue === undefined) return
    const first = queue.places.first
    queue.places.remove(place)
    queue.cost -= place.cost
    place.key = undefined
    if (queue.places.size === 0) this.#queues.delete(key)
    else if (first === place) this.wakeFirst(key)
  }

  wakeFirst(key: string): void {
    if (this.#queues.size > 0) this.#queues.get(key)?.places.first?.wake()
  }

  /** Lets every waiter of one queue, or of all, look again at how long it must wait. */
  wakeAll(key?: string): void {
    const queues = key === undefined ? [...this.#queues.values()] : [this.#queues.get(key)]
    for (const place of queues.flatMap((queue) => queue?.places.toArray() ?? [])) place.wake()
  }
}
