import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { capacityOf, type Rate } from "../../rules/limits/meters.js"
import type { Hold } from "../../rules/limits/Quota.js"
import type { QuotaStatus } from "../../rules/limits/quotaRecords.js"
import { RecentMap } from "../../rules/collections/RecentMap.js"
import type { LimitState } from "../../schemas/ClientState.js"
import type { CallError } from "../../schemas/errors.js"
import type { HttpRateLimiterService } from "../../services/HttpRateLimiterService.js"
import { callOf, stateOf } from "../../schemas/HttpRequest.js"
import { httpError, invalid } from "../failures.js"
import type { Services } from "../state/Services.js"
import { type AttemptRequest, type Stage } from "../state/RequestState.js"
import { flatMapNow } from "../../runtime/instant.js"
import { ask } from "../waiting/guard.js"
import { park } from "../waiting/wait.js"
import { ACTIVITY, type Claim, correctAll, giveBack, hintsFor, refundUnsent } from "./claims.js"
import { stateOfRate, statesOfQuotas } from "./limitStates.js"
import { Quotas, type QuotaTarget, type SharedPauses } from "./Quotas.js"
import { type Place, RateQueues } from "./RateQueues.js"

const RATES_SHOWN = 1000

/** What holds an attempt up: one of its claims or, without one, the server's quota. */
interface Obstacle extends Hold {
  readonly claim?: Claim | undefined
  /** What it must queue for first, if this is only an estimate of the whole wait. */
  readonly nearest?: Obstacle | undefined
}

/** A hold that is due a scout lets an attempt through, unless that is only a hedge. */
const stops = (request: AttemptRequest, hold: Hold | undefined): hold is Hold =>
  hold !== undefined && (hold.scoutMs !== 0 || stateOf(request).attempt.isHedge)

/** Sleeps for `ms`, or until the place is woken. */
const waitInPlace = (request: AttemptRequest, place: Place, ms: number): Effect.Effect<void, CallError> =>
  park(
    request,
    ACTIVITY,
    (wake) => {
      place.onWake = wake.now
      if (place.isWoken) wake.now()
      else if (ms < Infinity) wake.after(ms)
    },
    () => (place.onWake = undefined)
  )

/**
 * Holds attempts until every limit lets them leave: the client's rates, the call's own, and the server's. All are
 * taken at the moment of leaving, since a place that was booked ahead could pile up behind a pause and leave in a burst.
 */
export class RateLimits {
  readonly #limiters: Services["limiters"]
  readonly #shared: SharedPauses | undefined
  /** Keeps the calls' own limits. A shared one is preferred, or adding a local rate would split them by process. */
  readonly #innermost: HttpRateLimiterService
  readonly #queues = new RateQueues()
  readonly #quotas: Quotas
  readonly #seen = new RecentMap<Pick<Claim, "limiter" | "rate">>(RATES_SHOWN)

  constructor({ limiters, sharedPauses, platform }: Services) {
    this.#limiters = limiters
    this.#shared = sharedPauses
    this.#innermost = sharedPauses?.innermost ?? limiters.at(-1) ?? limiters[0]
    this.#quotas = new Quotas(this.#queues, platform.digest, sharedPauses)
  }

  readonly stage: Stage<AttemptRequest> = (next) => (request) => {
    const { call, attempt } = stateOf(request)
    if (!call.settings.limits.isOn) return next(request)
    const target = this.#quotas.targetOf(request)
    const claims = this.#claimsOf(request)
    if (claims.length === 0 && this.#shared === undefined) {
      const quotaStatus = this.#quotas.statusOf(target, attempt.startedAt)
      if (quotaStatus.hold === undefined && this.#queues.size(quotaStatus.queue) === 0) {
        this.#quotas.take(target, quotaStatus, attempt.startedAt)
        return next(request)
      }
    }
    const tooCostly = claims.find(({ rate, cost }) => cost > capacityOf(rate))
    if (tooCostly) {
      return Effect.fail(
        invalid(request, `a cost of ${String(tooCostly.cost)} can never fit the limit "${tooCostly.rate.key}"`)
      )
    }
    const sent = Effect.flatMap(this.#acquire(target, claims), () => next(request))
    if ((call.isStream && !call.settings.isBridged) || !claims.some(({ actualCost }) => actualCost)) return sent
    return Effect.tap(sent, (response) => correctAll(request, claims, response, this.#queues))
  }

  state(now: number): Effect.Effect<ReadonlyArray<LimitState>> {
    const fixed = Effect.forEach(this.#seen.entries(), ([, claim]) => stateOfRate(claim, this.#queues, now))
    return Effect.map(fixed, (rates) => [...rates, ...statesOfQuotas(this.#quotas.book, this.#queues, now)])
  }

  charge(rate: Rate, cost: number, now: number): Effect.Effect<void> {
    // When a refund was spent is unknown. Taking it off the oldest spending errs on the safe side.
    const agoMs = cost < 0 && rate._tag === "SlidingWindow" ? Math.max(0, rate.perMs - 1) : 0
    this.#seen.obtain(rate.key, () => ({ limiter: this.#innermost, rate }))
    return Effect.map(this.#innermost.adjust(rate, cost, agoMs, now), () => {
      this.#queues.wakeFirst(rate.key)
    })
  }

  get reset(): Effect.Effect<void> {
    return Effect.map(Effect.all(this.#limiters.map((limiter) => limiter.reset)), () => {
      for (const { quota } of this.#quotas.book.all()) quota.reset()
      this.#queues.wakeEveryFirst()
    })
  }

  #claimsOf(request: AttemptRequest): Array<Claim> {
    const claims: Array<Claim> = []
    for (const limiter of this.#limiters) {
      for (const rate of limiter.rates(request.url))
        claims.push({ limiter, rate, cost: 1, actualCost: undefined, isOwn: false, takenAt: undefined })
    }
    for (const own of callOf(request).settings.limits.own)
      claims.push({ ...own, limiter: this.#innermost, isOwn: true, takenAt: undefined })
    for (const { limiter, rate } of claims) this.#seen.obtain(rate.key, () => ({ limiter, rate }))
    return claims
  }

  #acquire(target: QuotaTarget, claims: ReadonlyArray<Claim>): Effect.Effect<void, CallError> {
    const { request, caller } = target
    const { call, attempt } = stateOf(request)
    const queues = this.#queues
    const deadline = call.deadlineOf(request)
    const costs = claims.map(({ rate, cost }) => [rate.key, cost] as const)
    const place = queues.place({ caller, quota: caller, deadline, costs })
    attempt.onSettled(({ response }) => {
      queues.leave(place)
      if (response === undefined) refundUnsent(request, claims, queues)
    })

    const turn = (isFirstTurn: boolean): Effect.Effect<void, CallError> => {
      place.isWoken = false
      const { hold, queue } = this.#quotas.statusOf(target, call.now())
      queues.move(place, queue)
      // Those ahead of a scout may be of a route that cannot send one.
      const isScout = hold !== undefined && !stops(request, hold)
      const behind = isScout ? undefined : this.#behindOthers(request, claims, place, hold, isFirstTurn)
      return Effect.flatMap(behind ?? this.#take(target, claims, place), (obstacle) => {
        if (obstacle === undefined) return Effect.sync(() => queues.leave(place))
        const { claim, isCertain, scoutMs } = obstacle
        const delay = Duration.millis(Math.ceil(obstacle.ms))
        if (attempt.isHedge || (isCertain && call.now() + (scoutMs ?? obstacle.ms) >= deadline)) {
          const description = claim
            ? `the limit "${call.redactor.credentials(claim.rate.key)}" holds it`
            : "the server's rate limit holds it"
          return Effect.fail(httpError(request, { _tag: "RateLimited", retryIn: delay, description }, true))
        }
        stateOf(request).attempt.throttledAt ??= call.now()
        if (isFirstTurn) call.emit(request, { _tag: "Throttle", source: claim ? "limit" : "server", delay })
        const nearest = obstacle.nearest ?? obstacle
        queues.join(nearest.claim?.rate.key ?? place.needs.quota, place)
        const sleepMs = nearest.scoutMs ?? (isScout || queues.isFirst(place) ? nearest.ms : Infinity)
        const parked = waitInPlace(request, place, sleepMs)
        // A tenant who is out of quota must not take every permit. A rate of the whole client holds everyone anyway.
        const isOwn = nearest.claim?.isOwn === true
        return Effect.flatMap(isOwn && attempt.withoutPermit ? attempt.withoutPermit(parked) : parked, () =>
          turn(false)
        )
      })
    }
    return turn(true)
  }

  /** If the server holds everyone, or someone came earlier: the least that this attempt will have to wait. */
  #behindOthers(
    request: AttemptRequest,
    claims: ReadonlyArray<Claim>,
    place: Place,
    hold: Hold | undefined,
    isNewcomer: boolean
  ): Effect.Effect<Obstacle, CallError> | undefined {
    const { call, attempt } = stateOf(request)
    const queues = this.#queues
    const now = call.now()
    const blocker = hold ? place.needs.quota : queues.blockerOf(place)
    if (blocker === undefined) return undefined
    const nearest: Obstacle = hold ?? {
      ms: 0,
      isCertain: false,
      claim: claims.find(({ rate }) => rate.key === blocker)
    }
    // How much is ahead is known only for a newcomer, who is behind everyone.
    if (!isNewcomer || attempt.isHedge) return Effect.succeed(nearest)

    const estimates = claims.map((claim) => {
      const { limiter, rate } = claim
      const cost = queues.costAhead(rate.key, place) + claim.cost
      const estimate = ask(request, ACTIVITY, () => limiter.waitFor(rate, cost, now, hintsFor(request, now)))
      return Effect.map(estimate, (ms): Obstacle => ({ ms, isCertain: true, claim, nearest }))
    })
    // It takes its place before asking, so that those who come while a store answers count it too.
    queues.join(blocker, place)
    return Effect.map(Effect.all(estimates), (waits) =>
      waits.reduce(
        (longest, each) => (each.ms > (longest.isCertain ? (longest.scoutMs ?? longest.ms) : 0) ? each : longest),
        nearest
      )
    )
  }

  /** Takes the claims, unless another process has been told to pause. */
  #take(
    target: QuotaTarget,
    claims: ReadonlyArray<Claim>,
    place: Place
  ): Effect.Effect<Obstacle | undefined, CallError> {
    if (this.#shared === undefined) return this.#takeAll(target, claims, place)
    const { request } = target
    const call = callOf(request)
    const hints = hintsFor(request, call.now(), place.lane?.places.size)
    return Effect.flatMap(this.#shared.hear(this.#quotas, this.#queues, target, hints), () => {
      const hold = this.#holdOn(target, place)
      return hold ? Effect.succeed(hold) : this.#takeAll(target, claims, place)
    })
  }

  /** Looks anew, as much may have changed while a store answered. `onFree` runs if nothing holds the attempt. */
  #holdOn(
    target: QuotaTarget,
    place: Place,
    onFree?: (quotaStatus: QuotaStatus, now: number) => void
  ): Hold | undefined {
    const now = callOf(target.request).now()
    const quotaStatus = this.#quotas.statusOf(target, now)
    if (!stops(target.request, quotaStatus.hold)) {
      onFree?.(quotaStatus, now)
      return undefined
    }
    this.#queues.move(place, quotaStatus.queue)
    return quotaStatus.hold
  }

  /** Takes every claim or none. The one that it queued for goes first, as the likeliest to refuse. */
  #takeAll(
    target: QuotaTarget,
    claims: ReadonlyArray<Claim>,
    place: Place
  ): Effect.Effect<Obstacle | undefined, CallError> {
    const { request } = target
    const queuedFor = place.lane?.key
    const ordered = claims.toSorted((a, b) => Number(b.rate.key === queuedFor) - Number(a.rate.key === queuedFor))
    const stopAt = (obstacle: Obstacle): Effect.Effect<Obstacle, CallError> =>
      Effect.as(
        Effect.forEach(ordered, (claim) => giveBack(request, claim)),
        obstacle
      )

    const takeFrom = (index: number): Effect.Effect<Obstacle | undefined, CallError> => {
      const claim = ordered[index]
      if (claim === undefined) {
        const hold = this.#holdOn(target, place, (quotaStatus, now) => this.#quotas.take(target, quotaStatus, now))
        return hold ? stopAt(hold) : Effect.succeed(undefined)
      }
      const { limiter, rate, cost } = claim
      const now = callOf(request).now()
      const hints = hintsFor(request, now, place.lane?.costs.get(rate.key))
      const take = (): Effect.Effect<number> =>
        flatMapNow(limiter.take(rate, cost, now, hints), (ms) => {
          if (!(ms > 0)) claim.takenAt = now
          return Effect.succeed(ms)
        })
      return Effect.flatMap(ask(request, ACTIVITY, take), (ms) =>
        ms > 0 ? stopAt({ ms, isCertain: true, claim }) : takeFrom(index + 1)
      )
    }
    return takeFrom(0)
  }
}
