import * as Effect from "effect/Effect"
import { Counts, formerLimit } from "../../../rules/limits/Counts.js"
import { capacityOf, familyOf, keyWithLimit, type Rate } from "../../../rules/limits/meters.js"
import { Mirror } from "../../../rules/limits/Mirror.js"
import { CHECK_MS } from "../../../rules/limits/Quota.js"
import { RecentMap } from "../../../rules/collections/RecentMap.js"
import type { HttpRateLimiterService, LimiterHints } from "../../../services/HttpRateLimiter.js"
import { realNow, realSleep } from "../../../runtime/realTime.js"
import type { Connection } from "../../redis/connection.js"
import { HOME, METER, PAUSE } from "./scripts.js"
import type { Ask } from "./store.js"
import { outsideCall } from "../../../internal/withoutCall.js"

const KEYS_KEPT = 2500
/** A queue takes for several attempts in one round trip. What they have not used by this time goes back. */
const BATCH_MS = 25
const LARGEST_BATCH = 50
/** Longer than the others can take to reconnect. Until they have, they spend shares that Redis knows nothing of. */
const REJOIN_MS = 2000
/** How long a process relies on where it last heard that a count is kept. */
const HOME_MS = 5000

interface Shared {
  key: string
  keyUntil: number
  mirror: Mirror
  /** Until when a bucket keeps to the local share after an outage, and only reports to Redis. */
  localUntil: number
  batch?: { left: number; readonly until: number }
}

interface Answer {
  readonly waitMs: number
  readonly spent: number
  readonly used: number
}

interface Question {
  readonly action: "take" | "wait" | "adjust" | "reset"
  readonly cost: number
  readonly wanted?: number
  readonly agoMs?: number
}

/** Keeps rates and pauses in Redis and, whenever that gives no answer, keeps to `share` of each rate. */
export const sharedLimiter = (
  redis: Connection,
  ask: Ask,
  rates: HttpRateLimiterService["rates"],
  share: () => number
): HttpRateLimiterService => {
  const known = new Counts<Shared>(
    KEYS_KEPT,
    (rate) => ({
      key: redis.key("rate", rate.key),
      keyUntil: -Infinity,
      mirror: new Mirror(rate),
      localUntil: -Infinity
    }),
    ({ mirror }) => mirror.restedAt > realNow()
  )
  const pauses = new RecentMap<string>(KEYS_KEPT)
  let batchUntil = -Infinity

  const sharedOf = (rate: Rate): Shared => {
    const shared = known.of(rate)
    // Other processes may know the new limit as a quota of its own.
    if (shared.mirror.rate.key !== rate.key) shared.keyUntil = -Infinity
    shared.mirror.rate = rate
    return shared
  }

  /**
   * The stored key of an own quota names its limit, and the first release looks for it there. So the count stays under
   * the limit that it began with, and processes look that up.
   */
  const withShared = <A>(
    rate: Rate,
    hints: LimiterHints | undefined,
    use: (shared: Shared) => Effect.Effect<A>
  ): Effect.Effect<A> =>
    Effect.suspend(() => {
      const shared = sharedOf(rate)
      const askedAt = realNow()
      const { name, limits: listed } = familyOf(rate)
      if (name === rate.key || askedAt < shared.keyUntil || rate._tag !== "SlidingWindow") return use(shared)
      const key = redis.key("fleet", name)
      const limits = [...new Set([...listed, ...known.limitsBeside(rate)])]
      const lifeMs = Math.min(Math.ceil(rate.perMs * 1.001) + 2 * HOME_MS, 1e14)
      const command = Effect.map(redis.run(HOME, [key], [lifeMs, ...limits]), (homes) => {
        const began = (homes as ReadonlyArray<unknown>).map(Number)
        const keyOf = (limit: number): string => redis.key("rate", keyWithLimit(rate, String(limit)))
        const home = keyOf(formerLimit(rate.limit, limits, began))
        // What it remembers of another quota's count must not be restored into this one.
        if (home !== shared.key && began.map(keyOf).includes(shared.key)) {
          shared.mirror = new Mirror(rate)
          delete shared.batch
        }
        shared.key = home
        shared.keyUntil = askedAt + HOME_MS
      })
      return Effect.flatMap(ask(key, command, hints?.patienceMs), () => use(sharedOf(rate)))
    })

  const meter = (shared: Shared, question: Question, hints?: LimiterHints): Effect.Effect<Answer | undefined> => {
    const { key, mirror } = shared
    const { rate } = mirror
    // Never reached: a client takes a gap only from the `Spacing` limiter that named it.
    if (rate._tag === "Spacing") return Effect.succeed(undefined)
    const { action, cost, wanted = cost, agoMs = 0 } = question
    const now = realNow()
    const remembered = [mirror.owed(now), Math.max(0, mirror.restedAt - now)]
    const args = [
      action,
      rate._tag,
      mirror.epoch,
      rate.limit,
      rate.perMs,
      capacityOf(rate),
      cost,
      wanted,
      agoMs,
      ...remembered
    ]
    const command = Effect.map(redis.run(METER, [key], args), (reply) => {
      const [waitMs, spent, used, epoch] = reply as [string, string, string, string]
      if (realNow() >= shared.localUntil) mirror.follow(epoch, Number(spent), Number(used), realNow())
      return { waitMs: Number(waitMs), spent: Number(spent), used: Number(used) }
    })
    return ask(key, command, hints?.patienceMs)
  }

  const adjust = (shared: Shared, cost: number, agoMs: number, hints?: LimiterHints): Effect.Effect<void> =>
    Effect.map(meter(shared, { action: "adjust", cost, agoMs }, hints), (answer) => {
      if (answer === undefined) shared.mirror.adjust(cost, agoMs, share(), realNow())
    })

  const keepBatch = (shared: Shared, left: number): Effect.Effect<unknown> => {
    const takenAt = realNow()
    batchUntil = takenAt + BATCH_MS
    const batch = { left, until: batchUntil }
    shared.batch = batch
    const giveBack = Effect.suspend(() => {
      const cost = -batch.left
      batch.left = 0
      return cost < 0 ? meter(shared, { action: "adjust", cost, agoMs: realNow() - takenAt }) : Effect.void
    })
    return Effect.forkDaemon(outsideCall(Effect.andThen(realSleep(BATCH_MS), giveBack)))
  }

  const takeLocally = (shared: Shared, cost: number): number => {
    if (ask.isDown() && shared.mirror.rate._tag === "TokenBucket") shared.localUntil = realNow() + REJOIN_MS
    return shared.mirror.take(cost, share(), realNow())
  }

  const pause = (name: string, ms: number, hints?: LimiterHints): Effect.Effect<number> =>
    Effect.suspend(() => {
      const key = pauses.obtain(name, () => redis.key("pause", name))
      return Effect.map(
        ask(key, redis.run(PAUSE, [key, `${key}:checked`], [Math.ceil(ms), CHECK_MS]), hints?.patienceMs),
        (left) => Number(left ?? 0)
      )
    })

  return {
    rates,
    take: (rate, cost, _now, hints) =>
      withShared(rate, hints, (shared) => {
        const { batch } = shared
        if (batch !== undefined && batch.left >= cost && realNow() < batch.until) {
          batch.left -= cost
          return Effect.succeed(0)
        }
        if (realNow() < shared.localUntil) {
          const waitMs = takeLocally(shared, cost)
          return waitMs > 0 ? Effect.succeed(waitMs) : Effect.as(meter(shared, { action: "adjust", cost }, hints), 0)
        }
        const wanted = Math.min(hints?.queuedCost ?? 0, LARGEST_BATCH * cost)
        return Effect.flatMap(meter(shared, { action: "take", cost, wanted }, hints), (answer) => {
          if (answer === undefined) return Effect.succeed(takeLocally(shared, cost))
          return answer.spent > cost
            ? Effect.as(keepBatch(shared, answer.spent - cost), 0)
            : Effect.succeed(answer.waitMs)
        })
      }),
    waitFor: (rate, cost, _now, hints) =>
      withShared(rate, hints, (shared) => {
        // The whole rate, not the share: this is the least wait, and Redis may be back before it ends.
        return Effect.map(
          meter(shared, { action: "wait", cost }, hints),
          (answer) => answer?.waitMs ?? shared.mirror.waitFor(cost, 1, realNow())
        )
      }),
    remaining: (rate) =>
      withShared(rate, undefined, (shared) =>
        Effect.map(
          meter(shared, { action: "wait", cost: 0 }),
          (answer) => capacityOf(rate) - (answer?.used ?? shared.mirror.used(realNow()))
        )
      ),
    adjust: (rate, cost, agoMs, _now, hints) => withShared(rate, hints, (shared) => adjust(shared, cost, agoMs, hints)),
    pause: (name, ms) => Effect.asVoid(pause(name, ms)),
    // A queue that is using up a batch would otherwise still pay a round trip for each attempt.
    pausedFor: (name, hints) =>
      Effect.suspend(() => (hints?.queuedCost && realNow() < batchUntil ? Effect.succeed(0) : pause(name, 0, hints))),
    reset: Effect.suspend(() => {
      const refills = known
        .clear()
        .map(({ mirror }) =>
          withShared(mirror.rate, undefined, (shared) => meter(shared, { action: "reset", cost: 0 }))
        )
      const resumes = pauses.entries().map(([, key]) => ask(key, redis.send(key, ["UNLINK", key, `${key}:checked`])))
      return Effect.all([...refills, ...resumes], { concurrency: LARGEST_BATCH, discard: true })
    })
  }
}
