// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export namespace RedisBreaker {
  export interface Options<Url extends RedisUrl = RedisUrl> extends RedisOptions<Url>, MemoryBreaker.Options {
    readonly syncInterval?: effect4.Input | undefined
  }

  export const layer: <Url extends RedisUrl = string>(
    options: RedisBreaker.Options<Url>
  ) => effect4.Layer<CircuitBreaker, $UrlError<Url>>

  export const make: <Url extends RedisUrl = string>(
    options: RedisBreaker.Options<Url>
  ) => effect4.Effect<CircuitBreakerService, $UrlError<Url>, effect4.Scope>
}

export namespace RedisCache {
  export interface Options<Url extends RedisUrl = RedisUrl> extends RedisOptions<Url> {
    readonly maxEntryBytes?: number | undefined
  }

  export const layer: <Url extends RedisUrl = string>(
    options: RedisCache.Options<Url>
  ) => effect4.Layer<HttpCache, $UrlError<Url>>

  export const make: <Url extends RedisUrl = string>(
    options: RedisCache.Options<Url>
  ) => effect4.Effect<HttpCacheService, $UrlError<Url>, effect4.Scope>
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
    readonly per?: effect4.Input | undefined
  }

  export const layer: <Url extends RedisUrl = string>(
    options: RedisLimiter.Options<Url>
  ) => effect4.Layer<never, $UrlError<Url>>

  export const make: <Url extends RedisUrl = string>(
    options: RedisLimiter.Options<Url>
  ) => effect4.Effect<HttpRateLimiterService, $UrlError<Url>, effect4.Scope>
}

export interface RedisOptions<Given extends RedisUrl = RedisUrl> {
  readonly client?: RedisClient | undefined
  readonly commandTimeout?: effect4.Input | undefined
  readonly prefix?: string | undefined
  readonly url?: Given | undefined
}

export namespace RedisTokenStore {
  export interface Options<Url extends RedisUrl = RedisUrl> extends RedisOptions<Url> {
    readonly lockTimeout?: effect4.Input | undefined
  }

  export const layer: <Url extends RedisUrl = string>(
    options: RedisTokenStore.Options<Url>
  ) => effect4.Layer<TokenStore, $UrlError<Url>>

  export const make: <Url extends RedisUrl = string>(
    options: RedisTokenStore.Options<Url>
  ) => effect4.Effect<TokenStoreService, $UrlError<Url>, effect4.Scope>
}

export type RedisUrl = $Url | ReadonlyArray<$Url> | effect4.Config<$Url | ReadonlyArray<$Url>>

declare interface $RateScope {
  readonly host?: ReadonlyArray<string> | string | undefined
  readonly perHost?: boolean | undefined
}

declare type $Url = effect4.Redacted | string

declare type $UrlError<Given> = [Extract<Given, effect4.Config<unknown>>] extends [never] ? never : effect4.ConfigError
