import { describe, expect, it } from "@effect/vitest"
import { Effect, Fiber, Layer, Option, TestClock } from "effect"
import { Http, HttpCache, HttpRequest } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { cached, counting, FRESH, requestCount, seen } from "../../support/cache.js"
import { elapse } from "../../support/mock.js"

const slowStore = (ms: { get?: number; set?: number; delete?: number }) => {
  const entries = new Map<string, Uint8Array>()
  const after = <A>(delay: number | undefined, run: () => A) =>
    delay === undefined ? Effect.sync(run) : Effect.delay(Effect.sync(run), delay)
  const layer = Layer.succeed(HttpCache, {
    get: (key) => after(ms.get, () => Option.fromNullable(entries.get(key))),
    set: (key, entry) => after(ms.set, () => void entries.set(key, entry)),
    delete: (key) => after(ms.delete, () => void entries.delete(key)),
    clear: Effect.sync(() => entries.clear())
  })
  return { entries, layer }
}

const reads =
  (answer: () => Reply, written = Reply.status(204)) =>
  ({ method }: { method: string }) =>
    method === "GET" ? answer() : written
const started = <A, E, R>(effect: Effect.Effect<A, E, R>, ms = 1) =>
  Effect.tap(Effect.fork(effect), () => TestClock.adjust(ms))
const crowd = (options?: Parameters<typeof seen>[0]) =>
  Effect.all(
    Array.from({ length: 20 }, () => seen(options)),
    { concurrency: "unbounded" }
  )

describe("after a write", () => {
  for (const [name, write] of [
    ["a store's slow set", Http.put("/a")],
    ["a slow set that a clear overtook", Http.cache.clear]
  ] as const) {
    it.effect(`${name} does not bring the old response back`, () =>
      Effect.gen(function* () {
        yield* started(seen())
        yield* elapse(Effect.asVoid(write), 200)
        expect(yield* elapse(seen(), 200)).toBe("miss 2")
      }).pipe(cached(reads(counting(FRESH)), {}, slowStore({ set: 100 }).layer))
    )
  }

  it.effect("an entry is not read while its deletion is under way", () =>
    Effect.gen(function* () {
      yield* seen()
      yield* elapse(Http.put("/a", { timeout: 100 }), 50)
      expect(yield* seen()).toBe("miss 2")
    }).pipe(cached(reads(counting(FRESH)), {}, slowStore({ delete: 200 }).layer))
  )

  it.effect("another variant is not stored anew by a call that read it before", () =>
    Effect.gen(function* () {
      const as = (accept: string) => seen({ headers: { accept } })
      yield* elapse(as("a"), 100)
      yield* started(Effect.all([as("b"), as("c")], { concurrency: 2 }))
      yield* Http.put("/a")
      yield* TestClock.adjust(300)
      expect(yield* elapse(as("a"), 100)).toBe("miss 4")
    }).pipe(cached(reads(counting({ ...FRESH, vary: "accept" }, { delay: 100 }))))
  )

  it.effect("a read does not share a request from before it", () =>
    Effect.gen(function* () {
      const read = seen({ dedupe: true, cache: "reload" })
      yield* started(read)
      yield* Http.put("/a")
      expect([yield* elapse(read, 100), yield* seen()]).toEqual(["miss 2", "hit 2"])
    }).pipe(cached(reads(counting(FRESH, { delay: 100 }))))
  )

  it.effect("that alone carried a token, the entry is gone", () =>
    Effect.gen(function* () {
      const headers = { "x-api-key": "k" }
      yield* seen({ headers })
      yield* Http.put("/a", { headers: { ...headers, "x-csrf-token": "t" }, idempotencyKey: true })
      expect(yield* seen({ headers })).toBe("miss 2")
    }).pipe(cached(reads(counting(FRESH))))
  )

  it.effect("whose answer a gateway lost, the entry is gone", () =>
    Effect.gen(function* () {
      yield* seen()
      yield* Http.put("/a", { ok: "any" })
      expect(yield* seen()).toBe("miss 2")
    }).pipe(cached(reads(counting(FRESH), Reply.status(504))))
  )

  it.effect("by another process, a URL that is never idle sees it", () => {
    const { entries, layer } = slowStore({ get: 100 })
    return Effect.gen(function* () {
      yield* started(seen(), 50)
      yield* started(seen(), 60)
      entries.clear()
      expect(yield* elapse(seen(), 100)).toBe("miss 2")
    }).pipe(cached(counting(FRESH), {}, layer))
  })

  it.effect("a refresh that finds the resource gone ends the stale answers", () =>
    Effect.gen(function* () {
      yield* seen()
      yield* TestClock.adjust(2000)
      expect(yield* elapse(seen(), 1)).toBe("stale old")
      expect((yield* Http.get("/a", { ok: "any" })).status).toBe(404)
    }).pipe(
      cached([
        Reply.text("old", { headers: { "cache-control": "max-age=1, stale-while-revalidate=60" } }),
        Reply.status(404)
      ])
    )
  )
})

describe("a crowd on one URL", () => {
  it.effect("makes one more request when a write spoils the first", () =>
    Effect.gen(function* () {
      const calls = yield* started(crowd())
      yield* Http.put("/a")
      yield* elapse(Fiber.join(calls), 200)
      expect(yield* requestCount).toBe(3)
    }).pipe(cached(reads(counting(FRESH, { delay: 100 }))))
  )

  it.effect("takes the stale response when the one request for it fails, time after time", () =>
    Effect.gen(function* () {
      yield* seen()
      yield* TestClock.adjust(2000)
      for (const count of [2, 3]) {
        expect(new Set(yield* elapse(crowd(), 200))).toEqual(new Set(["stale old"]))
        expect(yield* requestCount).toBe(count)
      }
    }).pipe(
      cached([
        Reply.text("old", { headers: { "cache-control": "max-age=1, stale-if-error=60" } }),
        Reply.status(503, { delay: 100 })
      ])
    )
  )

  it.effect("is answered by a first request that takes most of its time", () =>
    Effect.gen(function* () {
      const answers = yield* elapse(crowd({ timeout: 1000 }), 1000)
      expect(new Set(answers)).toEqual(new Set(["miss 1", "hit 1"]))
      expect(yield* requestCount).toBe(2)
    }).pipe(cached(counting(FRESH, { delay: 700 })))
  )
})

it.effect("a 304 for a caller whom an attemptMiddleware named does not change the anonymous entry", () =>
  Effect.gen(function* () {
    yield* seen()
    yield* seen({
      attemptMiddleware: (next) => (request) => next(HttpRequest.setHeader(request, "authorization", "Bearer a"))
    })
    expect((yield* Http.get("/a", { cache: "force-cache" })).headers["x-user"]).toBeUndefined()
  }).pipe(cached([Reply.text("all", { headers: { etag: '"1"' } }), Reply.status(304, { headers: { "x-user": "a" } })]))
)
