import { type Guess, RouteGuesses } from "./RouteGuesses.js"
import { CHECK_MS, type Hold, SCOUT_MS } from "./Quota.js"
import { Flight, Announced, Caller, type Gate, Gates, Pausable, Route } from "./quotaRecords.js"
import type { Answer, QuotaStatus, Target } from "./quotaRecords.js"
import type { QuotaScope } from "./quotaScope.js"

/** Up to twice as many of each kind are remembered, besides those in use, and as many again that must wait. */
const KEPT = 10_000
const ONE_QUOTA: QuotaScope = { label: "", isNamed: true }

/** What an answer has changed. */
export interface QuotaUpdate {
  readonly route: Route
  /** The quota that it told of. */
  readonly announced: Announced | undefined
  /** The gate of its URL, if it was throttled without a scope. */
  readonly refused: Pausable | undefined
  readonly pausesCaller: boolean
  /** Waiters may be standing in the wrong queue, or for nothing. */
  readonly isUnexpected: boolean
}

const waitOf = (hold: Hold): number => hold.scoutMs ?? hold.ms
const weightOf = (hold: Hold): number => (waitOf(hold) === 0 ? -1 : hold.isCertain ? waitOf(hold) : 0)

/** Of equals, the first: one that is due a scout yields to any other, and an uncertain one to a certain one. */
const stricter = (a: Hold | undefined, b: Hold | undefined): Hold | undefined =>
  a && b ? (weightOf(b) > weightOf(a) ? b : a) : (a ?? b)

/** A scout of a narrow pause does not wait for a wider one. */
const within = (narrow: Hold | undefined, wide: Hold | undefined): Hold | undefined =>
  narrow?.scoutMs === 0 ? narrow : stricter(narrow, wide)

type Pauses = Pick<QuotaStatus, "caller" | "route" | "url">

/** The narrowest first. */
const pausesOf = ({ caller, route, url }: Pauses): ReadonlyArray<Pausable> =>
  url ? [url, route, caller] : [route, caller]

const pauseIn = ({ outcome, askedMs, news }: Answer): number | undefined => {
  if (outcome !== "throttled") return undefined
  return askedMs ?? (news && !news.remaining ? (news.refillMs ?? news.resetMs) : undefined)
}

/** A 429 with plenty left is about some other limit, unless the vendor counts in several units or per bucket. */
const saysScope = ({ news, scope }: Answer): boolean =>
  news?.remaining === 0 || scope?.split !== undefined || (scope?.isNamed === true && news?.remaining === undefined)

/**
 * Which announced quota each route belongs to. A request passes the pauses of its URL, its route and its caller,
 * and the quota that the route's answers name.
 *
 * - Routes whose responses name one quota share it. Those that give only counts share one if their limit is the same,
 *   until one reports more than it could have left. A route that gives neither is under no quota.
 * - A new route joins the quota that its neighbours were under. In doubt, it sends one scout.
 * - A 429 without a scope pauses its URL to the end, and its route and caller until a scout of theirs gets through.
 *   Once others have been served between the 429s of a URL or route, those pause it alone.
 */
export class QuotaBook {
  readonly #callers = new Gates<Caller>(KEPT)
  readonly #routes = new Gates<Route>(KEPT)
  readonly #urls = new Gates<Pausable>(KEPT)
  readonly #quotas = new Gates<Announced>(KEPT)
  readonly #kin = new RouteGuesses<Announced | undefined>(KEPT)
  #sent = 0

  all(): ReadonlyArray<Gate> {
    return [...this.#callers.all(), ...this.#routes.all(), ...this.#urls.all(), ...this.#quotas.all()]
  }

  /** `patienceMs` is how long the request can wait. */
  statusOf(target: Target, patienceMs: number, now: number): QuotaStatus {
    const caller = this.#callers.obtain(target.caller, () => new Caller(target.caller))
    const route = this.#routeOf(caller, target)
    const guess = route.hasAnswered ? undefined : this.#guess(caller, target)
    const announced = guess?.isFirm && route.quota.inFlight === 0 ? guess.value : route.announced

    const url = route.hasRefusedUrls ? this.#urls.find(urlGateKey(route, target)) : undefined
    const ofUrl = url?.quota.hold(now)
    let own = route.quota.isConfirmed ? route.quota.hold(now) : route.quota.doubtedHold(now, patienceMs)
    const { scoutUntil = -Infinity } = route
    // Until its scout is back, a new route sends no more than would fit the quota of its neighbours.
    if (!announced && now < scoutUntil && guess?.value?.quota.hasRoomFor(route.quota.inFlight + 1, now) === false)
      own ??= { ms: scoutUntil - now, isCertain: false }

    let counted = announced?.quota.hold(now)
    const isSure = (route.hasAnswered && announced?.isNamed === true) || route.isTold(target, now)
    // A scout may be refused, so a request that can wait for the reset does. A mere guess is worth less of its time.
    const spareMs = route.hasAnswered ? patienceMs - SCOUT_MS : patienceMs / 2
    if (counted?.isCertain && !isSure && counted.ms >= Math.min(spareMs, CHECK_MS))
      counted = announced?.quota.hold(now, now)

    const paused = within(ofUrl, within(own, caller.quota.doubtedHold(now, patienceMs)))
    const queue = (url && ofUrl ? url : own ? route : (announced ?? caller)).key
    return { target, caller, route, url, announced, hold: stricter(paused, counted), queue }
  }

  take(status: QuotaStatus, now: number): Flight {
    const { caller, route, url, announced } = status
    const ticket = ++this.#sent
    const isFirstOfRoute = !route.hasAnswered && route.quota.inFlight === 0
    if (isFirstOfRoute) route.scoutUntil = now + SCOUT_MS
    announced?.quota.take(ticket, now)
    // It is a scout of the narrowest pause alone, as its refusal would say nothing of the wider ones.
    let isPast = false
    for (const { quota } of pausesOf({ caller, route, url })) {
      if (isPast) quota.inFlight++
      else quota.take(ticket, now)
      isPast ||= quota.isHeld(now)
    }
    const flight = new Flight(status, ticket, isFirstOfRoute)
    if (announced === undefined) caller.loose.add(flight)
    return flight
  }

  /** A request has ended, with or without an answer. */
  settle(flight: Flight, wasSent: boolean, answer: Answer | undefined, now: number): QuotaUpdate {
    const { target, caller, ticket, announced: counted } = flight
    caller.loose.delete(flight)
    const isOneQuota = target.route === ""
    if (!isOneQuota) caller.split ??= answer?.scope?.split
    const route = caller.split ? this.#routeOf(caller, target) : flight.route
    const pauseMs = answer && pauseIn(answer)
    const isScoped = pauseMs !== undefined && (isOneQuota || (answer !== undefined && saysScope(answer)))
    const isServed = answer?.outcome === "success" || answer?.outcome === "served"

    let announced: Announced | undefined
    if (answer && (isScoped || answer.news?.remaining !== undefined)) {
      const news = isScoped && answer.askedMs !== undefined ? { remaining: 0, resetMs: pauseMs } : answer.news
      const scope = isOneQuota ? ONE_QUOTA : (answer.scope ?? ONE_QUOTA)
      announced = this.#quotaFor(flight, route, scope, news?.remaining ?? 0, now)
      announced.quota.learn(ticket, this.#sent, news, isScoped ? pauseMs : 0, now)
      announced.lastReporter = route.key
      const hold = announced.quota.hold(now)
      if (hold?.isCertain && !news?.remaining) route.tell(target, now + hold.ms, now)
      this.#assign(flight, route, announced)
    }
    const isThrough = announced === undefined && isServed && counted?.quota.isScout(ticket) === true
    // Only a route that is known to be under a hold can disprove it.
    if (isThrough && (isOneQuota || route.isTold(target, now)))
      counted.quota.learn(ticket, this.#sent, undefined, 0, now)
    // Some servers announce only now and then, so a route stays under its quota until that runs out.
    const isUnder = isOneQuota || (route.announced?.quota.isCurrent(now) === true && !isThrough)
    if (announced === undefined && answer?.outcome === "success" && !isUnder) this.#assign(flight, route, undefined)

    const isElsewhere = route.hasAnswered && route.announced !== counted
    if (counted && counted === announced) counted.quota.inFlight--
    else counted?.quota.release(ticket, !wasSent ? "unsent" : isElsewhere ? "elsewhere" : "spent", now)

    const refused = pauseMs !== undefined && !isScoped ? this.urlOf(route, target) : undefined
    const gates = { caller, route, url: refused ?? flight.url }
    const pausesCaller = refused !== undefined && this.#pause(pausesOf(gates), ticket, pauseMs ?? 0, now)
    if (isServed || isScoped)
      for (const { quota } of pausesOf(gates)) quota.learn(ticket, this.#sent, undefined, 0, now)
    if (isServed) {
      caller.noteServed(route, ticket)
      route.noteServed(flight.url, ticket)
      if (flight.url) flight.url.refusedAfter = Infinity
    }
    for (const { quota } of pausesOf(flight)) quota.release(ticket, wasSent ? "spent" : "unsent", now)
    if (refused || announced) this.keep({ ...gates, announced }, now)
    const isUnexpected = flight.isScout || (counted !== undefined && isElsewhere)
    return { route, announced, refused, pausesCaller, isUnexpected }
  }

  /** The gate of a URL that has been refused. */
  urlOf(route: Route, target: Target): Pausable {
    const key = urlGateKey(route, target)
    route.hasRefusedUrls = true
    return this.#urls.obtain(key, () => new Pausable(key, route.shown))
  }

  /** Protects the gates that hold requests from being forgotten. */
  keep({ caller, route, url, announced }: Pauses & Pick<QuotaStatus, "announced">, now: number): void {
    const isSpent = announced?.quota.hold(now)?.isCertain === true
    if (isSpent) this.#quotas.keep(announced)
    if (url) this.#urls.keep(url)
    if (isSpent || url || route.quota.isCurrent(now)) this.#routes.keep(route)
    if (isSpent || caller.quota.isCurrent(now)) this.#callers.keep(caller)
  }

  /** Pauses each gate in turn, up to one that is known to be refused alone. Gives whether that reached the widest. */
  #pause(gates: ReadonlyArray<Pausable>, ticket: number, ms: number, now: number): boolean {
    return gates.every((gate, index) => {
      gate.quota.learn(ticket, this.#sent, undefined, ms, now)
      gate.refusedAfter = Math.min(gate.refusedAfter, this.#sent)
      return gates[index + 1]?.isServedBeside(gate) !== true
    })
  }

  /** The caller's key, with the model or channel if its server counts them apart. */
  #ownerOf({ key, split }: Caller, target: Target): string {
    const part = split ? target.part(split) : ""
    return part === "" ? key : `${key} ${part}`
  }

  #routeOf(caller: Caller, target: Target): Route {
    const owner = this.#ownerOf(caller, target)
    const { latest } = caller
    // A key that the table has met before needs no hashing.
    const key =
      latest?.owner === owner && latest.route === target.route ? latest.key : routeGateKey(owner, target.route)
    if (key !== latest?.key) caller.latest = { owner, route: target.route, key }
    return this.#routes.obtain(key, () => {
      const route = new Route(key, owner)
      if (target.route === "") {
        route.hasAnswered = true
        route.announced = this.#labelled(owner, ONE_QUOTA)
      }
      return route
    })
  }

  #guess(caller: Caller, target: Target): Guess<Announced | undefined> | undefined {
    return caller.hasQuotas ? this.#kin.guess(this.#ownerOf(caller, target), target.route) : undefined
  }

  #labelled(owner: string, { label, isNamed }: QuotaScope, suffix = ""): Announced {
    const key = `${owner}\nquota ${label}${suffix}`
    const shown = isNamed && label !== "" ? `${owner} ${label}` : owner
    return this.#quotas.obtain(key, () => Object.assign(new Announced(key, shown), { label, isNamed }))
  }

  /** Routes that give the same limit and no name share a quota, until their counts show that they do not. */
  #quotaFor({ caller, target, ticket }: Flight, route: Route, scope: QuotaScope, left: number, now: number): Announced {
    const owner = this.#ownerOf(caller, target)
    if (scope.isNamed) return this.#labelled(owner, scope)
    const fits = (other: Announced | undefined): other is Announced =>
      other?.label === scope.label &&
      (other.lastReporter === route.key || !other.quota.contradicts(ticket, left, scope.limit, now))
    const current = route.announced
    if (fits(current)) return current
    const others = [this.#guess(caller, target)?.value, this.#labelled(owner, scope)]
    return others.find(fits) ?? this.#labelled(owner, scope, ` ${route.key} ${String(ticket)}`)
  }

  /** Puts a route under a quota, or none, along with the requests in flight that now seem to be under it. */
  #assign({ caller, target, route: leftAs }: Flight, route: Route, announced: Announced | undefined): void {
    if (route.hasAnswered && route.announced === announced) return
    caller.hasQuotas ||= announced !== undefined
    const isNowFirm = caller.hasQuotas && this.#kin.vote(this.#ownerOf(caller, target), target.route, announced)
    route.hasAnswered = true
    route.announced = announced
    if (announced === undefined || !(isNowFirm || leftAs.quota.inFlight > 1)) return
    for (const other of caller.loose.toArray()) {
      const guess = isNowFirm && other.isFirstOfRoute ? this.#guess(caller, other.target) : undefined
      const isKin = guess?.isFirm === true && guess.value === announced
      if (!isKin && (other.route !== leftAs || this.#routeOf(caller, other.target) !== route)) continue
      caller.loose.delete(other)
      other.announced = announced
      announced.quota.inFlight++
    }
  }
}

export const urlGateKey = (route: Route, target: Target): string => `${route.key}\n${target.url()}`

export const routeGateKey = (owner: string, route: string): string => `${owner}\n${route}`
