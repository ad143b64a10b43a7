import type { ConfigError } from "effect/ConfigError"
import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { windowRate } from "../../rules/limits/meters.js"
import * as read from "../../options/read.js"
import { HttpRateLimiter, type HttpRateLimiterService } from "../../services/HttpRateLimiter.js"
import type { WithConfigs } from "../client/configs.js"
import { fromConfig } from "./fromConfig.js"
import { memoryLimiter } from "./memoryLimiter.js"
import { type RateScope, ratesFor, scopeReaders } from "./rateOptions.js"

/** The rate, and the hosts that it is for. */
export interface Options extends RateScope {
  /** The most attempts in any window. Retries and hedges count. */
  readonly limit: number
  /** The window's length. */
  readonly per: DurationInput
}

const readOptions = read.fields({ ...scopeReaders, limit: read.count(1), per: read.finiteDuration })

/** Allows at most `limit` attempts in any window of length `per`. */
export const make = (options: Options): HttpRateLimiterService => {
  const given = readOptions(options, "SlidingWindow")
  const rate = windowRate(
    read.required(given.limit, "SlidingWindow.limit"),
    read.required(given.per, "SlidingWindow.per")
  )
  return memoryLimiter(ratesFor(rate, given))
}

/** Adds a sliding window to the client's limiters. */
export const layer = (options: Options): Layer.Layer<never> => HttpRateLimiter.add(Effect.sync(() => make(options)))

/** Like `layer`, but the options, or any of their fields, may be `Config`s. An invalid option is a `ConfigError`. */
export const layerConfig = (options: WithConfigs<Options>): Layer.Layer<never, ConfigError> =>
  fromConfig(options, (given: Options) => Effect.succeed(make(given)))
