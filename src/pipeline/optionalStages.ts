// The cache, cookies, backends and shared pauses must stay out of the bundle of an app that has none, so the client does
// not import them. Their tags do: nobody can provide a service without its tag, so a bundle has a stage just when the
// app can use it. A context keeps only a tag's key, which is why there is a table here.
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { ClientSettings } from "../options/clientSettings.js"
import { InputError } from "../rules/InputError.js"
import { allOf } from "../runtime/context.js"
import type { HttpRateLimiterService } from "../services/HttpRateLimiterService.js"
import type { OptionalStages, Platform } from "./state/Services.js"

export const COOKIE_JAR = "effect-courier/CookieJar"
const LIMITER = "effect-courier/HttpRateLimiter"

export const OPTIONAL_SERVICES = ["effect-courier/HttpCache", COOKIE_JAR, "effect-courier/Discovery", LIMITER] as const

/** Makes the stage for the services of one kind that a client was given: at least one, the outermost first. */
export type SetUp<Service> = (
  provided: { readonly all: ReadonlyArray<Service>; readonly innermost: Service },
  platform: Platform,
  client: ClientSettings
) => Effect.Effect<OptionalStages, never, Scope.Scope>

/** For limiters that came with the tag of another copy of the package, such as a library's, in a bundle without ours. */
const lateLimiters: SetUp<HttpRateLimiterService> = (provided, ...rest) =>
  provided.all.some((limiter) => limiter.pausedFor !== undefined)
    ? Effect.flatMap(
        Effect.promise(() => import("./attempt/sharedPauses.js")),
        ({ setUpLimiters }) => setUpLimiters(provided, ...rest)
      )
    : Effect.succeed({ limiters: provided.all })

const stages = new Map<string, SetUp<never>>([[LIMITER, lateLimiters]])

/** The key of a tag whose service needs a stage of its own. */
export const withStage = <Key extends (typeof OPTIONAL_SERVICES)[number]>(key: Key, setUp: SetUp<never>): Key => {
  stages.set(key, setUp)
  return key
}

/** The stages for the optional services that are in the context. */
export const optionalStages = (
  context: Context.Context<never>,
  platform: Platform,
  client: ClientSettings
): Effect.Effect<OptionalStages, never, Scope.Scope> =>
  Effect.reduce(OPTIONAL_SERVICES, {}, (found: OptionalStages, key) => {
    const all = allOf(context, { key, Service: undefined as never })
    if (all.length === 0) return Effect.succeed(found)
    const made = stages.get(key)?.({ all, innermost: all[all.length - 1] as never }, platform, client)
    if (made) return Effect.map(made, (more) => ({ ...found, ...more }))
    return Effect.die(new InputError(`${key} must be provided with the tag that this copy of the package exports`))
  })
