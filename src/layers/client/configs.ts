import * as Config from "effect/Config"
import type * as ConfigError from "effect/ConfigError"
import * as Effect from "effect/Effect"

type Opaque = ((...args: never) => unknown) | Iterable<unknown> | { readonly pipe: unknown } | URL | Date

/** A value in which the whole, or any field at any depth, may be a `Config`. */
export type WithConfigs<A> =
  | Config.Config<A>
  | (A extends Opaque ? A : A extends object ? { readonly [Name in keyof A]: WithConfigs<A[Name]> } : A)

const isPlain = (value: unknown): value is Readonly<Record<string, unknown>> =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype

export const resolveConfigs = (value: unknown): Effect.Effect<unknown, ConfigError.ConfigError> => {
  if (Config.isConfig(value)) return value
  if (!isPlain(value)) return Effect.succeed(value)
  return Effect.all(Object.fromEntries(Object.entries(value).map(([name, field]) => [name, resolveConfigs(field)])))
}
