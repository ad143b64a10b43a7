import type { Announcement } from "./announcement.js"
import { type Hold, Quota } from "./Quota.js"
import type { QuotaScope, Split } from "./quotaScope.js"
import { RecentMap } from "./RecentMap.js"

/** A request, as announced quotas see it. No part of it is secret. */
export interface Target {
  /** The origin or `limits.key`, and a hash of the caller's identity. */
  readonly caller: string
  /** Empty under `limits.key`, which means one quota. */
  readonly route: string
  part(split: Split): string
}

/** What a response says of limits. */
export interface Answer {
  /** `"served"` is any other answer that shows that the request got past the server's limiter. */
  readonly outcome: "success" | "served" | "throttled" | "failure"
  readonly news: Announcement | undefined
  readonly scope: QuotaScope | undefined
  readonly askedMs: number | undefined
}

/** Something that can hold requests. `key` names its queue and its shared pause, and `shown` is for `Http.state`. */
export class Gate {
  readonly key: string
  readonly shown: string
  readonly quota = new Quota()

  constructor(key: string, shown = key) {
    this.key = key
    this.shown = shown
  }
}

/** Its own quota is only ever paused, by a 429 that does not say its scope. */
export class Caller extends Gate {
  split: Split | undefined = undefined
  hasQuotas = false
  /** Requests in flight that no announced quota counts. */
  readonly loose = new Set<Flight>()
}

/** Its own quota is only ever paused, by a 429 to this route that does not say its scope. */
export class Route extends Gate {
  hasAnswered = false
  announced: Announced | undefined = undefined
  /** Until when its first request counts as a scout. */
  scoutUntil: number | undefined = undefined
  /** Until when its own answer said that its quota is spent. */
  toldUntil = -Infinity
}

/** A quota that responses count down. */
export class Announced extends Gate {
  label = ""
  isNamed = false
  /** The key of the route that brought the last news. */
  teller = ""
}

/** Where a request stands. */
export interface Standing {
  readonly target: Target
  readonly caller: Caller
  readonly route: Route
  /** The quota that it counts against. */
  readonly announced: Announced | undefined
  /** The key of the queue that it waits in. */
  readonly queue: string
  readonly hold: Hold | undefined
}

export interface Flight extends Omit<Standing, "queue" | "hold"> {
  announced: Announced | undefined
  readonly ticket: number
  readonly isFirstOfRoute: boolean
  /** Every route of its caller may be waiting for its answer. */
  readonly isScout: boolean
}

/** Bounded. Those that hold requests are kept apart too, so that a crowd of others cannot push out a pause. */
export class Gates<Kind extends Gate> {
  readonly #recent: RecentMap<Kind>
  readonly #holding: RecentMap<Kind>

  constructor(capacity: number) {
    this.#recent = new RecentMap(capacity, ({ quota }) => quota.inFlight > 0)
    this.#holding = new RecentMap(capacity)
  }

  obtain(key: string, make: () => Kind): Kind {
    return this.#recent.obtain(key, () => this.#holding.peek(key) ?? make())
  }

  keep(gate: Kind): void {
    this.#holding.set(gate.key, gate)
  }

  all(): ReadonlyArray<Kind> {
    return [...new Map([...this.#holding.entries(), ...this.#recent.entries()]).values()]
  }
}
