import { createHash } from "node:crypto"
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Context, Effect, Layer, TestClock } from "effect"
import { Courier, Http, KeyValueCache } from "effect-courier"
import { bridgedServer } from "../../support/bridges.js"
import { fixture, temporaryDirectory } from "../../support/files.js"
import { inFiles, KeyValueStore } from "../../support/keyValueStores.js"
import { HOUR, openStore, storeContract } from "../../support/storeContract.js"

const inMemory = Effect.map(
  Layer.build(Layer.fresh(KeyValueStore.layerMemory)),
  Context.get(KeyValueStore.KeyValueStore)
)
const cacheIn = (store, options = {}) =>
  Layer.provide(KeyValueCache.layer(options), Layer.succeed(KeyValueStore.KeyValueStore, store))
const cacheAt = (directory: string, options = {}) => Layer.provide(KeyValueCache.layer(options), inFiles(directory))
const keys = (count: number) => Array.from({ length: count }, (_, at) => `key ${at}`)
const slotsIn = (directory: string) =>
  readdirSync(directory)
    .filter((name) => !name.endsWith("index"))
    .map((name) => join(directory, name))

const subject = { tooLarge: 1_600_000, isShared: true }
storeContract("KeyValueCache in memory", { ...subject, layer: Effect.map(inMemory, cacheIn) })
storeContract("KeyValueCache in files", { ...subject, layer: Effect.map(temporaryDirectory, cacheAt) })

it.scopedLive("serves a client, through a store with a prefix", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* bridgedServer
    const cache = cacheIn(KeyValueStore.prefix(yield* inMemory, "app/"))
    const call = Effect.provide(Http.get(`${url}/json`), Layer.provide(Courier.layer(), cache))
    expect([(yield* call).cache, (yield* call).cache, seen.length]).toEqual(["miss", "hit", 1])
  })
)

it.scoped("clears its own keys, and no others", () =>
  Effect.gen(function* () {
    const store = yield* inMemory
    const [own, other] = [yield* openStore(cacheIn(store)), yield* openStore(cacheIn(store, { prefix: "other:" }))]
    yield* Effect.all([store.set("courier:setting", "1"), other.set("a", "theirs")])
    const before = yield* store.size
    yield* Effect.forEach(keys(100), (key) => own.set(key, key))
    yield* own.store.clear
    expect([yield* store.size, yield* store.has("courier:setting"), yield* other.get("a")]).toEqual([
      before,
      true,
      "theirs"
    ])
  })
)

it.scoped("sweeps what has expired as it writes", () =>
  Effect.gen(function* () {
    const store = yield* inMemory
    const { get, set } = yield* openStore(cacheIn(store))
    yield* Effect.forEach(keys(1000), (key) => set(`old ${key}`, key))
    yield* TestClock.adjust(HOUR)
    expect(yield* get("old key 999")).toBeUndefined()
    yield* Effect.forEach(keys(300), (key) => set(key, key))
    expect(yield* store.size).toBe(300 + 32)
  })
)

it.scoped("holds at most 128 entries in a shard, and drops the oldest", () =>
  Effect.gen(function* () {
    const store = yield* inMemory
    const { get, set } = yield* openStore(cacheIn(store))
    const inOneShard = keys(6000).filter((key) => createHash("sha256").update(key).digest()[0] % 32 === 0)
    yield* Effect.forEach(inOneShard, (key) => set(key, key))
    const found = yield* Effect.filter(inOneShard, (key) => Effect.map(get(key), (text) => text === key))
    expect([yield* store.size, found]).toEqual([128 + 1, inOneShard.slice(-128)])
    expect(inOneShard.length).toBeGreaterThan(128)
  })
)

it.scopedLive("stays within maxBytes, across restarts", () =>
  Effect.gen(function* () {
    const directory = yield* temporaryDirectory
    for (const run of ["first", "second"]) {
      const { set } = yield* openStore(cacheAt(directory, { maxBytes: 320_000 }))
      yield* Effect.forEach(keys(150), (key) => set(run + key, "x".repeat(3000)), { concurrency: 8 })
    }
    const total = slotsIn(directory).reduce((sum, path) => sum + statSync(path).size, 0)
    expect(total).toBe(32 * 2 * 4000)
  })
)

it.scopedLive("never gives one key's entry for another's while instances race", () =>
  Effect.gen(function* () {
    const directory = yield* temporaryDirectory
    const all = yield* Effect.replicateEffect(openStore(cacheAt(directory)), 3)
    yield* Effect.forEach(keys(200), (key, at) => all[at % 3].set(key, key), { concurrency: "unbounded" })
    const found = yield* Effect.forEach(keys(200), all[0].get)
    expect(keys(200).filter((key, at) => (found[at] ?? key) !== key)).toEqual([])
    expect(found.some((text) => text !== undefined)).toBe(true)
    yield* all[1].store.clear
    expect(readdirSync(directory)).toEqual([])
  })
)

it.scopedLive.each(["", "e30=", "{}", "[[1]]", "é"])("takes %j in an entry or an index for a miss", (damage) =>
  Effect.gen(function* () {
    const directory = yield* temporaryDirectory
    const { get, set } = yield* openStore(cacheAt(directory))
    yield* set("a", "first")
    for (const name of readdirSync(directory)) {
      writeFileSync(join(directory, name), damage)
      expect(yield* get("a")).toBeUndefined()
      yield* set("a", name)
      expect(yield* get("a")).toBe(name)
    }
  })
)

it.scoped("reads and writes format 1, which is the same on both lines", () =>
  Effect.gen(function* () {
    const [kept, written] = [yield* temporaryDirectory, yield* temporaryDirectory]
    cpSync(fixture("key-value-cache-v1"), kept, { recursive: true })
    expect(yield* (yield* openStore(cacheAt(kept))).get("key")).toBe("an entry")
    yield* (yield* openStore(cacheAt(written))).set("key", "an entry")
    const contents = (directory: string) =>
      readdirSync(directory).map((name) => [name, readFileSync(join(directory, name), "utf8")])
    expect(contents(written)).toEqual(contents(kept))
  })
)

it.scoped("names a wrong option", () =>
  Effect.gen(function* () {
    const cause = yield* Effect.cause(openStore(cacheIn(yield* inMemory, { maxBytes: 0 })))
    expect(String(cause)).toContain("KeyValueCache.maxBytes")
  })
)
