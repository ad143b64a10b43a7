import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import { applyOptions } from "../options/applyOptions.js"
import type { Settings } from "../options/Settings.js"
import { InputError } from "../rules/InputError.js"
import { type AnyFiber, contextOf, serviceIn } from "../runtime/fiber.js"

/** The options of one `Http.withOptions`, and of those around it. */
export interface OptionScope {
  /** A client's settings with these options on top. Throws an `InputError` that names a wrong option. */
  readonly over: (client: Settings) => Settings
}

export class ScopedOptions extends Context.Tag("effect-courier/ScopedOptions")<ScopedOptions, OptionScope>() {}

const scopeOf = (options: unknown, outer: OptionScope | undefined): OptionScope => {
  const merged = new WeakMap<Settings, Settings>()
  return {
    over(client) {
      let settings = merged.get(client)
      if (settings === undefined) {
        settings = applyOptions(outer?.over(client) ?? client, options, "withOptions")
        merged.set(client, settings)
      }
      return settings
    }
  }
}

const scopeIn = (context: Context.Context<never>): OptionScope | undefined => serviceIn(context, ScopedOptions)

export const withOptions: {
  <A, E, R>(effect: Effect.Effect<A, E, R>, options: unknown): Effect.Effect<A, E, R>
  (options: unknown): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
} = dual(2, <A, E, R>(effect: Effect.Effect<A, E, R>, options: unknown) =>
  Effect.flatMap(Effect.context<never>(), (context) =>
    Effect.provideService(effect, ScopedOptions, scopeOf(options, scopeIn(context)))
  )
)

/** The defaults of a call that this fiber makes, or what is wrong with them. */
export const settingsIn = (fiber: AnyFiber, client: Settings): Settings | InputError => {
  try {
    return scopeIn(contextOf(fiber))?.over(client) ?? client
  } catch (thrown) {
    if (thrown instanceof InputError) return thrown
    throw thrown
  }
}

/** For a credential's own calls, which would otherwise wait for that very credential. */
export const withoutOptions = <A, E>(effect: Effect.Effect<A, E>, fiber: AnyFiber): Effect.Effect<A, E> =>
  scopeIn(contextOf(fiber)) === undefined ? effect : Effect.mapInputContext(effect, Context.omit(ScopedOptions))
