import * as ConfigError from "effect/ConfigError"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { InputError } from "../../rules/InputError.js"
import { HttpRateLimiter, type HttpRateLimiterService } from "../../services/HttpRateLimiter.js"
import { resolveConfigs } from "../client/configs.js"

/** A limiter whose options may hold `Config`s. A value from the environment that it refuses is no fault in code. */
export const fromConfig = (
  options: unknown,
  make: (options: never) => Effect.Effect<HttpRateLimiterService, ConfigError.ConfigError, Scope.Scope>
): Layer.Layer<never, ConfigError.ConfigError> =>
  HttpRateLimiter.add(
    Effect.catchAllDefect(
      Effect.flatMap(resolveConfigs(options), (given) => make(given as never)),
      (defect) =>
        defect instanceof InputError ? Effect.fail(ConfigError.InvalidData([], defect.message)) : Effect.die(defect)
    )
  )
