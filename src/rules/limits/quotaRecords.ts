import type { Announcement } from "./announcement.js"
import { type Hold, Quota } from "./Quota.js"
import type { QuotaScope, Split } from "./quotaScope.js"
import { Bag } from "../collections/Bag.js"
import type { HeapItem } from "../collections/Heap.js"
import { RecentMap } from "../collections/RecentMap.js"

/** A request, as announced quotas see it. No part of it is secret. */
export interface Target {
  /** The origin or `limits.key`, and a hash of the caller's identity. */
  readonly caller: string
  /** Empty under `limits.key`, which means one quota. */
  readonly route: string
  /** A hash of its path. */
  path(): string
  /** A hash of its path and query. */
  url(): string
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

/** A gate that is only ever paused, by a 429 that does not say its scope: one URL, a route, or all of a caller's. */
export class Pausable extends Gate {
  /** The latest ticket when it was first refused. */
  refusedAfter = Infinity
  /** The part that was served last, its latest ticket, and that of any other part. */
  #part: Pausable | undefined
  #ticket = 0
  #otherTicket = 0

  noteServed(part: Pausable | undefined, ticket: number): void {
    if (part !== this.#part) this.#otherTicket = this.#ticket
    this.#part = part
    this.#ticket = ticket
  }

  /** Whether its other parts have been served since this one was refused, so that the refusals are that part's own. */
  isServedBeside(part: Pausable): boolean {
    return (this.#part === part ? this.#otherTicket : this.#ticket) > part.refusedAfter
  }
}

export class Caller extends Pausable {
  split: Split | undefined = undefined
  hasQuotas = false
  /** The key of the route that it called last, and what that was made of. */
  latest: { readonly owner: string; readonly route: string; readonly key: string } | undefined = undefined
  /** Requests in flight that no announced quota counts. */
  readonly loose = new Bag<Flight>()
}

export class Route extends Pausable {
  hasAnswered = false
  /** Until one has been refused, its URLs are not looked up. */
  hasRefusedUrls = false
  announced: Announced | undefined = undefined
  /** Until when its first request counts as a scout. */
  scoutUntil: number | undefined = undefined
  /** Its own answer said that its quota is spent. That is sure only of the `path`, until a second one says so too. */
  told: { readonly until: number; readonly path: string | undefined } | undefined = undefined

  isTold(target: Target, now: number): boolean {
    const { told } = this
    return told !== undefined && now < told.until && (told.path === undefined || told.path === target.path())
  }

  tell(target: Target, until: number, now: number): void {
    const isSecond = this.told !== undefined && now < this.told.until && this.told.path !== target.path()
    this.told = { until, path: isSecond ? undefined : target.path() }
  }
}

/** A quota that responses count down. */
export class Announced extends Gate {
  label = ""
  isNamed = false
  /** The key of the route that brought the last news. */
  lastReporter = ""
}

/** Where a request stands. */
export interface QuotaStatus {
  readonly target: Target
  readonly caller: Caller
  readonly route: Route
  /** Only a URL that has been refused has a gate. */
  readonly url: Pausable | undefined
  /** The quota that it counts against. */
  readonly announced: Announced | undefined
  /** The key of the queue that it waits in. */
  readonly queue: string
  readonly hold: Hold | undefined
}

/** A request that has been sent, with the gates that it passed. */
export class Flight implements HeapItem {
  slot = -1
  readonly target: Target
  readonly caller: Caller
  readonly route: Route
  readonly url: Pausable | undefined
  announced: Announced | undefined
  readonly ticket: number
  readonly isFirstOfRoute: boolean
  /** Every route of its caller may be waiting for its answer. */
  readonly isScout: boolean

  constructor({ target, caller, route, url, announced }: QuotaStatus, ticket: number, isFirstOfRoute: boolean) {
    this.target = target
    this.caller = caller
    this.route = route
    this.url = url
    this.announced = announced
    this.ticket = ticket
    this.isFirstOfRoute = isFirstOfRoute
    this.isScout = caller.quota.isScout(ticket)
  }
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

  find(key: string): Kind | undefined {
    return this.#recent.get(key) ?? this.#holding.peek(key)
  }

  keep(gate: Kind): void {
    this.#holding.set(gate.key, gate)
  }

  all(): ReadonlyArray<Kind> {
    return [...new Map([...this.#holding.entries(), ...this.#recent.entries()]).values()]
  }
}
