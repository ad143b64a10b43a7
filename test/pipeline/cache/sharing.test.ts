import { describe, expect, it } from "@effect/vitest"
import { Effect, Fiber, Layer, Redacted, TestClock } from "effect"
import { Bearer, Http, HttpRequest, MemoryCache, MemoryCookieJar, type Options } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { cached, counting, FRESH, requestCount, seen } from "../../support/cache.js"
import { elapse, ORIGIN, sentAt } from "../../support/mock.js"

const together = <A, E, R>(effects: ReadonlyArray<Effect.Effect<A, E, R>>) =>
  elapse(Effect.all(effects, { concurrency: "unbounded" }))

describe("identities", () => {
  const callers: Record<string, (who: string) => Options> = {
    Authorization: (who) => ({ headers: { authorization: who } }),
    Cookie: (who) => ({ headers: { cookie: `id=${who}` } }),
    "a key header": (who) => ({ headers: { "x-api-key": who } }),
    "a Redacted header": (who) => ({ headers: { "x-tenant": Redacted.make(who) } }),
    "a provider": (who) => ({ credentials: Bearer.make({ origin: ORIGIN, token: who }) })
  }
  for (const [name, as] of Object.entries(callers)) {
    it.effect(`${name} keeps entries apart`, () =>
      Effect.gen(function* () {
        const all = [seen(as("alice")), seen(as("bob")), seen()]
        expect(yield* together(all)).toEqual(["miss 1", "miss 2", "miss 3"])
        expect(yield* Effect.all(all)).toEqual(["hit 1", "hit 2", "hit 3"])
      }).pipe(cached(counting({ "cache-control": "public, max-age=600", vary: "authorization" }, { delay: 10 })))
    )
  }

  it.effect("a response is not stored when an attemptMiddleware has said who is calling", () =>
    Effect.gen(function* () {
      yield* Http.get("/a", {
        attemptMiddleware: (next) => (request) => next(HttpRequest.setHeader(request, "authorization", "alice"))
      })
      expect(yield* seen()).toBe("miss 2")
    }).pipe(cached(counting(FRESH)))
  )

  it.effect("Vary: Cookie follows the jar, and a hit sets no cookie", () =>
    Effect.gen(function* () {
      const login = (who: string) => Http.post(`/login/${who}`)
      yield* login("alice")
      expect([yield* seen(), yield* seen()]).toEqual(["miss id=alice", "hit id=alice"])
      yield* login("bob")
      expect(yield* seen()).toBe("miss id=bob")
    }).pipe(
      cached(
        ({ method, path, headers }) =>
          method === "POST"
            ? Reply.status(204, { headers: { "set-cookie": `id=${path.slice(7)}; Path=/` } })
            : Reply.text(headers.cookie ?? "", { headers: { ...FRESH, vary: "Cookie" } }),
        {},
        Layer.merge(MemoryCache.layer(), MemoryCookieJar.layer())
      )
    )
  )

  it.effect("variants live side by side, and two requests that lack the header share one", () =>
    Effect.gen(function* () {
      const all = [seen({ headers: { "x-v": "a" } }), seen({ headers: { "x-v": "" } }), seen()]
      expect(yield* Effect.all([...all, ...all])).toEqual(["miss 1", "miss 2", "miss 3", "hit 1", "hit 2", "hit 3"])
    }).pipe(cached(counting({ ...FRESH, vary: "X-V" })))
  )
})

describe("concurrent misses", () => {
  it.effect("a thousand on one cacheable URL make one request", () =>
    Effect.gen(function* () {
      const results = yield* together(Array.from({ length: 1000 }, () => seen()))
      expect(results).toEqual(["miss 1", ...Array(999).fill("hit 1")])
      expect(yield* requestCount).toBe(1)
    }).pipe(cached(counting(FRESH, { delay: 100 })))
  )

  it.effect("an uncacheable response is not shared, and the next calls do not wait for each other", () =>
    Effect.gen(function* () {
      const three = Effect.all([seen(), seen(), seen()], { concurrency: 3 })
      const results = yield* elapse(Effect.zip(three, three))
      expect(new Set(results.flat()).size).toBe(6)
      expect(yield* sentAt).toEqual([0, 100, 100, 200, 200, 200])
    }).pipe(cached(counting({}, { delay: 100 })))
  )

  it.effect("when the first caller leaves, one other takes over", () =>
    Effect.gen(function* () {
      const first = yield* Effect.fork(seen())
      const others = yield* Effect.fork(Effect.all([seen(), seen(), seen()], { concurrency: 3 }))
      yield* TestClock.adjust(50)
      yield* Fiber.interrupt(first)
      expect(yield* elapse(Fiber.join(others))).toEqual(["miss 2", "hit 2", "hit 2"])
    }).pipe(cached(counting(FRESH, { delay: 100 })))
  )

  it.effect("when the one who would take over leaves as well, the next does", () =>
    Effect.gen(function* () {
      const leaving = yield* Effect.forEach([1, 2, 3], () => Effect.fork(seen()))
      const others = yield* Effect.fork(Effect.all([seen(), seen()], { concurrency: 2 }))
      yield* TestClock.adjust(50)
      yield* Fiber.interruptAll(leaving)
      const results = yield* elapse(Fiber.join(others))
      expect(results.map((result) => result.split(" ")[0]).sort()).toEqual(["hit", "miss"])
      expect(new Set(yield* sentAt)).toEqual(new Set([0, 50]))
    }).pipe(cached(counting(FRESH, { delay: 100 })))
  )

  it.effect("one who takes over and hangs is given up in turn", () =>
    Effect.gen(function* () {
      const first = yield* Effect.fork(seen())
      yield* Effect.forEach([1, 2, 3], () => Effect.fork(seen()))
      const last = yield* Effect.fork(seen({ timeout: "2 seconds" }))
      yield* TestClock.adjust(50)
      yield* Fiber.interrupt(first)
      expect(yield* elapse(Fiber.join(last))).toBe("miss ok")
      expect(yield* sentAt).toEqual([0, 50, 1500])
    }).pipe(cached([Reply.never, Reply.never, Reply.text("ok", { headers: FRESH })]))
  )

  it.effect("a first request that hangs costs the others half their time at most", () =>
    Effect.gen(function* () {
      const [, second] = yield* together([Effect.either(seen()), Effect.either(seen({ timeout: "2 seconds" }))])
      expect(second).toMatchObject({ right: "miss ok" })
      expect(yield* sentAt).toEqual([0, 1000])
    }).pipe(cached([Reply.never, Reply.text("ok")]))
  )
})

describe("invalidation", () => {
  const origin = (status: number, headers = {}, delay = 0) => {
    const get = counting(FRESH, { delay })
    return cached(({ method }) => (method === "GET" ? get() : Reply.status(status, { headers })))
  }

  it.effect("a write drops its URL and its Location, but not another origin's", () =>
    Effect.gen(function* () {
      const all = Effect.forEach(["/a", "/b", "/c", "https://other.test/a"], (url) => seen({}, url))
      yield* all
      yield* Http.put("/a")
      expect(yield* all).toEqual(["miss 5", "miss 6", "hit 3", "hit 4"])
    }).pipe(origin(201, { location: "/b", "content-location": "https://other.test/a" }))
  )

  it.effect("a write that was refused drops nothing", () =>
    Effect.gen(function* () {
      yield* seen()
      yield* Effect.flip(Http.delete("/a"))
      expect(yield* seen()).toBe("hit 1")
    }).pipe(origin(403))
  )

  it.effect("a response that was asked for before a write is not stored after it", () =>
    Effect.gen(function* () {
      yield* elapse(Effect.all([seen(), Effect.delay(Http.put("/a"), 50)], { concurrency: 2 }), 200)
      expect(yield* elapse(seen())).toBe("miss 2")
    }).pipe(origin(204, {}, 100))
  )

  it.effect("delete drops one entry and sends nothing, and clear drops all", () =>
    Effect.gen(function* () {
      const both = Effect.all([seen({ query: { q: 1 } }, "/users/7"), seen()])
      yield* both
      yield* Http.cache.delete("/users/{id}", { path: { id: 7 }, query: { q: 1 } })
      expect(yield* both).toEqual(["miss 3", "hit 2"])
      yield* Http.cache.clear
      expect(yield* both).toEqual(["miss 4", "miss 5"])
    }).pipe(origin(204))
  )
})
