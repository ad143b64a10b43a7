// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export namespace RedisBreaker {
  export interface Options<Url extends RedisUrl = RedisUrl> extends RedisOptions<Url>, MemoryBreaker.Options {
    readonly syncInterval?: effect_Duration.DurationInput | undefined
  }

  export const layer: <Url extends RedisUrl = string>(
    options: RedisBreaker.Options<Url>
  ) => effect_Layer.Layer<CircuitBreaker, $UrlError<Url>>

  export const make: <Url extends RedisUrl = string>(
    options: RedisBreaker.Options<Url>
  ) => effect_Effect.Effect<CircuitBreakerService, $UrlError<Url>, effect_Scope.Scope>
}

export namespace RedisCache {
  export interface Options<Url extends RedisUrl = RedisUrl> extends RedisOptions<Url> {
    readonly maxEntryBytes?: number | undefined
  }

  export const layer: <Url extends RedisUrl = string>(
    options: RedisCache.Options<Url>
  ) => effect_Layer.Layer<HttpCache, $UrlError<Url>>

  export const make: <Url extends RedisUrl = string>(
    options: RedisCache.Options<Url>
  ) => effect_Effect.Effect<HttpCacheService, $UrlError<Url>, effect_Scope.Scope>
}

export interface RedisClient {
  readonly isOpen: boolean
  sendCommand(...args: never): Promise<unknown>
}

export namespace RedisLimiter {
  export interface Options<Url extends RedisUrl = RedisUrl> extends RedisOptions<Url>, $RateScope {
    readonly burst?: number | undefined
    readonly limit?: number | undefined
    readonly localShare?: number | undefined
    readonly per?: effect_Duration.DurationInput | undefined
  }

  export const layer: <Url extends RedisUrl = string>(
    options: RedisLimiter.Options<Url>
  ) => effect_Layer.Layer<never, $UrlError<Url>>

  export const layerConfig: (
    options: $WithConfigs<RedisLimiter.Options>
  ) => effect_Layer.Layer<never, effect_ConfigError.ConfigError>

  export const make: <Url extends RedisUrl = string>(
    options: RedisLimiter.Options<Url>
  ) => effect_Effect.Effect<HttpRateLimiterService, $UrlError<Url>, effect_Scope.Scope>
}

export interface RedisOptions<Given extends RedisUrl = RedisUrl> {
  readonly client?: RedisClient | undefined
  readonly commandTimeout?: effect_Duration.DurationInput | undefined
  readonly prefix?: string | undefined
  readonly url?: Given | undefined
}

export namespace RedisTokenStore {
  export interface Options<Url extends RedisUrl = RedisUrl> extends RedisOptions<Url> {
    readonly lockTimeout?: effect_Duration.DurationInput | undefined
  }

  export const layer: <Url extends RedisUrl = string>(
    options: RedisTokenStore.Options<Url>
  ) => effect_Layer.Layer<TokenStore, $UrlError<Url>>

  export const make: <Url extends RedisUrl = string>(
    options: RedisTokenStore.Options<Url>
  ) => effect_Effect.Effect<TokenStoreService, $UrlError<Url>, effect_Scope.Scope>
}

export type RedisUrl = $Url | ReadonlyArray<$Url> | effect_Config.Config<$Url | ReadonlyArray<$Url>>

declare type $Opaque =
  | ((...args: never) => unknown)
  | Date
  | Iterable<unknown>
  | URL
  | {
      readonly pipe: unknown
    }

declare interface $RateScope {
  readonly host?: ReadonlyArray<string> | string | undefined
  readonly perHost?: boolean | undefined
}

declare type $Url = effect_Redacted.Redacted | string

declare type $UrlError<Given> = [Extract<Given, effect_Config.Config<unknown>>] extends [never]
  ? never
  : effect_ConfigError.ConfigError

declare type $WithConfigs<A> =
  | (A extends $Opaque
      ? A
      : A extends object
        ? {
            readonly [Name in keyof A]: $WithConfigs<A[Name]>
          }
        : A)
  | effect_Config.Config<A>
