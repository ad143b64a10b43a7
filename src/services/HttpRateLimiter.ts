import * as Context from "effect/Context"
import { setUpLimiters } from "../pipeline/attempt/sharedPauses.js"
import { withStage } from "../pipeline/optionalStages.js"
import { type Add, adding } from "../runtime/context.js"
import type { HttpRateLimiterService } from "./HttpRateLimiterService.js"

export type { HttpRateLimiterService, LimiterHints } from "./HttpRateLimiterService.js"

/**
 * Fixed rates, on top of the limits that servers announce. One limiter also enforces each call's `limits`: one that
 * processes share (it has `pausedFor`), or else the innermost.
 */
export class HttpRateLimiter extends Context.Tag(withStage("effect-courier/HttpRateLimiter", setUpLimiters))<
  HttpRateLimiter,
  HttpRateLimiterService
>() {
  /** A layer that adds this limiter to any others. */
  static readonly add: Add<HttpRateLimiterService> = adding(this.key)
}
