// What `http.state` shows of the rate limits.
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { capacityOf } from "../../rules/limits/meters.js"
import type { QuotaBook } from "../../rules/limits/QuotaBook.js"
import type { LimitState } from "../../schemas/ClientState.js"
import type { Claim } from "./claims.js"
import type { RateQueues } from "./RateQueues.js"

type Reading = readonly [queued: number, waitMs: number, left: number]

/** Absorbs floating-point dust, which would otherwise cost a whole unit. */
const EPSILON = 1e-6

const stateOf = (key: string, source: LimitState["source"], [queued, waitMs, left]: Reading): LimitState => ({
  key,
  source,
  queued,
  ...(left < Infinity && { remaining: Math.max(0, Math.floor(left + EPSILON)) }),
  retryIn: Duration.millis(Math.ceil(waitMs))
})

export const stateOfRate = (
  { limiter, rate }: Pick<Claim, "limiter" | "rate">,
  queues: RateQueues,
  now: number
): Effect.Effect<LimitState> =>
  Effect.zipWith(
    limiter.waitFor(rate, Math.min(1, capacityOf(rate)), now),
    limiter.remaining?.(rate, now) ?? Effect.succeed(Infinity),
    (waitMs, left) => stateOf(rate.key, "limit", [queues.size(rate.key), waitMs, left])
  )

/** Quotas that are shown under one key count as the tightest of them. */
export const statesOfQuotas = (book: QuotaBook, queues: RateQueues, now: number): ReadonlyArray<LimitState> => {
  const readings = new Map<string, Reading>()
  for (const { key, shown, quota } of book.all()) {
    const [queued, waitMs, left] = readings.get(shown) ?? [0, 0, Infinity]
    readings.set(shown, [
      queued + queues.size(key),
      Math.max(waitMs, quota.hold(now)?.ms ?? 0),
      Math.min(left, quota.remaining(now))
    ])
  }
  return [...readings]
    .filter(([, [queued, waitMs, left]]) => queued > 0 || waitMs > 0 || left < Infinity)
    .map(([key, reading]) => stateOf(key, "server", reading))
}
