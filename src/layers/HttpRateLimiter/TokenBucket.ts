import type { ConfigError } from "effect/ConfigError"
import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import * as read from "../../options/read.js"
import { HttpRateLimiter, type HttpRateLimiterService } from "../../services/HttpRateLimiter.js"
import type { WithConfigs } from "../client/configs.js"
import { fromConfig } from "./fromConfig.js"
import { memoryLimiter } from "./memoryLimiter.js"
import { bucketRate, bucketReaders, type RateScope, ratesFor } from "./rateOptions.js"

/** The rate, and the hosts that it is for. */
export interface Options extends RateScope {
  /** Attempts in each `per`, on average. Retries and hedges count. */
  readonly limit: number
  /** The time in which `limit` tokens are refilled. */
  readonly per: DurationInput
  /** How many attempts may be sent at once after an idle period. Default: `limit`. */
  readonly burst?: number | undefined
}

/** `limit` attempts per `per` on average, evenly spaced once a first burst is used up. */
export const make = (options: Options): HttpRateLimiterService => {
  const given = read.fields(bucketReaders)(options, "TokenBucket")
  return memoryLimiter(ratesFor(bucketRate(given, "TokenBucket"), given))
}

/**
 * Adds a token bucket to the client's limiters.
 *
 * @example
 * ```ts
 * const ApiLive = Courier.layer().pipe(Layer.provide(TokenBucket.layer({ limit: 100, per: "1 minute" })))
 * ```
 */
export const layer = (options: Options): Layer.Layer<never> => HttpRateLimiter.add(Effect.sync(() => make(options)))

/** Like `layer`, but the options, or any of their fields, may be `Config`s. An invalid option is a `ConfigError`. */
export const layerConfig = (options: WithConfigs<Options>): Layer.Layer<never, ConfigError> =>
  fromConfig(options, (given: Options) => Effect.succeed(make(given)))
