import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as read from "../../options/read.js"
import type { HttpCacheService } from "../../services/HttpCacheService.js"
import { connect, type Connection } from "../redis/connection.js"
import { type RedisOptions, redisReaders, type RedisUrl, type UrlError } from "../redis/redisOptions.js"
import { HttpCache } from "../../services/HttpCache.js"

/** Which Redis holds the entries, and how large one may be. */
export interface Options<Url extends RedisUrl = RedisUrl> extends RedisOptions<Url> {
  /** A larger entry is not stored, as it would delay every other command. Default: 8 MiB. */
  readonly maxEntryBytes?: number | undefined
}

const KIND = "cache"
const MAX_ENTRY_BYTES = 8 * 1024 * 1024
const LONGEST_TTL_MS = 365 * 24 * 3_600_000

const readOptions = read.fields({ ...redisReaders, maxEntryBytes: read.count(1) })

const store = (redis: Connection, maxEntryBytes: number): HttpCacheService => {
  const remove = (name: string): Effect.Effect<void, unknown> => {
    const key = redis.key(KIND, name)
    return Effect.asVoid(redis.send(key, ["UNLINK", key]))
  }
  return {
    get: (name) => {
      const key = redis.key(KIND, name)
      return redis.sendForBytes(key, ["GET", key]).pipe(
        // Copied, as the reply may be a view of a buffer that holds other replies too.
        Effect.map((reply) => (reply instanceof Uint8Array ? Option.some(new Uint8Array(reply)) : Option.none())),
        // A key of another type is a miss, and the next `set` replaces it.
        Effect.catchIf(
          ({ message }) => message.startsWith("WRONGTYPE"),
          () => Effect.succeedNone
        )
      )
    },
    set: (name, entry, ttlMs) => {
      if (entry.byteLength > maxEntryBytes || !(ttlMs > 0)) return remove(name)
      const key = redis.key(KIND, name)
      const bytes = Buffer.from(entry.buffer, entry.byteOffset, entry.byteLength)
      const ttl = String(Math.ceil(Math.min(ttlMs, LONGEST_TTL_MS)))
      return redis.send(key, ["SET", key, bytes, "PX", ttl]).pipe(
        // A full Redis refuses the new entry but still serves the one that it was to replace.
        Effect.tapError(({ message }) => (message.startsWith("OOM") ? Effect.ignore(remove(name)) : Effect.void)),
        Effect.asVoid
      )
    },
    delete: remove,
    clear: redis.clear(KIND)
  }
}

/** A store in Redis, shared by the processes that use the same prefix. */
export const make = <Url extends RedisUrl = string>(
  options: Options<Url>
): Effect.Effect<HttpCacheService, UrlError<Url>, Scope.Scope> =>
  Effect.suspend(() => {
    const given = readOptions(options, "RedisCache")
    return Effect.map(connect(given, "RedisCache"), (redis) => store(redis, given.maxEntryBytes ?? MAX_ENTRY_BYTES))
  }) as Effect.Effect<HttpCacheService, UrlError<Url>, Scope.Scope>

/** Caches responses in Redis. The layer can be built even while Redis is down. */
export const layer = <Url extends RedisUrl = string>(options: Options<Url>): Layer.Layer<HttpCache, UrlError<Url>> =>
  Layer.scoped(HttpCache, make(options))
