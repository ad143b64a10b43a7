import * as Config from "effect/Config"
import type { ConfigError } from "effect/ConfigError"
import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import type { Credential } from "../../../schemas/Credential.js"
import * as read from "../../../options/read.js"
import { CredentialProvider } from "../../../services/CredentialProvider.js"
import type { TokenStoreService } from "../../../services/TokenStore.js"
import { withServices } from "../../../internal/withServices.js"
import { type Origins, origins, type Secret, secret } from "../secretCredential.js"
import type { KeeperSettings } from "./TokenKeeper.js"

export interface RefreshOptions<R = never> extends Origins {
  /**
   * The first refresh token. An Effect runs again when the latest token can no longer be used, so it can supply one
   * from a new login.
   */
  readonly refreshToken?: Secret<R> | undefined
  /** Whether a refresh token may be sent only once. Default: assumed, until a refresh succeeds without replacing it. */
  readonly singleUse?: boolean | undefined
  /** How long before its expiry a token is refreshed, but no more than half its lifetime. Default: 1 minute. */
  readonly refreshBefore?: DurationInput | undefined
  /** Whose tokens these are. Credentials with the same identity share cached responses, and tokens in a `store`. */
  readonly identity?: string | undefined
  /** Shares the tokens between processes. */
  readonly store?: TokenStoreService | undefined
}

/** A layer reads any option from a `Config`, and takes its store from an Effect such as the tag `TokenStore`. */
export type InLayer<Options> = {
  readonly [Name in keyof Options]: Name extends "store"
    ? Options[Name] | Effect.Effect<TokenStoreService, unknown, unknown>
    : Options[Name] | Config.Config<NonNullable<Options[Name]>>
}

/** The compiler does not look for unknown keys in an argument whose own type it infers, so this refuses them. */
export type OnlyKnown<Given, Options> = Given & Readonly<Record<Exclude<keyof Given, keyof Options>, never>>

type NeedsOf<Value> = Value extends { readonly [Effect.EffectTypeId]: { readonly _R: (_: never) => infer R } }
  ? R
  : Value extends { readonly key: string; readonly Identifier: infer Id }
    ? Id
    : Value extends (...args: never) => infer Result
      ? NeedsOf<Result>
      : never

type ConfigErrorOf<Value> = Value extends Config.Config<unknown> ? ConfigError : never

type StoreErrorOf<Given> = Given extends { readonly store: Effect.Effect<unknown, infer E, unknown> } ? E : never

/** It needs what the options' Effects and functions need, and fails only on a `Config` or its store's Effect. */
export type TokenLayer<Given> = Layer.Layer<
  never,
  ConfigErrorOf<Given[keyof Given]> | StoreErrorOf<Given>,
  Exclude<NeedsOf<Given[keyof Given]>, Scope.Scope>
>

const store: read.Reader<TokenStoreService> = (value, name) => {
  if (read.isRecord(value) && ["read", "write", "lock"].every((method) => typeof value[method] === "function")) {
    return value as unknown as TokenStoreService
  }
  throw read.wrong(name, "a token store", value)
}

export const refreshReaders = {
  origin: origins,
  refreshToken: secret,
  singleUse: read.boolean,
  refreshBefore: read.duration,
  identity: read.text,
  store
}

export const refreshSettings = (
  given: read.Read<typeof refreshReaders>
): Pick<KeeperSettings, "seed" | "singleUse" | "refreshBeforeMs" | "store"> => ({
  seed: given.refreshToken,
  singleUse: given.singleUse,
  refreshBeforeMs: given.refreshBefore ?? 60_000,
  store: given.store
})

type Hook = (argument: unknown) => Effect.Effect<unknown, unknown, unknown>

/** Reads the options' `Config`s and makes their store now, and gives their other Effects the services they need. */
export const tokenLayer = <Given>(options: Given, make: (options: unknown) => Credential): TokenLayer<Given> => {
  const credential = Effect.gen(function* () {
    const context = yield* Effect.context<never>()
    // They outlive any call, so they get a scope of their own.
    const served = (effect: ReturnType<Hook>): unknown => withServices(Effect.scoped(effect), context)
    const resolved: Record<string, unknown> = {}
    for (const [name, value] of Object.entries(read.record(options, "options"))) {
      if (Config.isConfig(value)) resolved[name] = yield* value
      else if (Effect.isEffect(value)) resolved[name] = name === "store" ? yield* value : served(value)
      else if (typeof value !== "function") resolved[name] = value
      else resolved[name] = (argument: unknown) => served((value as Hook)(argument))
    }
    return make(resolved)
  })
  return CredentialProvider.add(credential) as TokenLayer<Given>
}
