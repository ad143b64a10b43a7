import type { ConfigError } from "effect/ConfigError"
import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { InputError } from "../../rules/InputError.js"
import * as read from "../../options/read.js"
import { HttpRateLimiter, type HttpRateLimiterService } from "../../services/HttpRateLimiter.js"
import type { WithConfigs } from "../client/configs.js"
import { fromConfig } from "./fromConfig.js"
import { memoryLimiter } from "./memoryLimiter.js"
import { type RateScope, ratesFor, scopeReaders } from "./rateOptions.js"

/** The gap, and the hosts that it is for. */
export interface Options extends RateScope {
  /** Between the starts of two attempts: fixed, or chosen at random each time from a range. */
  readonly gap:
    | DurationInput
    | {
        /** The shortest gap. */
        readonly min: DurationInput
        /** The longest gap. */
        readonly max: DurationInput
      }
}

const gap: read.Reader<readonly [number, number]> = (value, name) => {
  if (!read.isOptionsObject(value)) return [read.finiteDuration(value, name), read.finiteDuration(value, name)]
  const given = read.fields({ min: read.duration, max: read.finiteDuration })(value, name)
  const [min, max] = [read.required(given.min, `${name}.min`), read.required(given.max, `${name}.max`)]
  if (min > max) throw new InputError(`option "${name}.min" must not be above "${name}.max"`)
  return [min, max]
}

/** Keeps a gap between attempts. */
export const make = (options: Options): HttpRateLimiterService => {
  const given = read.fields({ ...scopeReaders, gap })(options, "Spacing")
  const [minGapMs, maxGapMs] = read.required(given.gap, "Spacing.gap")
  const key = `gap ${String(minGapMs)}-${String(maxGapMs)}ms`
  return memoryLimiter(ratesFor({ _tag: "Spacing", key, minGapMs, maxGapMs }, given))
}

/** Adds a gap to the client's limiters. */
export const layer = (options: Options): Layer.Layer<never> => HttpRateLimiter.add(Effect.sync(() => make(options)))

/** Like `layer`, but the options, or any of their fields, may be `Config`s. An invalid option is a `ConfigError`. */
export const layerConfig = (options: WithConfigs<Options>): Layer.Layer<never, ConfigError> =>
  fromConfig(options, (given: Options) => Effect.succeed(make(given)))
