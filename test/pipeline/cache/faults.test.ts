import { describe, expect, it } from "@effect/vitest"
import { Effect, Layer, Logger, Option, Redacted, TestClock } from "effect"
import { Http, HttpCache, type HttpCacheService, MemoryCache, TieredCache } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { cached, counting, FRESH, seen } from "../../support/cache.js"
import { elapse } from "../../support/mock.js"

const LONG = { "cache-control": "max-age=3600" }

/** A store whose entries a test can reach, and whose operations it can replace. */
const breakable = () => {
  const entries = new Map<string, Uint8Array>()
  const state: { trouble?: Effect.Effect<never, unknown> | undefined; isFull?: boolean } = {}
  const unless = <A>(run: () => A) => Effect.suspend(() => state.trouble ?? Effect.sync(run))
  const store: HttpCacheService = {
    get: (key) => unless(() => Option.fromNullable(entries.get(key))),
    set: (key, entry) => (state.isFull ? Effect.fail(new Error("full")) : unless(() => void entries.set(key, entry))),
    delete: (key) => unless(() => void entries.delete(key)),
    clear: unless(() => entries.clear())
  }
  const warnings: Array<string> = []
  const logged = Effect.provide(
    Logger.replace(
      Logger.defaultLogger,
      Logger.make(({ message }) => void warnings.push(String(message)))
    )
  )
  return { entries, state, warnings, logged, layer: Layer.succeed(HttpCache, store) }
}

/** The first call after the pause starts the probe, and the store is back for the next. */
const recovery = Effect.zipRight(TestClock.adjust("2 seconds"), elapse(Http.get("/probe"), "1 second"))

describe("a store in trouble", () => {
  for (const [name, trouble] of [
    ["fails", Effect.fail(new Error("down"))],
    ["throws", Effect.die("bug")],
    ["hangs", Effect.never],
    ["hangs and cannot be interrupted", Effect.uninterruptible(Effect.never)]
  ] as const) {
    it.effect(`one that ${name} is a miss, is warned of once, and is used again when it is back`, () => {
      const { state, warnings, logged, layer } = breakable()
      return Effect.gen(function* () {
        state.trouble = trouble
        expect(yield* elapse(seen(), "250 millis")).toBe("miss 1")
        expect(yield* seen()).toBe("miss 2")
        yield* recovery
        state.trouble = undefined
        yield* recovery
        expect([yield* seen(), yield* seen()]).toEqual(["miss 5", "hit 5"])
        expect(warnings).toEqual([expect.stringContaining("the cache store failed")])
      }).pipe(cached(counting(LONG), {}, layer), logged)
    })
  }

  it.effect("a call with a short deadline gives a hanging store only part of it", () => {
    const { state, logged, layer } = breakable()
    state.trouble = Effect.never
    return Effect.gen(function* () {
      expect(yield* elapse(seen({ timeout: 100 }), 99)).toBe("miss 1")
    }).pipe(cached(counting(FRESH), {}, layer), logged)
  })

  it.effect("a full one is still read", () => {
    const { state, warnings, logged, layer } = breakable()
    return Effect.gen(function* () {
      yield* seen()
      state.isFull = true
      expect([yield* seen({}, "/b"), yield* seen({}, "/b"), yield* seen()]).toEqual(["miss 2", "miss 3", "hit 1"])
      expect(warnings).toHaveLength(1)
    }).pipe(cached(counting(FRESH), {}, layer), logged)
  })

  it.effect("an invalidation that it missed is made up for before it is read again", () => {
    const { state, logged, layer } = breakable()
    return Effect.gen(function* () {
      yield* seen()
      state.trouble = Effect.fail("down")
      yield* Http.put("/a")
      state.trouble = undefined
      yield* recovery
      expect([yield* seen(), yield* seen()]).toEqual(["miss 4", "hit 4"])
    }).pipe(cached(counting(LONG), {}, layer), logged)
  })

  it.effect("an entry that is cut, padded, of another version or under another key is a miss", () => {
    const { entries, warnings, logged, layer } = breakable()
    return Effect.gen(function* () {
      yield* seen({}, "/other")
      yield* seen()
      const [[, foreign], [key, whole]] = [...entries] as [[string, Uint8Array], [string, Uint8Array]]
      const cuts = Array.from({ length: 12 }, (_, at) => whole.subarray(0, (whole.length * at) / 12))
      for (const damaged of [...cuts, whole.subarray(0, -1), Uint8Array.of(...whole, 0), whole.with(3, 2), foreign]) {
        entries.set(key, damaged)
        expect(yield* seen()).toMatch(/^miss/)
      }
      expect(yield* seen()).toMatch(/^hit/)
      expect(warnings).toHaveLength(1)
    }).pipe(cached(counting(FRESH), {}, layer), logged)
  })
})

describe("what is stored", () => {
  it.effect("holds no credential, cookie or query value", () => {
    const { entries, layer } = breakable()
    return Effect.gen(function* () {
      const headers = { authorization: "Bearer MARK", cookie: "a=MARK", "x-own": Redacted.make("MARK") }
      yield* seen({ headers, query: { key: "MARK" } })
      expect(entries.size).toBe(1)
      for (const [key, entry] of entries) expect(key + Buffer.from(entry).toString()).not.toContain("MARK")
    }).pipe(cached(counting({ ...FRESH, vary: "authorization, cookie, x-own", "set-cookie": "b=MARK" }), {}, layer))
  })

  it.effect("an entry of format 1 keeps opening, under the key that it was given", () => {
    const { entries, layer } = breakable()
    const key = "1-UGb3ffeNTCmwhAnhyuCRGjCBqix57IWAQbOyhBpJzxs"
    const json = `{"key":"${key}","variants":[{"status":200,"statusText":"OK","httpVersion":"1.1","headers":{"cache-control":"max-age=60","vary":"x-v"},"requestedAt":0,"receivedAt":0,"hasBody":true,"varies":{"x-v":"ypeBEsobvcr6wjGzmiPcTaeG7_gUfE5yuYB3ha_uSLs"},"size":4}]}`
    entries.set(
      key,
      Buffer.concat([Buffer.from([69, 67, 67, 1, 0, 0, json.length >> 8, json.length]), Buffer.from(`${json}kept`)])
    )
    return Effect.gen(function* () {
      expect(yield* seen({ headers: { "x-v": "a", authorization: "me" } })).toBe("hit kept")
    }).pipe(cached(counting(FRESH), {}, layer))
  })
})

describe("stores in memory", () => {
  it.effect("MemoryCache drops the least recently used, and skips what is too large", () =>
    Effect.gen(function* () {
      const result = (url: string) => Effect.map(Http.get(url), ({ cache }) => cache)
      const order = ["/a", "/b", "/a", "/c", "/big", "/big", "/a", "/b"]
      expect(yield* Effect.forEach(order, result)).toEqual([
        "miss",
        "miss",
        "hit",
        "miss",
        "miss",
        "miss",
        "hit",
        "miss"
      ])
    }).pipe(
      cached(
        ({ path }) => Reply.text("x".repeat(path === "/big" ? 20_000 : 10_000), { headers: FRESH }),
        {},
        MemoryCache.layer({ maxBytes: 25_000, maxEntryBytes: 12_000 })
      )
    )
  )

  it.effect("TieredCache answers from memory while the shared store is down, and sees its changes later", () => {
    const { entries, state, logged, layer } = breakable()
    return Effect.gen(function* () {
      yield* seen()
      state.trouble = Effect.fail("down")
      expect(yield* seen()).toBe("hit 1")
      state.trouble = undefined
      yield* TestClock.adjust("5 seconds")
      expect(yield* seen()).toBe("hit 1")
      entries.clear()
      expect(yield* seen()).toBe("hit 1")
      yield* TestClock.adjust("5 seconds")
      expect(yield* seen()).toBe("miss 2")
    }).pipe(cached(counting(FRESH), {}, TieredCache.layer({ shared: layer })), logged)
  })

  it.effect("an option that needs a store warns once when there is none", () => {
    const { warnings, logged } = breakable()
    return Effect.gen(function* () {
      expect(yield* Effect.replicateEffect(seen({ cache: { ttl: "1 minute" } }), 2)).toEqual(["none 1", "none 2"])
      expect(warnings).toEqual([expect.stringContaining("MemoryCache.layer()")])
    }).pipe(cached(counting(FRESH), {}, Layer.empty), logged)
  })
})
