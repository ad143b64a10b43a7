// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export namespace OAuth {
  export type AuthMethod = (typeof $METHODS)[number]

  export interface Authorization {
    readonly pending: effect4.Redacted
    readonly url: URL
  }

  export interface AuthorizeOptions<R = never> extends OAuth.ClientOptions<R> {
    readonly redirectUri: URL | string
  }

  export interface Callback {
    readonly pending: effect4.Redacted | string
    readonly url: URL | URLSearchParams | string
  }

  export interface ClientOptions<R = never> {
    readonly allowHttp?: boolean | undefined
    readonly assertionAudience?: string | undefined
    readonly authMethod?: OAuth.AuthMethod | undefined
    readonly authorizationEndpoint?: URL | string | undefined
    readonly clientId: Secret<R>
    readonly clientSecret?: Secret<R> | undefined
    readonly deviceAuthorizationEndpoint?: URL | string | undefined
    readonly dpop?: $WebKeyPair | Secret<R> | boolean | undefined
    readonly issuer?: URL | string | undefined
    readonly keyId?: string | undefined
    readonly parameters?: Readonly<Record<string, ReadonlyArray<string> | string>> | undefined
    readonly privateKey?: $WebKey | Secret<R> | undefined
    readonly scope?: ReadonlyArray<string> | string | undefined
    readonly tokenEndpoint?: URL | string | undefined
  }

  export interface DeviceAuthorization {
    readonly expiresAt: Date
    readonly tokens: effect4.Effect<OAuth.Tokens, OAuthError>
    readonly userCode: string
    readonly verificationUri: string
    readonly verificationUriComplete: string | undefined
  }

  export interface Metadata {
    readonly [name: string]: unknown
    readonly authorization_endpoint?: string
    readonly issuer: string
    readonly token_endpoint?: string
    readonly userinfo_endpoint?: string
  }

  export interface Options<R = never> extends OAuth.ClientOptions<R>, $RefreshOptions<R> {
    readonly onRefresh?: ((tokens: OAuth.Tokens) => effect4.Effect<unknown, unknown, R>) | undefined
    readonly tokens?: OAuth.Tokens | undefined
  }

  export const Tokens: effect4.Struct<{
    readonly accessToken: effect4.RedactedFromValue<effect4.String>
    readonly claims: effect4.optional<effect4.$Record<effect4.String, effect4.Unknown>>
    readonly expiresAt: effect4.optional<effect4.DateFromString>
    readonly idToken: effect4.optional<effect4.RedactedFromValue<effect4.String>>
    readonly refreshToken: effect4.optional<effect4.RedactedFromValue<effect4.String>>
    readonly scope: effect4.optional<effect4.String>
    readonly tokenType: effect4.Literals<readonly ["Bearer", "DPoP"]>
  }>
  export type Tokens = typeof OAuth.Tokens.Type

  export const authorize: <R = never>(
    options: OAuth.AuthorizeOptions<R>
  ) => effect4.Effect<OAuth.Authorization, OAuthError, Http | R>

  export const authorizeDevice: <R = never>(
    options: OAuth.ClientOptions<R>
  ) => effect4.Effect<OAuth.DeviceAuthorization, OAuthError, Http | R>

  export const discover: (issuer: URL | string) => effect4.Effect<OAuth.Metadata, OAuthError, Http>

  export const exchangeCode: <R = never>(
    options: OAuth.AuthorizeOptions<R>,
    callback: OAuth.Callback
  ) => effect4.Effect<OAuth.Tokens, OAuthError, Http | R>

  export const generateKey: effect4.Effect<effect4.Redacted>

  export const layer: <Given extends $InLayer<OAuth.Options<unknown>>>(
    options: $OnlyKnown<Given, OAuth.Options>
  ) => $TokenLayer<Given>

  export const make: (options: OAuth.Options) => Credential
}

export class OAuthError extends $OAuthError_base {}

declare type $ConfigErrorOf<Value> = Value extends effect4.Config<unknown> ? effect4.ConfigError : never

declare type $InLayer<Options> = {
  readonly [Name in keyof Options]: Name extends "store"
    ? Options[Name] | effect4.Effect<TokenStoreService, unknown, unknown>
    : Options[Name] | effect4.Config<NonNullable<Options[Name]>>
}

declare const $METHODS: readonly [
  "client_secret_basic",
  "client_secret_post",
  "client_secret_jwt",
  "private_key_jwt",
  "none"
]

declare type $NeedsOf<Value> = Value extends {
  readonly [effect4.TypeId]: {
    readonly _R: (_: never) => infer R
  }
}
  ? R
  : Value extends {
        readonly Identifier: infer Id
        readonly key: string
      }
    ? Id
    : Value extends (...args: never) => infer Result
      ? $NeedsOf<Result>
      : never

declare const $OAuthError_base: effect4.Class<
  OAuthError,
  effect4.TaggedStruct<
    "OAuthError",
    {
      readonly code: effect4.optional<effect4.String>
      readonly message: effect4.String
      readonly transient: effect4.Boolean
    }
  >,
  effect4.YieldableError
>

declare type $OnlyKnown<Given, Options> = Given & Readonly<Record<Exclude<keyof Given, keyof Options>, never>>

declare interface $Origins<Given = Origin> {
  readonly origin: Given
}

declare interface $RefreshOptions<R = never> extends $Origins {
  readonly identity?: string | undefined
  readonly refreshBefore?: effect4.Input | undefined
  readonly refreshToken?: Secret<R> | undefined
  readonly singleUse?: boolean | undefined
  readonly store?: TokenStoreService | undefined
}

declare type $StoreErrorOf<Given> = Given extends {
  readonly store: effect4.Effect<unknown, infer E, unknown>
}
  ? E
  : never

declare type $TokenLayer<Given> = effect4.Layer<
  never,
  $ConfigErrorOf<Given[keyof Given]> | $StoreErrorOf<Given>,
  Exclude<$NeedsOf<Given[keyof Given]>, effect4.Scope>
>

declare interface $WebKey {
  readonly algorithm: {
    readonly name: string
  }
  readonly type: string
}

declare interface $WebKeyPair {
  readonly privateKey: $WebKey
  readonly publicKey: $WebKey
}
