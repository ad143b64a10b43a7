import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type { Rate } from "../rules/meters.js"
import { type Add, adding } from "./additive.js"

/**
 * Keeps the count for rates. The client does the queueing, so a limiter never waits: it says how long to.
 * `now` is policy time in milliseconds; a shared store should go by its own clock instead.
 */
export interface HttpRateLimiterService {
  /** The rates that every attempt to this URL must pass. */
  rates(url: URL): ReadonlyArray<Rate>
  /** In one atomic step, spends `cost` and gives 0, or spends nothing and gives the milliseconds until it could. */
  take(rate: Rate, cost: number, now: number): Effect.Effect<number>
  /** Milliseconds until `cost` could have been spent, bit by bit. The cost is that of a whole queue. */
  waitFor(rate: Rate, cost: number, now: number): Effect.Effect<number>
  /** Spends `cost` even into debt or, if it is negative, gives back what was spent `agoMs` ago or soonest after. */
  adjust(rate: Rate, cost: number, agoMs: number, now: number): Effect.Effect<void>
  readonly reset: Effect.Effect<void>
}

/** Fixed rates, on top of the limits that servers announce. The nearest limiter also keeps each call's `limits`. */
export class HttpRateLimiter extends Context.Tag("effect-courier/HttpRateLimiter")<
  HttpRateLimiter,
  HttpRateLimiterService
>() {
  /** A layer that adds this limiter to any others. */
  static readonly add: Add<HttpRateLimiterService> = adding(this.key)
}
