import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { capacityOf, type Rate } from "../../rules/meters.js"
import type { Hold } from "../../rules/Quota.js"
import { RecentMap } from "../../rules/RecentMap.js"
import type { LimitState } from "../../schemas/ClientState.js"
import type { CallError } from "../../schemas/errors.js"
import { TripKey } from "../../schemas/HttpRequest.js"
import type { ResponseValue } from "../../schemas/ResponseValue.js"
import type { OwnLimit } from "../../schemas/settings/Settings.js"
import type { HttpRateLimiterService, LimiterHints } from "../../services/HttpRateLimiter.js"
import { httpError, invalid } from "../runtime/failures.js"
import type { Parts } from "../runtime/Parts.js"
import { alarm } from "../runtime/Timer.js"
import { type AttemptRequest, callOf, type Stage } from "../runtime/Trip.js"
import { ask, settle, wait } from "../runtime/wait.js"
import { Quotas } from "./Quotas.js"
import { type Place, RateQueues } from "./RateQueues.js"

const ACTIVITY = "the rate limiter"
const RATES_SHOWN = 1000
/** How much of the time that a call has left may go to one question to a store. */
const PATIENCE = 0.1

interface Claim extends OwnLimit {
  readonly limiter: HttpRateLimiterService
  takenAt: number
}

/** What holds an attempt up: one of its claims or, without one, the server's quota. */
interface Obstacle extends Hold {
  readonly claim?: Claim | undefined
  /** What it must queue for first, if this is only an estimate of the whole wait. */
  readonly nearest?: Obstacle | undefined
}

const hintsFor = (request: AttemptRequest, now: number, queuedCost = 0): LimiterHints => ({
  patienceMs: Math.max(0, callOf(request).deadlineOf(request) - now) * PATIENCE,
  queuedCost
})

const adjust = (
  request: AttemptRequest,
  { limiter, rate, takenAt }: Claim,
  cost: number
): Effect.Effect<void, CallError> => {
  const now = callOf(request).now()
  return ask(request, ACTIVITY, limiter, () => limiter.adjust(rate, cost, now - takenAt, now, hintsFor(request, now)))
}

/** Sleeps for `ms`, or until the place is woken. */
const park = (request: AttemptRequest, place: Place, ms: number): Effect.Effect<void, CallError> =>
  wait(request, ACTIVITY, (done) => {
    const { timer } = callOf(request)
    const stop = (): void => {
      timer.clear(due)
      place.onWake = undefined
    }
    const wake = (): void => {
      if (timer.isClosed) return
      stop()
      done(Effect.void)
    }
    const due = alarm(wake)
    place.onWake = wake
    if (place.isWoken) wake()
    else if (ms < Infinity) timer.set(due, timer.now() + ms)
    return stop
  })

/**
 * Holds attempts until every limit lets them leave: the client's rates, the call's own, and the server's. All are
 * taken at the moment of leaving, since a place that was booked ahead could pile up behind a pause and leave in a burst.
 */
export class RateLimits {
  readonly #limiters: Parts["limiters"]
  /** Those that share pauses with other processes. */
  readonly #sharers: ReadonlyArray<HttpRateLimiterService>
  /** Keeps the calls' own limits. A shared one is preferred, or adding a local rate would split them by process. */
  readonly #nearest: HttpRateLimiterService
  readonly #queues = new RateQueues()
  readonly #quotas: Quotas
  readonly #seen = new RecentMap<Claim>(RATES_SHOWN)

  constructor({ limiters, platform }: Parts) {
    this.#limiters = limiters
    this.#sharers = limiters.filter((limiter) => limiter.pausedFor !== undefined)
    this.#nearest = this.#sharers.at(-1) ?? limiters.at(-1) ?? limiters[0]
    this.#quotas = new Quotas(this.#queues, platform.digest, this.#sharers)
  }

  readonly stage: Stage<AttemptRequest> = (next) => (request) => {
    const { call, attempt } = request[TripKey]
    if (!call.settings.limits.isOn) return next(request)
    const keyed = this.#quotas.of(request)
    const claims = this.#claimsOf(request)
    const isFree = claims.length === 0 && this.#sharers.length === 0
    if (isFree && this.#queues.size(keyed.key) === 0 && !keyed.quota.hold(attempt.startedAt)) {
      this.#quotas.take(request, keyed, attempt.startedAt)
      return next(request)
    }
    const tooCostly = claims.find(({ rate, cost }) => cost > capacityOf(rate))
    if (tooCostly) {
      return Effect.fail(
        invalid(request, `a cost of ${String(tooCostly.cost)} can never fit the limit "${tooCostly.rate.key}"`)
      )
    }
    const sent = Effect.flatMap(this.#acquire(request, keyed.key, claims), () => next(request))
    if (call.isStream || !claims.some(({ actualCost }) => actualCost)) return sent
    return Effect.tap(sent, (response) => Effect.forEach(claims, (claim) => this.#correct(request, claim, response)))
  }

  state(now: number): Effect.Effect<ReadonlyArray<LimitState>> {
    const entry = (key: string, source: LimitState["source"], ms: number): LimitState => ({
      key,
      source,
      queued: this.#queues.size(key),
      retryIn: Duration.millis(Math.ceil(ms))
    })
    const announced = this.#quotas.all().map(({ key, quota }) => entry(key, "server", quota.hold(now)?.ms ?? 0))
    const fixed = Effect.forEach(this.#seen.entries(), ([key, { limiter, rate }]) =>
      Effect.map(limiter.waitFor(rate, Math.min(1, capacityOf(rate)), now), (ms) => entry(key, "limit", ms))
    )
    const isHolding = ({ queued, retryIn }: LimitState): boolean => queued > 0 || !Duration.isZero(retryIn)
    return Effect.map(fixed, (rates) => [...rates, ...announced.filter(isHolding)])
  }

  charge(rate: Rate, cost: number, now: number): Effect.Effect<void> {
    // When a refund was spent is unknown. Taking it off the oldest spending errs on the safe side.
    const agoMs = cost < 0 && rate._tag === "SlidingWindow" ? Math.max(0, rate.perMs - 1) : 0
    return Effect.map(this.#nearest.adjust(rate, cost, agoMs, now), () => {
      this.#queues.wakeFirst(rate.key)
    })
  }

  get reset(): Effect.Effect<void> {
    return Effect.map(Effect.all(this.#limiters.map((limiter) => limiter.reset)), () => {
      for (const { quota } of this.#quotas.all()) quota.reset()
      this.#queues.wakeEveryFirst()
    })
  }

  #claimsOf(request: AttemptRequest): Array<Claim> {
    const claims: Array<Claim> = []
    for (const limiter of this.#limiters) {
      for (const rate of limiter.rates(request.url))
        claims.push({ limiter, rate, cost: 1, actualCost: undefined, takenAt: 0 })
    }
    for (const own of callOf(request).settings.limits.own) claims.push({ ...own, limiter: this.#nearest, takenAt: 0 })
    for (const claim of claims) this.#seen.obtain(claim.rate.key, () => ({ ...claim, actualCost: undefined }))
    return claims
  }

  #acquire(request: AttemptRequest, quota: string, claims: ReadonlyArray<Claim>): Effect.Effect<void, CallError> {
    const { call, attempt } = request[TripKey]
    const queues = this.#queues
    const deadline = call.deadlineOf(request)
    const place = queues.place({ quota, deadline, costs: claims.map(({ rate, cost }) => [rate.key, cost]) })
    attempt.onSettled(() => {
      queues.leave(place)
    })

    const turn = (isFirstTurn: boolean): Effect.Effect<void, CallError> => {
      place.isWoken = false
      const tried = this.#behindOthers(request, claims, place) ?? this.#sharedPause(request, claims, place)
      return Effect.flatMap(tried, (obstacle) => {
        if (obstacle === undefined) return Effect.sync(() => queues.leave(place))
        const { claim, isCertain } = obstacle
        const delay = Duration.millis(Math.ceil(obstacle.ms))
        if (attempt.isHedge || (isCertain && call.now() + obstacle.ms >= deadline)) {
          const description = claim
            ? `the limit "${call.redactor.credentials(claim.rate.key)}" holds it`
            : "the server's rate limit holds it"
          return Effect.fail(httpError(request, { _tag: "RateLimited", retryIn: delay, description }, true))
        }
        request[TripKey].attempt.throttledAt ??= call.now()
        if (isFirstTurn) call.emit(request, { _tag: "Throttle", source: claim ? "limit" : "server", delay })
        const nearest = obstacle.nearest ?? obstacle
        queues.join(nearest.claim?.rate.key ?? quota, place)
        const sleepMs = queues.isFirst(place) ? nearest.ms : Infinity
        const parked = park(request, place, sleepMs)
        // A tenant who is out of quota must not take every permit. A rate of the whole client holds everyone anyway.
        const isOwn = call.settings.limits.own.some(({ rate }) => rate === nearest.claim?.rate)
        return Effect.flatMap(isOwn && attempt.stepAside ? attempt.stepAside(parked) : parked, () => turn(false))
      })
    }
    return turn(true)
  }

  /** If the server holds everyone, or someone came earlier: the least that this attempt will have to wait. */
  #behindOthers(
    request: AttemptRequest,
    claims: ReadonlyArray<Claim>,
    place: Place
  ): Effect.Effect<Obstacle, CallError> | undefined {
    const { call, attempt } = request[TripKey]
    const queues = this.#queues
    const now = call.now()
    const hold = this.#quotas.of(request).quota.hold(now)
    const blocker = hold ? place.needs.quota : queues.blockerOf(place)
    if (blocker === undefined) return undefined
    const nearest: Obstacle = hold ?? {
      ms: 0,
      isCertain: false,
      claim: claims.find(({ rate }) => rate.key === blocker)
    }
    // How much is ahead is known only for a newcomer, who is behind everyone.
    if (place.lane !== undefined || attempt.isHedge) return Effect.succeed(nearest)

    const estimates = claims.map((claim) => {
      const { limiter, rate } = claim
      const cost = queues.costAhead(rate.key, place) + claim.cost
      const estimate = ask(request, ACTIVITY, limiter, () => limiter.waitFor(rate, cost, now, hintsFor(request, now)))
      return Effect.map(estimate, (ms): Obstacle => ({ ms, isCertain: true, claim, nearest }))
    })
    // It takes its place before asking, so that those who come while a store answers count it too.
    queues.join(blocker, place)
    return Effect.map(Effect.all(estimates), (waits) =>
      waits.reduce((longest, each) => (each.ms > (longest.isCertain ? longest.ms : 0) ? each : longest), nearest)
    )
  }

  /** Takes the claims, unless another process has been told to pause. */
  #sharedPause(
    request: AttemptRequest,
    claims: ReadonlyArray<Claim>,
    place: Place,
    index = 0
  ): Effect.Effect<Obstacle | undefined, CallError> {
    const limiter = this.#sharers[index]
    if (limiter === undefined) return this.#takeAll(request, claims, place)
    const call = callOf(request)
    const hints = hintsFor(request, call.now(), place.lane?.places.size)
    const asked = ask(
      request,
      ACTIVITY,
      limiter,
      () => limiter.pausedFor?.(place.needs.quota, hints) ?? Effect.succeed(0)
    )
    return Effect.flatMap(asked, (ms) => {
      if (!(ms > 0)) return this.#sharedPause(request, claims, place, index + 1)
      this.#quotas.pause(request, ms, call.now())
      return Effect.succeed<Obstacle | undefined>({ ms, isCertain: true })
    })
  }

  /** Takes every claim or none. The one that it queued for goes first, as the likeliest to refuse. */
  #takeAll(
    request: AttemptRequest,
    claims: ReadonlyArray<Claim>,
    place: Place
  ): Effect.Effect<Obstacle | undefined, CallError> {
    const call = callOf(request)
    const queuedFor = place.lane?.key
    const ordered = claims.toSorted((a, b) => Number(b.rate.key === queuedFor) - Number(a.rate.key === queuedFor))
    const giveBack = (count: number, obstacle: Obstacle): Effect.Effect<Obstacle, CallError> =>
      Effect.as(
        Effect.forEach(ordered.slice(0, count), (claim) => adjust(request, claim, -claim.cost)),
        obstacle
      )

    const takeFrom = (index: number): Effect.Effect<Obstacle | undefined, CallError> => {
      const claim = ordered[index]
      const now = call.now()
      if (claim === undefined) {
        // Looked up anew, as an idle quota may be forgotten during a wait.
        const keyed = this.#quotas.of(request)
        const hold = keyed.quota.hold(now)
        if (hold !== undefined) return giveBack(index, hold)
        this.#quotas.take(request, keyed, now)
        return Effect.succeed(undefined)
      }
      const { limiter, rate, cost } = claim
      claim.takenAt = now
      const hints = hintsFor(request, now, place.lane?.costs.get(rate.key))
      return Effect.flatMap(
        ask(request, ACTIVITY, limiter, () => limiter.take(rate, cost, now, hints)),
        (ms) => (ms > 0 ? giveBack(index, { ms, isCertain: true, claim }) : takeFrom(index + 1))
      )
    }
    return takeFrom(0)
  }

  /** The response has been paid for, so no failure to count it may lose it. */
  #correct(request: AttemptRequest, claim: Claim, response: ResponseValue): Effect.Effect<void> {
    const answer = Effect.try(() => claim.actualCost?.(response))
    const cost = Effect.flatMap(answer, (given) => settle(request, "actualCost", given))
    return Effect.ignore(
      Effect.flatMap(cost, (actual) => {
        if (actual === undefined || !(actual >= 0 && actual < Infinity) || actual === claim.cost) return Effect.void
        return Effect.map(adjust(request, claim, actual - claim.cost), () => {
          this.#queues.wakeFirst(claim.rate.key)
        })
      })
    )
  }
}
