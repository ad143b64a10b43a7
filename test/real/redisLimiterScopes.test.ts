import { expect, it } from "@effect/vitest"
import { Effect, Layer } from "effect"
import { Courier, Http } from "effect-courier"
import { RedisLimiter } from "effect-courier/redis"
import { MockTransport, Reply } from "effect-courier/testing"
import { summary } from "../support/limits.js"
import { describeWith } from "./support/program.js"
import { redis, redisCli } from "./support/redis.js"

// The keys of the first release, for a pause of https://api.test and for a tenant's 10 an hour.
const PAUSE = "v1:pause:{048a0d93c15285c5f67c826c3c702aee}"
const RATE = "v1:rate:{4dcd9500c78570c730b9edee1815aabe}"

const routes = {
  "/login": Reply.text("", { headers: { "x-ratelimit-remaining": "0", "x-ratelimit-reset": "59000" } }),
  "/busy": Reply.status(429, { headers: { "retry-after": "50" } }),
  "/users/{id}": ({ url }) => Reply.status(`${url}`.endsWith("/1") ? 429 : 200, { headers: { "retry-after": "50" } }),
  "/a": Reply.text("ok")
}
const tenant = (limit, cost) => ({ limits: [{ key: "tenant", limit, per: "1 hour", cost }] })
const aboutAMinute = (ms) => ms > 45_000 && ms <= 60_000

describeWith(redis(), "what a RedisLimiter shares", (server) => {
  const cli = (...command) => Effect.promise(() => redisCli(server().port, ...command))
  const stored = (key) => Effect.promise(() => expect.poll(() => redisCli(server().port, "GET", key)).toBe("paused"))
  const member = (prefix) =>
    Effect.gen(function* () {
      const limiter = RedisLimiter.layer({ url: server().url, commandTimeout: "2 seconds", prefix })
      const client = Courier.layer({ baseUrl: "https://api.test", retry: false })
      const context = yield* Layer.build(Layer.provide(client, [limiter, MockTransport.layer(routes)]))
      const http = yield* Effect.provide(Http, context)
      return (path, options = {}) => Effect.map(Effect.either(http.get(path, options)), summary)
    })

  it.scopedLive("a spent quota holds its route alone, until the check, and the first release sees it", () =>
    Effect.gen(function* () {
      const [a, b] = [yield* member("spent:"), yield* member("spent:")]
      yield* a("/login")
      yield* stored(`spent:${PAUSE}`)
      expect(yield* b("/login")).toSatisfy(aboutAMinute)
      expect(yield* b("/a")).toBe("ok")
    })
  )

  it.scopedLive("a 429 without a scope holds another process's other routes for five seconds", () =>
    Effect.gen(function* () {
      const [a, b] = [yield* member("wide:"), yield* member("wide:")]
      const startedAt = performance.now()
      yield* a("/busy")
      yield* stored(`wide:${PAUSE}`)
      expect(yield* b("/a")).toBe("ok")
      expect(performance.now() - startedAt).toBeGreaterThan(4900)
      expect(yield* b("/busy", { timeout: "10 seconds" })).toBeGreaterThan(10_000)
    })
  )

  it.scopedLive("a pause of the first release holds every route, until the check", () =>
    Effect.gen(function* () {
      yield* cli("SET", `old:${PAUSE}`, "paused", "PX", 59_000_000)
      expect(yield* (yield* member("old:"))("/a")).toSatisfy(aboutAMinute)
      expect(Number(yield* cli("PTTL", `old:${PAUSE}`))).toSatisfy(aboutAMinute)
    })
  )

  it.scopedLive("a pause that was checked stands", () =>
    Effect.gen(function* () {
      const limiter = yield* RedisLimiter.make({ url: server().url, commandTimeout: "2 seconds", prefix: "sure:" })
      yield* limiter.pause("key", 600_000)
      expect(yield* limiter.pausedFor("key")).toBeGreaterThan(500_000)
    })
  )

  it.scopedLive("two quotas with one key and per count apart, and each keeps its count when the limits change", () =>
    Effect.gen(function* () {
      const [a, b, c] = [yield* member("two:"), yield* member("two:"), yield* member("two:")]
      const both = (requests, tokens, cost) => ({
        limits: [...tenant(tokens, cost).limits, ...tenant(requests, 1).limits]
      })
      expect(yield* a("/a", tenant(1000, 300))).toBe("ok")
      expect(yield* b("/a", both(3, 1000, 300))).toBe("ok")
      expect(yield* c("/a", both(2, 900, 301))).toBeTypeOf("number")
      expect(yield* c("/a", both(2, 900, 200))).toBe("ok")
      expect(yield* a("/a", tenant(2, 1))).toBeTypeOf("number")
      expect(yield* b("/a", both(3, 1000, 200))).toBe("ok")
    })
  )

  it.scopedLive("a 429 for one id does not hold the others to its end", () =>
    Effect.gen(function* () {
      const [a, b] = [yield* member("id:"), yield* member("id:")]
      yield* a("/users/1")
      yield* stored(`id:${PAUSE}`)
      expect(yield* Effect.all([a("/users/2"), b("/users/3")], { concurrency: 2 })).toEqual(["ok", "ok"])
      expect(yield* b("/users/1")).toBeGreaterThan(30_000)
    })
  )

  it.scopedLive("a count of the first release goes on under its key, even when the limit changes", () =>
    Effect.gen(function* () {
      const [key, at] = [`count:${RATE}`, Date.now()]
      yield* cli("HSET", key, "epoch", at, "used", 6, "at", at, "head", 1, "tail", 1, 1, `${at + 3_600_000} 6`)
      const [a, b] = [yield* member("count:"), yield* member("count:")]
      expect(yield* a("/a", tenant(10, 5))).toBeTypeOf("number")
      expect(yield* a("/a", tenant(10, 2))).toBe("ok")
      expect(yield* b("/a", tenant(8, 1))).toBeTypeOf("number")
      expect(yield* b("/a", tenant(12, 4))).toBe("ok")
      expect(yield* cli("HGET", key, "used")).toBe("12")
    })
  )
})
