import { once } from "node:events"
import { readFileSync } from "node:fs"
import { createServer } from "node:tls"
import { createClient, createCluster } from "@redis/client"
import { expect, it } from "@effect/vitest"
import { Config, Effect, Option, Redacted, Schedule } from "effect"
import { RedisBreaker, RedisCache } from "effect-courier/redis"
import { authority, leaf, trustedAuthority } from "./support/certificates.js"
import { describeWith, freePort, start } from "./support/program.js"
import { killRedis, redis, redisCli, redisOverTls, startRedisCluster } from "./support/redis.js"

const bytes = new Uint8Array([0, 255, 13, 10])
const eventually = Effect.retry(Schedule.spaced("50 millis"))
const started = (starting) => Effect.acquireRelease(Effect.promise(starting), (it) => Effect.promise(it.stop))

const roundTrip = (options) =>
  Effect.gen(function* () {
    const store = yield* RedisCache.make({ commandTimeout: "5 seconds", ...options })
    for (const key of "abcdef") yield* eventually(store.set(key, bytes, 60_000))
    for (const key of "abcdef") expect(yield* store.get(key)).toEqual(Option.some(bytes))
    yield* store.clear
    for (const key of "abcdef") expect(yield* store.get(key)).toEqual(Option.none())
  }).pipe(Effect.scoped)

describeWith(redis(), "the connection to Redis", (server) => {
  it.live("takes a URL from a Config", () => roundTrip({ url: Config.succeed(Redacted.make(server().url)) }))

  it("leaves the app's client open", async () => {
    const client = await createClient({ url: server().url }).connect()
    await Effect.runPromise(roundTrip({ client }))
    expect(await client.ping()).toBe("PONG")
    client.destroy()
  })

  it.scopedLive("works on a cluster, by URL and through the app's client", () =>
    Effect.gen(function* () {
      const { urls } = yield* started(startRedisCluster)
      yield* roundTrip({ url: urls.slice(0, 1) })
      const client = yield* Effect.promise(() => createCluster({ rootNodes: [{ url: urls[0] }] }).connect())
      yield* Effect.ensuring(
        roundTrip({ client }),
        Effect.sync(() => client.destroy())
      )
    })
  )

  it.scopedLive("builds while Redis is down, and connects each time that it comes up", () =>
    Effect.gen(function* () {
      const port = yield* Effect.promise(freePort)
      const store = yield* RedisCache.make({ url: `redis://127.0.0.1:${port}` })
      for (let round = 0; round < 2; round++) {
        yield* Effect.flip(store.set("unsent", bytes, 60_000))
        const running = yield* started(() => start(redis(), port))
        expect(yield* eventually(store.get("unsent"))).toEqual(Option.none())
        yield* Effect.promise(() => killRedis(running))
      }
    })
  )

  it.scopedLive("gives up on a command that gets no answer", () =>
    Effect.gen(function* () {
      const store = yield* RedisCache.make({ url: server().url })
      yield* eventually(store.get("a"))
      process.kill(server().pid, "SIGSTOP")
      const error = yield* Effect.ensuring(
        Effect.flip(store.get("a")),
        Effect.sync(() => process.kill(server().pid, "SIGCONT"))
      )
      expect(error.message).toBe("no answer within 250 ms")
    })
  )

  it.scopedLive("logs in, and shows no password when it cannot", () =>
    Effect.gen(function* () {
      const { port } = server()
      yield* Effect.promise(() => redisCli(port, "ACL", "SETUSER", "app", "on", ">p@ss", "~*", "+@all"))
      yield* roundTrip({ url: `redis://app:p%40ss@127.0.0.1:${port}/2` })
      const store = yield* RedisCache.make({ url: `redis://app:hunter2@127.0.0.1:${port}` })
      const error = yield* Effect.flip(store.get("a"))
      expect(error.message).toContain("not connected")
      expect(JSON.stringify(error) + error.stack).not.toContain("hunter2")
    })
  )

  it.scopedLive("takes durations beyond what a timer holds as long, not as none", () =>
    Effect.gen(function* () {
      const { url, port } = server()
      const scriptsRun = Effect.promise(
        async () => /evalsha:calls=(\d+)/.exec(await redisCli(port, "INFO", "ALL"))?.[1]
      )
      yield* RedisBreaker.make({ url, syncInterval: "100 days", commandTimeout: "5 seconds" })
      const before = yield* scriptsRun
      const store = yield* RedisCache.make({ url, commandTimeout: "100 days" })
      yield* Effect.promise(() => redisCli(port, "CLIENT", "PAUSE", 200))
      expect(yield* store.get("a")).toEqual(Option.none())
      expect(yield* scriptsRun).toBe(before)
    })
  )

  it.each([
    [{}, 'exactly one of the options "RedisCache.url" and "RedisCache.client"'],
    [{ url: "http://:hunter2@127.0.0.1" }, 'option "RedisCache.url" must be a URL such as'],
    [{ url: [] }, "at least one node"],
    [{ client: {} }, 'option "RedisCache.client" must be a client'],
    [{ prefix: "{a}" }, "must not hold braces"]
  ])("refuses %j", (options, message) =>
    expect(Effect.runPromise(Effect.scoped(RedisCache.make(options)))).rejects.toThrow(message)
  )
})

describeWith(redisOverTls(trustedAuthority), "rediss://", (server) => {
  it.live.each(["localhost", "127.0.0.1"])("reaches %s over TLS", (host) =>
    roundTrip({ url: `rediss://${host}:${server().port}` })
  )

  it.scopedLive("refuses a certificate that it does not trust", () =>
    Effect.gen(function* () {
      const { port } = yield* started(() => start(redisOverTls(authority)))
      const store = yield* RedisCache.make({ url: `rediss://127.0.0.1:${port}` })
      expect((yield* Effect.flip(store.get("a"))).message).toMatch(/not connected: .*certificate/)
    })
  )

  it.scopedLive("names the host in the handshake, by which hosted services route", () =>
    Effect.gen(function* () {
      const { cert, key } = leaf(server().dir, trustedAuthority())
      const gateway = createServer({ cert: readFileSync(cert), key: readFileSync(key) }, (socket) => socket.destroy())
      const asked = new Promise((resolve) =>
        gateway.prependListener("secureConnection", (it) => resolve(it.servername))
      )
      yield* Effect.addFinalizer(() => Effect.sync(() => gateway.close()))
      yield* Effect.promise(() => once(gateway.listen(0, "127.0.0.1"), "listening"))
      yield* RedisCache.make({ url: `rediss://localhost:${gateway.address().port}` })
      expect(yield* Effect.promise(() => asked)).toBe("localhost")
    })
  )
})
