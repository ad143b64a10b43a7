import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Option, Schedule, type Scope } from "effect"
import { HttpCache, type HttpCacheService } from "effect-courier"

export const HOUR = 3_600_000

/** A store until the scope closes, with entries as text. */
export const openStore = (layer: Layer.Layer<HttpCache, unknown>) =>
  Effect.map(Layer.build(Layer.fresh(layer)), (built) => {
    const store = Context.get(built, HttpCache)
    return {
      store,
      set: (key: string, text: string, ttlMs = HOUR) => store.set(key, new TextEncoder().encode(text), ttlMs),
      get: (key: string) =>
        Effect.map(store.get(key), (found) => (Option.isSome(found) ? Buffer.from(found.value).toString() : undefined))
    }
  })

export interface Subject {
  /** A layer for an empty store that no other test uses. */
  readonly layer: Effect.Effect<Layer.Layer<HttpCache, unknown>, never, Scope.Scope>
  /** The size of an entry that it must skip. It must take 300,000 bytes. */
  readonly tooLarge: number
  /** Whether two builds of the layer hold the same entries. */
  readonly isShared: boolean
}

type Opened = Effect.Effect.Success<ReturnType<typeof openStore>>

const bytesOf = (store: HttpCacheService, key: string) =>
  Effect.map(store.get(key), (found) => Buffer.from(Option.getOrThrow(found)))

/** What the client relies on in every store. */
export const storeContract = (name: string, subject: Subject) =>
  describe(`${name} keeps the contract of a store`, () => {
    const test = (title: string, body: (opened: Opened, layer: Layer.Layer<HttpCache, unknown>) => Generator) =>
      it.scopedLive(title, () =>
        Effect.flatMap(subject.layer, (layer) =>
          Effect.flatMap(openStore(layer), (opened) => Effect.gen(() => body(opened, layer) as never))
        )
      )

    test("misses, stores, replaces and deletes", function* ({ store, get, set }) {
      expect(yield* get("a")).toBeUndefined()
      yield* store.delete("a")
      yield* set("a", "a long first entry")
      yield* set("b", "other")
      yield* set("a", "short")
      expect(yield* get("a")).toBe("short")
      yield* store.delete("a")
      expect([yield* get("a"), yield* get("b")]).toEqual([undefined, "other"])
    })

    test("gives back the very bytes", function* ({ store }) {
      const large = Uint8Array.from({ length: 300_000 }, (_, at) => at % 257)
      for (const entry of [new Uint8Array(), Buffer.from("\r\nEND\r\n\0"), large, large.subarray(250, 300)]) {
        yield* store.set("key", entry, HOUR)
        expect((yield* bytesOf(store, "key")).equals(entry)).toBe(true)
      }
    })

    test("keeps any keys apart", function* ({ get, set }) {
      const keys = ["a", "A", "../a", "a b", "a\r\nb", "__proto__", "generation", "{a}*", "k".repeat(300)]
      for (const key of keys) yield* set(key, key)
      expect(yield* Effect.forEach(keys, get)).toEqual(keys)
    })

    test("takes a lifetime of any length, and ends it", function* ({ get, set }) {
      const long = [HOUR + 0.5, 31 * 24 * HOUR, 1e15, Infinity]
      for (const ttl of long) yield* set(String(ttl), "kept", ttl)
      yield* set("brief", "gone", 20)
      yield* Effect.repeat(get("brief"), { until: (text) => text === undefined, schedule: Schedule.spaced(50) })
      for (const ttl of long) expect(yield* get(String(ttl))).toBe("kept")
    })

    test("skips an entry that is too large, and drops the older one", function* ({ store, get, set }) {
      yield* set("a", "old")
      yield* set("b", "other")
      yield* store.set("a", new Uint8Array(subject.tooLarge), HOUR)
      expect([yield* get("a"), yield* get("b")]).toEqual([undefined, "other"])
    })

    test("clears its own entries and goes on", function* ({ store, get, set }) {
      const neighbour = yield* Effect.flatMap(subject.layer, openStore)
      yield* store.clear
      yield* Effect.all([set("a", "1"), set("b", "2"), neighbour.set("a", "theirs")])
      yield* store.clear
      yield* set("b", "3")
      expect([yield* get("a"), yield* get("b"), yield* neighbour.get("a")]).toEqual([undefined, "3", "theirs"])
    })

    test("loses and mixes nothing under concurrent use", function* ({ get, set }) {
      const letters = [..."abcdefghijkl"]
      const use = (letter: string) =>
        Effect.all([set(letter, letter), set("one", letter.repeat(20_000)), get("one")]).pipe(
          Effect.map((all) => all[2])
        )
      const seen: Array<string> = yield* Effect.forEach(letters, use, { concurrency: "unbounded" })
      for (const text of seen) expect(text).toBe(text[0].repeat(20_000))
      expect(yield* Effect.forEach(letters, get)).toEqual(letters)
    })

    if (subject.isShared)
      test("shows its changes to another instance", function* ({ store, get, set }, layer) {
        const other = yield* openStore(layer)
        yield* Effect.all([set("a", "1"), set("b", "2"), set("c", "3"), store.delete("b")])
        expect([yield* other.get("a"), yield* other.get("b")]).toEqual(["1", undefined])
        yield* store.clear
        yield* other.set("d", "4")
        expect([yield* other.get("c"), yield* get("d")]).toEqual([undefined, "4"])
      })
  })
