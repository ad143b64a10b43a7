// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export namespace MemcachedCache {
  export interface Client {
    add(
      key: string,
      value: Buffer,
      options: {
        lifetime: number
      }
    ): Promise<unknown>
    delete(key: string): Promise<unknown>
    get(keys: Array<string>): Promise<unknown>
    set(
      key: string,
      value: Buffer,
      options: {
        lifetime: number
      }
    ): Promise<unknown>
  }

  export type Options = (
    | {
        readonly client: MemcachedCache.Client
        readonly url?: undefined
      }
    | {
        readonly client?: undefined
        readonly url: URL | string
      }
  ) & {
    readonly maxEntryBytes?: number | undefined
    readonly prefix?: string | undefined
  }

  export const layer: (options: MemcachedCache.Options) => effect_Layer.Layer<HttpCache>

  export const make: (
    options: MemcachedCache.Options
  ) => effect_Effect.Effect<HttpCacheService, never, effect_Scope.Scope>
}
