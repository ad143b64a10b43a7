import type { ConfigError } from "effect/ConfigError"
import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import * as read from "../../options/read.js"
import { HttpRateLimiter, type HttpRateLimiterService } from "../../services/HttpRateLimiter.js"
import type { WithConfigs } from "../client/configs.js"
import { fromConfig } from "./fromConfig.js"
import { connect } from "../redis/connection.js"
import { type RedisOptions, redisReaders, type RedisUrl, type UrlError } from "../redis/redisOptions.js"
import { bucketRate, bucketReaders, type RateScope, ratesFor } from "./rateOptions.js"
import { sharedLimiter } from "./redis/sharedLimiter.js"
import { equalShare, makeAsk } from "./redis/store.js"

/** The rate for all processes together, and the Redis that counts it. */
export interface Options<Url extends RedisUrl = RedisUrl> extends RedisOptions<Url>, RateScope {
  /** For all processes together. Without `limit` and `per`, only calls' own `limits` and servers' pauses are shared. */
  readonly limit?: number | undefined
  /** The time in which `limit` attempts may be sent, on average. */
  readonly per?: DurationInput | undefined
  /** How many attempts all processes together may send at once after an idle period. Default: `limit`. */
  readonly burst?: number | undefined
  /**
   * The fraction of each limit that this process may use while Redis is down, above 0 and up to 1. Default: one over
   * the number of processes last counted, or 0.1 if Redis has never been reached.
   */
  readonly localShare?: number | undefined
}

const NAME = "RedisLimiter"
const readOptions = read.fields({ ...redisReaders, ...bucketReaders, localShare: read.share })

/**
 * A token bucket, calls' own `limits` and servers' pauses, shared by the processes that use the same prefix. A long
 * pause is shared for a minute, and in full once the server confirms it. Remaining counts that a server announces stay
 * local. `Http.reset` refills the limits and clears the stored pauses that this process has seen. Another process that
 * already knows of a pause keeps it.
 */
export const make = <Url extends RedisUrl = string>(
  options: Options<Url>
): Effect.Effect<HttpRateLimiterService, UrlError<Url>, Scope.Scope> =>
  Effect.gen(function* () {
    const given = readOptions(options, NAME)
    const { limit, per, burst, host, perHost, localShare } = given
    const hasFixedRate = [limit, per, burst, host, perHost].some((option) => option !== undefined)
    const rate = hasFixedRate ? bucketRate(given, NAME) : undefined
    const rates = rate === undefined ? () => [] : ratesFor(rate, given)
    const redis = yield* connect(given, NAME)
    const ask = yield* makeAsk(redis)
    // A process with a share of its own must be counted too.
    const counted = yield* equalShare(redis, ask, `${host?.join(",") ?? "*"} ${rate?.key ?? ""}`)
    return sharedLimiter(redis, ask, rates, () => localShare ?? counted())
  }) as Effect.Effect<HttpRateLimiterService, UrlError<Url>, Scope.Scope>

/** Adds a limiter in Redis to the client's limiters. The layer can be built even while Redis is down. */
export const layer = <Url extends RedisUrl = string>(options: Options<Url>): Layer.Layer<never, UrlError<Url>> =>
  HttpRateLimiter.add(make(options))

/** Like `layer`, but the options, or any of their fields, may be `Config`s. An invalid option is a `ConfigError`. */
export const layerConfig = (options: WithConfigs<Options>): Layer.Layer<never, ConfigError> =>
  fromConfig(options, (given: Options) => make(given))
