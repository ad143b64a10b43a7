import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as read from "../../options/read.js"
import type { HttpCacheService } from "../../services/HttpCacheService.js"
import { wallTimeOn } from "../../runtime/clock.js"
import { attemptPromise } from "../common/attempt.js"
import { pathReader } from "../platform/pathReader.js"
import { CacheFolder, DEFAULT_FOLDER_BYTES } from "./CacheFolder.js"
import { HttpCache } from "../../services/HttpCache.js"

/** Where the entries are stored, and their size limit. */
export interface Options {
  /** Where the cache keeps its folder. It is made when first needed, and other files in it are left alone. */
  readonly directory: string | URL
  /**
   * Beyond this, the least recently used entries are evicted. An entry larger than half of it is not stored. Default:
   * 256 MiB.
   */
  readonly maxBytes?: number | undefined
}

const readOptions = read.fields({ directory: pathReader, maxBytes: read.count(1) })

const withNow = <A>(work: (now: number) => Promise<A>): Effect.Effect<A, unknown> =>
  Effect.clockWith((clock) => attemptPromise(() => work(wallTimeOn(clock))))

/** Entries in files, which survive a restart and which several processes may share. */
export const make = (options: Options): Effect.Effect<HttpCacheService, never, Scope.Scope> =>
  Effect.gen(function* () {
    const { maxBytes = DEFAULT_FOLDER_BYTES, ...given } = readOptions(options, "FileCache")
    const directory = read.required(given.directory, "FileCache.directory")
    const folder = yield* Effect.acquireRelease(
      Effect.sync(() => new CacheFolder(directory, maxBytes)),
      (opened) => Effect.promise(() => opened.close())
    )
    return {
      get: (key) => withNow((now) => folder.get(key, now).then(Option.fromNullable)),
      set: (key, entry, ttlMs) => withNow((now) => folder.set(key, entry, now, ttlMs)),
      delete: (key) => withNow(() => folder.delete(key)),
      clear: withNow(() => folder.clear())
    }
  })

/** Caches responses on disk. */
export const layer = (options: Options): Layer.Layer<HttpCache> => Layer.scoped(HttpCache, make(options))
