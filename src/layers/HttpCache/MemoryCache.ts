import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { LRUCache } from "lru-cache"
import * as read from "../../options/read.js"
import type { HttpCacheService } from "../../services/HttpCacheService.js"
import { markTolerant } from "../../internal/cache/tolerantMark.js"
import { atWallTime } from "../../runtime/instant.js"
import { HttpCache } from "../../services/HttpCache.js"

/** The cache's size limits. */
export interface Options {
  /** Beyond this, the least recently used entries are evicted. Default: 64 MiB. */
  readonly maxBytes?: number | undefined
  /** A larger entry is not stored, so that it cannot evict all the others. Default: a quarter of `maxBytes`. */
  readonly maxEntryBytes?: number | undefined
}

/** About what an entry costs besides its bytes: its key, its array and its place in the list. */
const OVERHEAD_BYTES = 300

const size = read.number("a whole number above 0", (value) => Number.isSafeInteger(value) && value > 0)
const readOptions = read.fields({ maxBytes: size, maxEntryBytes: size })

/** Entries in this process's memory. They expire by the Clock. */
export const make = (options: Options = {}): HttpCacheService => {
  const { maxBytes = 64 * 1024 * 1024, maxEntryBytes = maxBytes / 4 } = readOptions(options, "MemoryCache")
  const entries = new LRUCache<string, { readonly bytes: Uint8Array; readonly expiresAt: number }>({
    maxSize: maxBytes,
    sizeCalculation: ({ bytes }) => bytes.length + OVERHEAD_BYTES
  })

  return markTolerant({
    get: (key) =>
      atWallTime((now) => {
        const entry = entries.get(key)
        if (entry !== undefined && now < entry.expiresAt) return Option.some(entry.bytes)
        entries.delete(key)
        return Option.none()
      }),
    set: (key, entry, ttlMs) =>
      atWallTime((now) => {
        // A view would keep a larger buffer alive than is counted.
        const bytes = entry.byteLength === entry.buffer.byteLength ? entry : new Uint8Array(entry)
        if (bytes.length > maxEntryBytes) entries.delete(key)
        else entries.set(key, { bytes, expiresAt: now + ttlMs })
      }),
    delete: (key) => Effect.sync(() => void entries.delete(key)),
    clear: Effect.sync(() => entries.clear())
  })
}

/**
 * Provides the client with a cache in memory. Clients that are given one layer share its entries.
 *
 * @example
 * ```ts
 * const ApiLive = Courier.layer().pipe(Layer.provide(MemoryCache.layer({ maxBytes: 16 * 1024 * 1024 })))
 * ```
 */
export const layer = (options?: Options): Layer.Layer<HttpCache> => Layer.sync(HttpCache, () => make(options))
