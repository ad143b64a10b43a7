import * as Effect from "effect/Effect"
import { chanceIn, contextOf, currentFiber } from "../../runtime/fiber.js"
import { Counts } from "../../rules/limits/Counts.js"
import { capacityOf, makeMeter, type Meter, type Rate, Window } from "../../rules/limits/meters.js"
import type { HttpRateLimiterService } from "../../services/HttpRateLimiter.js"

const METERS_KEPT = 2500

const chanceFor = ({ _tag }: Rate): number =>
  _tag === "Spacing" ? chanceIn(currentFiber(), contextOf(currentFiber())) : 0

const limiterOf = (rates: HttpRateLimiterService["rates"], make: (rate: Rate) => Meter): HttpRateLimiterService => {
  let latest = 0
  const meters = new Counts(METERS_KEPT, make, (meter) => meter.restedAt > latest)
  const meterOf = (rate: Rate, now: number): Meter => {
    latest = now
    return meters.of(rate)
  }

  return {
    rates,
    take: (rate, cost, now) =>
      Effect.sync(() => {
        const meter = meterOf(rate, now)
        const waitMs = meter.waitFor(cost, now, capacityOf(rate))
        if (waitMs === 0) meter.spend(cost, now, chanceFor(rate))
        return waitMs
      }),
    waitFor: (rate, cost, now) => Effect.sync(() => meterOf(rate, now).waitFor(cost, now, capacityOf(rate))),
    remaining: (rate, now) => Effect.sync(() => capacityOf(rate) - meterOf(rate, now).used(now)),
    adjust: (rate, cost, agoMs, now) =>
      Effect.sync(() => {
        if (cost < 0) meterOf(rate, now).refund(-cost, now - agoMs, now)
        else if (cost > 0) meterOf(rate, now).spend(cost, now, 0)
      }),
    reset: Effect.sync(() => {
      meters.clear()
    })
  }
}

/** Keeps rates in this process's memory. A rate is forgotten only once that can no longer let it be exceeded. */
export const memoryLimiter = (rates: HttpRateLimiterService["rates"]): HttpRateLimiterService =>
  limiterOf(rates, makeMeter)

/** Keeps the calls' own limits for a client that was given no limiter. Those are all windows. */
export const ownLimiter = (): HttpRateLimiterService =>
  limiterOf(
    () => [],
    (rate) => new Window((rate as Rate & { _tag: "SlidingWindow" }).perMs)
  )
