import { Breaker, type BreakerPolicy, type Ticket } from "./Breaker.js"
import type { Health } from "./verdict.js"

/** So many outcomes, failures in a row or failing routes are evidence. Fewer may be chance. */
const EVIDENCE = 3
/** When so many routes that used to work are failing, the origin is down for the rest too. */
const PROVEN_ROUTES_FAILING = 10

/** One route's breaker, and its record. */
export class RouteBreaker extends Breaker {
  successes = 0
  /** The origin's run of failures in which it last failed. */
  failedIn = -1

  get isProven(): boolean {
    return this.successes >= EVIDENCE
  }
}

/** An admitted attempt's tickets. */
export interface Pass {
  readonly ticket: Ticket
  readonly route?: { readonly breaker: RouteBreaker; readonly ticket: Ticket } | undefined
}

/**
 * An origin's breaker, which shares the blame for failures with the breakers of its routes.
 *
 * - A route's breaker opens only where the origin's would not, and from then on its failures are its own.
 * - An open origin refuses a route only on evidence: that route keeps failing, or several others do. Any other route
 *   is let through, and its success closes the origin. A route that is still broken then opens at its next failure.
 *
 * Without a route, as under a key of the user's, it is a plain breaker.
 */
export class OriginBreaker extends Breaker {
  readonly #opensAtAnyFailure: boolean
  #outcomes = 0
  /** Numbers the runs of failures, which any success ends. The counts are of the routes that have failed in this one. */
  #run = 0
  #failing = 0
  #provenFailing = 0

  constructor(policy: BreakerPolicy) {
    super(policy)
    this.#opensAtAnyFailure = policy.consecutiveFailures === 1
  }

  /** The breaker that decides on an attempt, or none if it may go whatever the origin's state. */
  judgeOf(route: RouteBreaker | undefined): Breaker | undefined {
    if (route !== undefined && route.phase !== "closed") return route
    return this.phase === "closed" || (route !== undefined && this.#spares(route)) ? undefined : this
  }

  /** `probe` is the origin's probe slot, if this attempt has taken it. */
  enter(route: RouteBreaker | undefined, now: number, isWaiting: boolean, probe?: Ticket): Pass | undefined {
    const judge = this.judgeOf(route)
    const routeTicket = route && judge === route ? route.admit(now, isWaiting) : undefined
    if (route && judge === route && routeTicket === undefined) return undefined
    const ticket = probe ?? (judge === this ? this.admit(now, isWaiting) : this.bypass())
    return ticket && { ticket, route: route && { breaker: route, ticket: routeTicket ?? route.bypass() } }
  }

  leave({ ticket, route }: Pass, health: Health, latencyMs: number, now: number, chance: () => number): void {
    const wasClosed = this.phase === "closed"
    const isOwnFault = route !== undefined && route.breaker.phase !== "closed" && this.isTrouble(health, latencyMs)
    this.settle(ticket, isOwnFault ? "ignored" : health, latencyMs, now, chance)
    if (route === undefined) return
    const { breaker } = route
    const isClosed = this.phase === "closed"
    // What it counted during the outage was the origin's fault.
    if (isClosed && !wasClosed && breaker.phase === "closed") breaker.reset()
    else breaker.settle(route.ticket, health, latencyMs, now, chance, isClosed && !this.isAtThreshold)
    if (health !== "ignored" && !isOwnFault) this.#record(breaker, this.isTrouble(health, latencyMs))
  }

  #spares(route: RouteBreaker): boolean {
    if (this.#opensAtAnyFailure || this.#outcomes < EVIDENCE) return false
    if (route.wouldBeOpen || route.troublesInRow >= EVIDENCE) return false
    return route.isProven ? this.#provenFailing < PROVEN_ROUTES_FAILING : this.#failing < EVIDENCE
  }

  #record(route: RouteBreaker, isTrouble: boolean): void {
    this.#outcomes++
    if (!isTrouble) {
      route.successes++
      this.#run++
      this.#failing = this.#provenFailing = 0
    } else if (route.failedIn !== this.#run) {
      route.failedIn = this.#run
      this.#failing++
      if (route.isProven) this.#provenFailing++
    }
  }
}
