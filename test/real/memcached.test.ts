import { createHash, randomUUID } from "node:crypto"
import { expect, it } from "@effect/vitest"
import { Cause, Effect } from "effect"
import { MemcachedCache } from "effect-courier/memcached"
import { MemcacheClient } from "memcache-client"
import { HOUR, openStore, storeContract } from "../support/storeContract.js"
import { memcached, memcachedCommand } from "./support/memcached.js"
import { describeWith } from "./support/program.js"

const keyOf = (prefix: string, key: string) =>
  `${prefix}v1:cache:${createHash("sha256").update(key).digest("base64url")}`

describeWith(memcached(), "MemcachedCache", (server) => {
  const layer = (options = {}) => MemcachedCache.layer({ url: server().url, prefix: randomUUID(), ...options })
  const put = (key: string, value: string, flags = 8) =>
    Effect.promise(() => memcachedCommand(server().port, `set ${key} ${flags} 0 ${value.length}\r\n${value}`))

  storeContract("MemcachedCache", { layer: Effect.sync(layer), tooLarge: 2 ** 20, isShared: true })

  it.scopedLive("opens keys of version 1", () =>
    Effect.gen(function* () {
      yield* put("courier:v1:cache:generation", "0123456789abcdef")
      yield* put(keyOf("courier:", "greeting"), "0123456789abcdefhello")
      expect(yield* (yield* openStore(layer({ prefix: undefined }))).get("greeting")).toBe("hello")
    })
  )

  it.scopedLive("stores the largest entry that it admits, and skips one that only the server refuses", () =>
    Effect.gen(function* () {
      const prefix = "p".repeat(128)
      const usual = yield* openStore(layer({ prefix }))
      yield* usual.set("a", "x".repeat(2 ** 20 - 1024))
      expect((yield* usual.get("a"))?.length).toBe(2 ** 20 - 1024)
      const eager = yield* openStore(layer({ prefix, maxEntryBytes: Infinity }))
      yield* eager.store.set("a", new Uint8Array(2 ** 20), HOUR)
      expect(yield* eager.get("a")).toBeUndefined()
    })
  )

  it.scopedLive("misses on rubbish of any flags, and writes over it", () =>
    Effect.gen(function* () {
      const { get, set } = yield* openStore(layer({ prefix: "rubbish:" }))
      for (const flags of [0, 1, 2, 3, 4, 8])
        for (const key of [keyOf("rubbish:", "a"), "rubbish:v1:cache:generation"]) {
          yield* put(key, "{rubbish", flags)
          expect(yield* get("a")).toBeUndefined()
          yield* set("a", "good")
          expect(yield* get("a")).toBe("good")
        }
    })
  )

  it.scopedLive("uses the app's client, and leaves it and its keys alone", () =>
    Effect.gen(function* () {
      const client = new MemcacheClient({ server: `127.0.0.1:${server().port}` })
      yield* Effect.addFinalizer(() => Effect.sync(() => client.shutdown()))
      yield* Effect.promise(() => client.set("theirs", "kept"))
      yield* Effect.scoped(
        Effect.gen(function* () {
          const { store, get, set } = yield* openStore(MemcachedCache.layer({ client, prefix: "own:" }))
          yield* set("a", "1")
          expect(yield* get("a")).toBe("1")
          yield* store.clear
        })
      )
      expect(yield* Effect.promise(() => client.get("theirs"))).toMatchObject({ value: "kept" })
    })
  )

  it.scopedLive("names a bad option without showing it", () =>
    Effect.gen(function* () {
      const { url, port } = server()
      for (const [options, message] of [
        [{}, '"MemcachedCache.url" is required'],
        [{ url: `127.0.0.1:${port}` }, "must be like memcached://"],
        [{ url: url.replace("//", "//me:hunter2@") }, "no credentials"],
        [{ url, prefix: "a b" }, '"MemcachedCache.prefix" must be'],
        [{ client: {} }, "must be a MemcacheClient"]
      ] as const) {
        const text = Cause.pretty(yield* Effect.flip(Effect.sandbox(MemcachedCache.make(options as never))))
        expect(text).toContain(message)
        expect(text).not.toContain("hunter2")
      }
    })
  )
})
