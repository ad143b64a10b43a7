import type * as Effect from "effect/Effect"
import type { Rate } from "../rules/limits/meters.js"

/** What a limiter that asks a remote store should know of the attempt that waits for it. */
export interface LimiterHints {
  /** It should respond within this time, from local state if need be, or the call may miss its deadline. */
  readonly patienceMs: number
  /** The cost of the whole queue that the attempt leads, or 0. The rest of the queue asks next, one by one. */
  readonly queuedCost: number
}

/**
 * Keeps the count for rates. The client does the queueing, so a limiter never waits: it says how long to. `now` is the
 * Clock's monotonic time in milliseconds; a shared store should use its own clock instead.
 */
export interface HttpRateLimiterService {
  /** The rates that every attempt to this URL must pass. */
  rates(url: URL): ReadonlyArray<Rate>
  /** In one atomic step, spends `cost` and returns 0, or spends nothing and returns the milliseconds until it could. */
  take(rate: Rate, cost: number, now: number, hints?: LimiterHints): Effect.Effect<number>
  /** Milliseconds until `cost` could have been spent, bit by bit. The cost is that of a whole queue. */
  waitFor(rate: Rate, cost: number, now: number, hints?: LimiterHints): Effect.Effect<number>
  /** Spends `cost` even into debt or, if it is negative, refunds what was spent `agoMs` ago or soonest after. */
  adjust(rate: Rate, cost: number, agoMs: number, now: number, hints?: LimiterHints): Effect.Effect<void>
  /** How much could be spent at once, for `http.state`. It is `Infinity` for a rate that counts nothing. */
  remaining?(rate: Rate, now: number): Effect.Effect<number>
  readonly reset: Effect.Effect<void>
  /** Tells other processes that a server has paused the caller `key`. Nothing waits for this, or ends it. */
  pause?(key: string, ms: number): Effect.Effect<void>
  /** Milliseconds left of a pause that any process has reported, or 0. Called before each attempt. */
  pausedFor?(key: string, hints?: LimiterHints): Effect.Effect<number>
}
