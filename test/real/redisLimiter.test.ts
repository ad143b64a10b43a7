import { expect, it } from "@effect/vitest"
import { Config, Effect, Layer, Logger } from "effect"
import { Courier, Http, TokenBucket } from "effect-courier"
import { RedisLimiter } from "effect-courier/redis"
import { MockTransport, Reply } from "effect-courier/testing"
import { describeWith, freePort } from "./support/program.js"
import { redis, redisCli } from "./support/redis.js"

const quota = { key: "tenant-secret", limit: 10, per: "1 hour" } as const
const ONE_WARNING = [expect.stringContaining("RedisLimiter cannot use Redis")]

describeWith(redis(), "RedisLimiter", (server) => {
  const cli = (...command) => Effect.promise(() => redisCli(server().port, ...command))
  const until = (check) =>
    Effect.promise(() => expect.poll(() => Effect.runPromise(check), { timeout: 10_000 }).toBe(true))

  /** A client with a connection and a memory of its own, as another process has. */
  const member = (options, ...nearer) =>
    Effect.gen(function* () {
      const logs = { WARN: [], INFO: [] }
      const logger = Logger.make(({ logLevel, message }) => logs[logLevel.label]?.push(String(message)))
      const context = yield* Layer.build(
        Courier.layer({ baseUrl: "https://api.test" }).pipe(
          Layer.provide([
            RedisLimiter.layer({ url: server().url, commandTimeout: "2 seconds", ...options }),
            ...nearer
          ]),
          Layer.provide(MockTransport.layer({ "GET /": Reply.text("ok") })),
          Layer.provide(Logger.replace(Logger.defaultLogger, logger))
        )
      )
      const http = yield* Effect.provide(Http, context)
      const spend = (cost, more = {}, timeout = "30 seconds") =>
        Effect.match(http.get("/", { timeout, limits: [{ ...quota, cost, ...more }] }), {
          onSuccess: () => "sent",
          onFailure: (error) => error.reason?._tag ?? error._tag
        })
      return { http, spend, logs }
    })

  it.scopedLive("shares calls' own limits, corrections and charges, even behind a local limiter", () =>
    Effect.gen(function* () {
      const a = yield* member({ prefix: "own:" }, TokenBucket.layer({ limit: 100, per: "1 second" }))
      const b = yield* member({ prefix: "own:" })
      expect(yield* a.spend(9, { actualCost: () => 4 })).toBe("sent")
      expect([yield* b.spend(7), yield* b.spend(5)]).toEqual(["RateLimited", "sent"])
      yield* b.http.charge({ ...quota, cost: 1 })
      expect(yield* a.spend(1)).toBe("RateLimited")
      yield* b.http.charge({ ...quota, cost: -3 })
      expect([yield* a.spend(4), yield* a.spend(3)]).toEqual(["RateLimited", "sent"])
      yield* a.http.reset
      expect(yield* b.spend(10)).toBe("sent")
      for (const key of (yield* cli("KEYS", "own:*")).split("\n")) {
        expect(key).toMatch(/^own:v1:(rate|fleet):\{[0-9a-f]{32}\}$/)
        expect(Number(yield* cli("PTTL", key))).toBeGreaterThan(0)
      }
    })
  )

  it.scopedLive("shows what the whole fleet has left of a rate from Config, and of a quota", () =>
    Effect.gen(function* () {
      const configured = (limit: number) =>
        Layer.build(
          Courier.layer({ baseUrl: "https://api.test" }).pipe(
            Layer.provide(
              RedisLimiter.layerConfig({
                url: Config.succeed(server().url),
                limit: Config.succeed(limit),
                per: "24 hours",
                prefix: "left:",
                commandTimeout: "2 seconds"
              })
            ),
            Layer.provide(MockTransport.layer({ "GET /": Reply.text("ok") }))
          )
        ).pipe(Effect.flatMap((context) => Effect.provide(Http, context)))
      const [a, b] = [yield* configured(20), yield* configured(20)]
      const left = Effect.map(a.state, ({ limits }) => limits.map(({ remaining }) => remaining))
      yield* a.get("/", { limits: [{ ...quota, cost: 2 }] })
      expect(yield* left).toEqual([19, 8])
      yield* b.get("/", { limits: [{ ...quota, cost: 3 }] })
      expect(yield* left).toEqual([18, 5])
      yield* b.charge({ ...quota, cost: 9 })
      expect(yield* left).toEqual([18, 0])
      expect((yield* Effect.flip(configured(-1))).message).toContain('"RedisLimiter.limit" must be a number above 0')
    })
  )

  it.scopedLive("serves a queue as a window frees", () =>
    Effect.gen(function* () {
      const { spend, logs } = yield* member({ prefix: "queue:" })
      const calls = Array(35).fill(spend(1, { per: "100 millis" }))
      expect(yield* Effect.all(calls, { concurrency: "unbounded" })).toEqual(Array(35).fill("sent"))
      expect(logs.WARN).toEqual([])
    })
  )

  it.scopedLive("restores what the fleet had spent after a flush", () =>
    Effect.gen(function* () {
      const [a, b] = [yield* member({ prefix: "flush:" }), yield* member({ prefix: "flush:" })]
      expect([yield* a.spend(5), yield* b.spend(3)]).toEqual(["sent", "sent"])
      yield* cli("FLUSHALL")
      expect([yield* b.spend(3), yield* a.spend(2), yield* a.spend(1)]).toEqual(["RateLimited", "sent", "RateLimited"])
    })
  )

  it.scopedLive("keeps to its local share while Redis is down", () =>
    Effect.gen(function* () {
      const url = `redis://:hunter2@127.0.0.1:${yield* Effect.promise(freePort)}`
      const { spend, logs } = yield* member({ url, localShare: 0.2 })
      expect([yield* spend(1), yield* spend(1), yield* spend(1)]).toEqual(["sent", "sent", "RateLimited"])
      yield* until(Effect.sync(() => logs.WARN.length > 0))
      expect(logs.WARN).toEqual(ONE_WARNING)
      expect(logs.WARN[0]).not.toContain("hunter2")
    })
  )

  it.scopedLive("serves a call whose deadline is shorter than the wait for a frozen Redis", () =>
    Effect.gen(function* () {
      const { spend } = yield* member({ prefix: "slow:", commandTimeout: "10 seconds" })
      process.kill(server().pid, "SIGSTOP")
      const thaw = Effect.sync(() => process.kill(server().pid, "SIGCONT"))
      expect(yield* Effect.ensuring(spend(1, {}, "2 seconds"), thaw)).toBe("sent")
    })
  )

  const faults = {
    full: [() => ["CONFIG", "SET", "maxmemory", 1], ["CONFIG", "SET", "maxmemory", 0]],
    "holding another type": [(key) => ["SET", key, "rubbish"], ["PING"]],
    "holding a bad number": [(key) => ["HSET", key, "used", "nan"], ["PING"]]
  }
  for (const [index, [name, [cause, cure]]] of Object.entries(faults).entries()) {
    it.scopedLive(`warns once, recovers and loses no count when Redis is ${name}`, () =>
      Effect.gen(function* () {
        const prefix = `fault${index}:`
        const { spend, logs } = yield* member({ prefix })
        yield* spend(4)
        yield* cli(...cause(yield* cli("KEYS", `${prefix}v1:rate:*`)))
        expect(yield* Effect.ensuring(Effect.all([spend(1), spend(1)]), cli(...cure))).toEqual(["sent", "sent"])
        yield* until(Effect.sync(() => logs.INFO.length > 0))
        expect(yield* spend(1)).toBe("sent")
        const other = yield* member({ prefix })
        expect([yield* other.spend(4), yield* other.spend(3)]).toEqual(["RateLimited", "sent"])
        expect(logs.WARN).toEqual(ONE_WARNING)
      })
    )
  }

  it.each([
    [{ limit: 5 }, 'option "RedisLimiter.per" is required'],
    [{ burst: 5 }, 'option "RedisLimiter.limit" is required'],
    [{ localShare: 2 }, 'option "RedisLimiter.localShare" must be']
  ])("refuses %j", (options, message) =>
    expect(Effect.runPromise(Effect.scoped(member(options)))).rejects.toThrow(message)
  )
})
