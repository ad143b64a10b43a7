import { describe, expect, it } from "@effect/vitest"
import { Effect, Layer, Schema, Stream, TestClock } from "effect"
import { Http, type HttpEvent, MemoryCache, TokenBucket } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { gzipSync } from "node:zlib"
import { cached, counting, FRESH, requestCount, seen } from "../../support/cache.js"
import { elapse } from "../../support/mock.js"

const date = (seconds: number) => new Date(seconds * 1000).toUTCString()
const control = (value: string) => ({ "cache-control": value })
const lastHeaders = Effect.map(MockTransport.requests, (requests) => requests.at(-1)?.headers)

describe("freshness", () => {
  for (const [name, headers, seconds] of [
    ["max-age", FRESH, 60],
    ["max-age, less Age", { ...FRESH, age: "45" }, 15],
    ["Expires by the server's own clock", { date: date(9000), expires: date(9030) }, 30],
    ["a tenth of the time since Last-Modified", { date: date(0), "last-modified": date(-500) }, 50]
  ] as const) {
    it.effect(`${name} keeps a response for ${seconds} s`, () =>
      Effect.gen(function* () {
        expect(yield* seen()).toBe("miss 1")
        yield* TestClock.adjust(seconds * 1000 - 1)
        expect(yield* seen()).toBe("hit 1")
        yield* TestClock.adjust(1)
        expect(yield* seen()).toBe("miss 2")
      }).pipe(cached(counting(headers)))
    )
  }

  for (const headers of [
    {},
    control("max-age=60, no-store"),
    control("max-age=x"),
    { ...FRESH, vary: "*" },
    { expires: "0" }
  ]) {
    it.effect(`is not reused with ${JSON.stringify(headers)}`, () =>
      Effect.gen(function* () {
        expect([yield* seen(), yield* seen()]).toEqual(["miss 1", "miss 2"])
      }).pipe(cached(counting(headers)))
    )
  }

  it.effect("a hit has its age, no attempt, no cookies, bytes of its own, and an event", () => {
    const events: Array<HttpEvent> = []
    return Effect.gen(function* () {
      ;(yield* Http.get("/a")).bytes.fill(0)
      yield* TestClock.adjust("7 seconds")
      const hit = yield* Http.get("/a")
      expect(hit).toMatchObject({ attempts: 0, setCookies: [], headers: { age: "7" }, url: "https://api.test/a" })
      hit.bytes.fill(0)
      expect(yield* seen()).toBe("hit 1")
      expect(events).toMatchObject([{ result: "miss" }, { result: "hit" }, { result: "hit" }])
    }).pipe(cached(counting({ ...FRESH, "set-cookie": "a=1" }), { onEvent: (event) => events.push(event) }))
  })
})

describe("revalidation", () => {
  const first = Reply.bytes(gzipSync("body"), {
    headers: {
      ...control("max-age=1"),
      etag: '"v1"',
      "last-modified": date(0),
      "content-encoding": "gzip",
      "x-a": "old"
    }
  })
  const notModified = Reply.status(304, { headers: { ...FRESH, "content-encoding": "gzip", "x-a": "new" } })

  it.effect("a 304 that names a coding gives the stored body, decoded once, with new headers", () =>
    Effect.gen(function* () {
      yield* seen()
      yield* TestClock.adjust("2 seconds")
      expect(yield* seen({ classify: ({ status }) => (status === 200 ? "ok" : "retryable") })).toBe("revalidated body")
      expect(yield* lastHeaders).toMatchObject({ "if-none-match": '"v1"', "if-modified-since": date(0) })
      yield* TestClock.adjust("50 seconds")
      expect(yield* Http.get("/a")).toMatchObject({ cache: "hit", status: 200, headers: { "x-a": "new" } })
    }).pipe(cached([first, notModified]))
  )

  it.effect("a 304 about another version is not trusted", () =>
    Effect.gen(function* () {
      yield* seen()
      expect(yield* seen({ cache: "no-cache" })).toBe("miss v2")
      expect(yield* lastHeaders).not.toHaveProperty("if-none-match")
    }).pipe(cached([first, Reply.status(304, { headers: { etag: '"v2"' } }), Reply.text("v2")]))
  )

  it.effect("a caller's own condition reaches the server", () =>
    Effect.gen(function* () {
      yield* seen()
      const response = yield* Http.get("/a", { headers: { "if-none-match": '"v1"' }, ok: "any" })
      expect(response).toMatchObject({ status: 304, cache: "none" })
    }).pipe(cached([first, notModified]))
  )
})

describe("stale responses", () => {
  it.effect("stale-while-revalidate answers at once, and refreshes once", () =>
    Effect.gen(function* () {
      yield* elapse(seen(), "3 seconds")
      expect(yield* Effect.replicateEffect(seen(), 3)).toEqual(["stale 1", "stale 1", "stale 1"])
      yield* TestClock.adjust("1 second")
      expect([yield* seen(), yield* requestCount]).toEqual(["hit 2", 2])
      yield* TestClock.adjust("1 minute")
      expect(yield* elapse(seen())).toBe("miss 3")
    }).pipe(cached(counting(control("max-age=2, stale-while-revalidate=30"), { delay: "1 second" })))
  )

  const stored = Reply.text("old", { headers: control("max-age=1, stale-if-error=600") })
  for (const [name, trouble, services] of [
    ["a 503", Reply.status(503, { headers: FRESH }), Layer.empty],
    ["a 429", Reply.status(429), Layer.empty],
    ["a reset", Reply.fail(), Layer.empty],
    ["a timeout", Reply.never, Layer.empty],
    ["a rate limit", Reply.never, TokenBucket.layer({ limit: 1, per: "1 day" })]
  ] as const) {
    it.effect(`stale-if-error stands in for ${name}, within its window`, () =>
      Effect.gen(function* () {
        yield* elapse(seen())
        expect(yield* elapse(seen(), "10 minutes")).toBe("stale old")
        expect(yield* elapse(Effect.isFailure(seen()))).toBe(true)
      }).pipe(cached([stored, trouble], {}, Layer.merge(MemoryCache.layer(), services)))
    )
  }

  it.effect("stale-if-error stands in for an open breaker", () =>
    Effect.gen(function* () {
      yield* elapse(seen())
      expect(yield* Effect.replicateEffect(seen(), 20)).toEqual(Array(20).fill("stale old"))
      expect((yield* Http.state).breakers).toMatchObject([{ state: "open" }])
    }).pipe(cached([stored, Reply.status(500)]))
  )

  for (const [name, replies] of [
    [
      "must-revalidate",
      [Reply.text("old", { headers: control("max-age=1, must-revalidate, stale-if-error=600") }), Reply.status(503)]
    ],
    ["a 404", [stored, Reply.status(404)]]
  ] as const) {
    it.effect(`${name} is never answered stale`, () =>
      Effect.gen(function* () {
        yield* elapse(seen())
        expect(yield* Effect.flip(seen())).toMatchObject({ reason: { _tag: "Status" } })
      }).pipe(cached(replies))
    )
  }
})

describe("modes and request directives", () => {
  for (const [options, whenFresh, whenStale] of [
    [{ cache: "no-store" }, "none 2", "none 2"],
    [{ cache: "reload" }, "miss 2", "miss 2"],
    [{ cache: "no-cache" }, "miss 2", "miss 2"],
    [{ cache: "force-cache" }, "hit 1", "stale 1"],
    [{ cache: "only-if-cached" }, "hit 1", "stale 1"],
    [{ headers: control("no-store") }, "none 2", "none 2"],
    [{ headers: { pragma: "no-cache" } }, "miss 2", "miss 2"],
    [{ headers: control("max-age=5") }, "miss 2", "miss 2"],
    [{ headers: control("min-fresh=55") }, "miss 2", "miss 2"],
    [{ headers: control("max-stale=20") }, "hit 1", "stale 1"],
    [{ cache: { ttl: "2 minutes" } }, "hit 1", "hit 1"],
    [{ cache: { ttl: "5 seconds" } }, "miss 2", "miss 2"]
  ] as const) {
    it.effect(JSON.stringify(options), () =>
      Effect.gen(function* () {
        const after = (seconds: number) =>
          Effect.zipRight(Effect.zipRight(seen(), TestClock.adjust(seconds * 1000)), seen(options)).pipe(
            cached(counting(FRESH))
          )
        expect([yield* after(10), yield* after(70)]).toEqual([whenFresh, whenStale])
      })
    )
  }

  it.effect("only-if-cached gives a 504 and sends nothing", () =>
    Effect.gen(function* () {
      expect(yield* Effect.flip(seen({ cache: "only-if-cached" }))).toMatchObject({ status: 504, sent: false })
    }).pipe(cached(counting(FRESH)))
  )

  it.effect("an immutable response is not revalidated while it is fresh", () =>
    Effect.gen(function* () {
      expect([yield* seen(), yield* seen({ cache: "no-cache" })]).toEqual(["miss 1", "hit 1"])
    }).pipe(cached(counting(control("max-age=60, immutable"))))
  )

  it.effect("ttl overrides no-store, but only for the callers that set it", () =>
    Effect.gen(function* () {
      const cache = { ttl: "1 minute" } as const
      expect([yield* seen({ cache }), yield* seen({ cache })]).toEqual(["miss 1", "hit 1"])
      expect(yield* seen({ cache: "force-cache" })).toBe("miss 2")
    }).pipe(cached(counting(control("no-store"))))
  )
})

describe("with other options", () => {
  it.effect("ranges are cut from a whole response", () =>
    Effect.gen(function* () {
      yield* seen()
      const part = yield* Http.get("/a", { headers: { range: "bytes=2-4" } })
      expect(part).toMatchObject({ status: 206, headers: { "content-range": "bytes 2-4/10" } })
      const asked = ["bytes=2-4", "bytes=-2", "bytes=8-99", "bytes=10-", "bytes=0-1,3-4"]
      expect(yield* Effect.forEach(asked, (range) => seen({ headers: { range } }))).toEqual([
        ...["hit 234", "hit 89", "hit 89"],
        ...["miss 0123456789", "miss 0123456789"]
      ])
    }).pipe(cached(Reply.text("0123456789", { headers: FRESH })))
  )

  it.effect("a body that fails its schema is evicted", () =>
    Effect.gen(function* () {
      const get = Http.get("/a", { schema: Schema.Struct({ id: Schema.Number }) })
      expect(yield* Effect.flip(get)).toMatchObject({ reason: { _tag: "Decode" } })
      expect([yield* get, yield* get, yield* requestCount]).toEqual([{ id: 1 }, { id: 1 }, 2])
    }).pipe(cached([Reply.json({}, { headers: FRESH }), Reply.json({ id: 1 }, { headers: FRESH })]))
  )

  it.effect("what classify calls a failure is neither stored nor served", () =>
    Effect.gen(function* () {
      const classify = (response: { text: Effect.Effect<string> }) =>
        Effect.map(response.text, (text) => (Number(text) < 3 ? ("failed" as const) : undefined))
      yield* Effect.flip(seen({ classify }))
      expect([yield* seen(), yield* seen({ classify }), yield* seen({ classify })]).toEqual([
        "miss 2",
        "miss 3",
        "hit 3"
      ])
    }).pipe(cached(counting(FRESH)))
  )

  it.effect("a truncated body is not stored, and a stored one does not pass a lower limit", () =>
    Effect.gen(function* () {
      expect([yield* seen({ maxBodyBytes: { limit: 2, truncate: true } }), yield* seen()]).toEqual([
        "miss ab",
        "miss abcd"
      ])
      expect(yield* Effect.flip(seen({ maxBodyBytes: 2 }))).toMatchObject({ reason: { _tag: "TooLarge" } })
    }).pipe(cached(Reply.text("abcd", { headers: FRESH })))
  )

  it.effect("each hop of a redirect is cached, but not for a caller who wants the redirect's body", () =>
    Effect.gen(function* () {
      yield* seen()
      expect(yield* Http.get("/a")).toMatchObject({ cache: "hit", attempts: 0, redirects: [{ status: 301 }] })
      expect(yield* seen({ redirects: false, ok: "any" })).toBe("miss moved")
    }).pipe(
      cached(({ path }) =>
        path === "/a"
          ? Reply.status(301, { body: "moved", headers: { ...FRESH, location: "/b" } })
          : Reply.text("b", { headers: FRESH })
      )
    )
  )

  it.scoped("a stream is stored once it has been read whole, and is served from the cache", () =>
    Effect.gen(function* () {
      const read = (chunks: number) =>
        Effect.flatMap(Http.stream("GET", "/a"), ({ body, cache }) =>
          Effect.map(Stream.mkString(Stream.decodeText(Stream.take(body, chunks))), (text) => `${cache} ${text}`)
        )
      expect([yield* read(1), yield* read(9), yield* read(9), yield* seen()]).toEqual([
        "miss a",
        "miss ab",
        "hit ab",
        "hit ab"
      ])
      expect((yield* Http.state).calls).toBe(0)
    }).pipe(cached(Reply.stream(["a", "b"], { headers: FRESH })))
  )
})
