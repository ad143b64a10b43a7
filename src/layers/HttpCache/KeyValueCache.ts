import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as read from "../../options/read.js"
import type { HttpCacheService } from "../../services/HttpCacheService.js"
import { HttpCache } from "../../services/HttpCache.js"
import { idOf, KeyValueShard } from "./KeyValueShard.js"
import { appStore, type KeyValueStore } from "../../runtime/keyValueStore.js"

/** The cache's key prefix and size limit. */
export interface Options {
  /** The prefix of every key. Caches with different prefixes share nothing. Default: `"courier:"`. */
  readonly prefix?: string | undefined
  /**
   * Counts entries as base64. Beyond it the oldest are evicted, and an entry larger than 1/32 of it is not stored.
   * Default: 64 MiB.
   */
  readonly maxBytes?: number | undefined
}

/** Part of the stored format. */
const SHARDS = 32

const readOptions = read.fields({ prefix: read.text, maxBytes: read.count(1) })

/** Entries in the app's `KeyValueStore`, whose other keys are left alone. They expire by the Clock. */
export const make = (options: Options = {}): Effect.Effect<HttpCacheService, never, KeyValueStore> =>
  Effect.map(appStore(), (store) => {
    const { prefix = "courier:", maxBytes = 64 * 2 ** 20 } = readOptions(options, "KeyValueCache")
    const shards = Array.from(
      { length: SHARDS },
      (_, at) => new KeyValueShard(store, `${prefix}v1:cache:${String(at)}:`, maxBytes / SHARDS)
    )
    const inShard = <A>(key: string, use: (shard: KeyValueShard, id: string) => A): A => {
      const id = idOf(key)
      return use(shards[parseInt(id.slice(0, 2), 16) % SHARDS] as KeyValueShard, id)
    }
    return {
      get: (key) => inShard(key, (shard, id) => shard.get(id)),
      set: (key, entry, ttlMs) => inShard(key, (shard, id) => shard.set(id, entry, ttlMs)),
      delete: (key) => inShard(key, (shard, id) => shard.delete(id)),
      clear: Effect.forEach(shards, (shard) => shard.clear(), { discard: true })
    }
  })

/** Caches responses in the app's `KeyValueStore`. */
export const layer = (options?: Options): Layer.Layer<HttpCache, never, KeyValueStore> =>
  Layer.effect(HttpCache, make(options))
