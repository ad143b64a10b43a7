import * as Context from "effect/Context"
import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as read from "../../options/read.js"
import type { HttpCacheService } from "../../services/HttpCacheService.js"
import { HttpCache } from "../../services/HttpCache.js"
import * as MemoryCache from "./MemoryCache.js"
import { markTolerant } from "../../internal/cache/tolerantMark.js"
import { tolerant } from "../../internal/cache/tolerant.js"

/** The two tiers. `Shared` is a layer for `layer`, and a service for `make`. */
export interface Options<Shared> {
  /** The store behind the memory, such as `RedisCache.layer({ url })`. */
  readonly shared: Shared
  /** The size of the tier in memory. Default: as for `MemoryCache`. */
  readonly memory?: MemoryCache.Options | undefined
  /**
   * How long an entry is served from memory before the shared store is read again. Another process's change can take
   * this long to show. Default: 5 s.
   */
  readonly memoryTtl?: DurationInput | undefined
}

const readOptions = read.fields({ shared: read.record, memory: read.record, memoryTtl: read.finiteDuration })

/** An in-memory cache in front of another store. It keeps serving entries while that store is down. */
export const make = (options: Options<HttpCacheService>): Effect.Effect<HttpCacheService, never, Scope.Scope> =>
  Effect.gen(function* () {
    const { memoryTtl = 5000 } = readOptions(options, "TieredCache")
    const memory = MemoryCache.make(options.memory)
    const shared = yield* tolerant(options.shared)
    // Goes up with each change, so that a read which began before one does not bring the old entry back.
    let changes = 0
    const change = (both: ReadonlyArray<Effect.Effect<void, unknown>>): Effect.Effect<void, unknown> =>
      Effect.suspend(() => {
        changes++
        return Effect.ensuring(
          Effect.all(both, { discard: true }),
          Effect.sync(() => changes++)
        )
      })

    const fetch = (key: string): ReturnType<HttpCacheService["get"]> => {
      const before = changes
      return Effect.tap(shared.get(key), (found) =>
        Option.isSome(found) && changes === before ? memory.set(key, found.value, memoryTtl) : Effect.void
      )
    }
    return markTolerant({
      get: (key) =>
        Effect.flatMap(memory.get(key), (near) => (Option.isSome(near) ? Effect.succeed(near) : fetch(key))),
      set: (key, entry, ttlMs) =>
        change([memory.set(key, entry, Math.min(ttlMs, memoryTtl)), shared.set(key, entry, ttlMs)]),
      delete: (key) => change([memory.delete(key), shared.delete(key)]),
      clear: change([memory.clear, shared.clear])
    })
  })

/** Provides the client with a cache in memory, in front of a shared one. */
export const layer = <E, R>(options: Options<Layer.Layer<HttpCache, E, R>>): Layer.Layer<HttpCache, E, R> =>
  Layer.scoped(
    HttpCache,
    Effect.suspend(() => {
      const isLayer: boolean = Layer.isLayer(options.shared)
      if (!isLayer) throw read.wrong("TieredCache.shared", "a cache's layer", options.shared)
      return Effect.flatMap(Layer.build(options.shared), (built) =>
        make({ ...options, shared: Context.get(built, HttpCache) })
      )
    })
  )
