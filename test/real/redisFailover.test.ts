import { once } from "node:events"
import { type AddressInfo, connect, createServer } from "node:net"
import { createClientPool, createSentinel } from "@redis/client"
import { expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Logger, Option, Schedule } from "effect"
import { Courier, Http } from "effect-courier"
import { RedisBreaker, RedisCache, RedisLimiter, RedisTokenStore } from "effect-courier/redis"
import { MockTransport, Reply } from "effect-courier/testing"
import { describeWith, start } from "./support/program.js"
import { killRedis, redis, redisCli, sentinel } from "./support/redis.js"

const bytes = new Uint8Array([0, 255, 13, 10])
const started = (program) =>
  Effect.acquireRelease(
    Effect.promise(() => start(program)),
    ({ stop }) => Effect.promise(stop)
  )
const cli = ({ port }, ...command) => Effect.promise(() => redisCli(port, ...command))
const eventually = (check) =>
  check.pipe(
    Effect.sandbox,
    Effect.retry(Schedule.upTo(Schedule.spaced(100), "40 seconds")),
    Effect.catchAll(Effect.failCause)
  )
const quiet = Effect.provide(Logger.remove(Logger.defaultLogger))

const replicated = Effect.gen(function* () {
  const primary = yield* started(redis("--repl-diskless-sync-delay", "0"))
  const replica = yield* started(redis("--replicaof", "127.0.0.1", String(primary.port)))
  yield* eventually(Effect.map(cli(replica, "INFO"), (info) => expect(info).toContain("master_link_status:up")))
  return { primary, replica }
})

const connectedClient = (client) =>
  Effect.acquireRelease(
    Effect.promise(() => client.on("error", () => {}).connect()),
    () => Effect.promise(async () => client.destroy())
  )

/** Builds every Redis layer on `connection`. Gives a check that each of them writes to a server, and reads from it. */
const everyLayer = (connection) =>
  Effect.gen(function* () {
    const options = { ...connection, commandTimeout: "2 seconds" }
    const [cache, tokens] = [yield* RedisCache.make(options), yield* RedisTokenStore.make(options)]
    const layer = Courier.layer({ retry: false, shutdownGrace: 0 }).pipe(
      Layer.provide([
        RedisLimiter.layer({ ...options, prefix: "limiter:" }),
        RedisBreaker.layer({ ...options, prefix: "breaker:", consecutiveFailures: 1 }),
        MockTransport.layer({ "GET /": Reply.status(500) })
      ])
    )
    const http = Context.get(yield* Layer.build(layer), Http)
    let round = 0
    return (server) =>
      Effect.gen(function* () {
        const name = `round-${++round}`
        yield* cache.set(name, bytes, 60_000)
        expect(yield* cache.get(name)).toEqual(Option.some(bytes))
        yield* cache.clear
        expect(yield* cache.get(name)).toEqual(Option.none())
        expect(yield* Effect.scoped(tokens.lock(name))).toBe(true)
        expect(yield* tokens.write(name, "record", 1, 60_000)).toBe(true)
        expect(yield* tokens.read(name)).toBe("record")

        yield* cli(server, "FLUSHALL")
        yield* Effect.flip(http.get(`https://${name}.test/`, { limits: [{ key: name, limit: 5, per: "1 minute" }] }))
        yield* Effect.sleep(300)
        for (const prefix of ["limiter:", "breaker:"])
          expect(yield* cli(server, "KEYS", `${prefix}*`)).toContain(prefix)
      }).pipe(eventually)
  })

describeWith(redis(), "a Redis failover", (server) => {
  it.scopedLive(
    "behind one address: every layer leaves the primary that has become a replica",
    () =>
      Effect.gen(function* () {
        const { primary, replica } = yield* replicated
        let target = primary
        const front = createServer((near) => {
          const far = connect(target.port, "127.0.0.1").on("error", () => near.destroy())
          near
            .on("error", () => far.destroy())
            .pipe(far)
            .pipe(near)
        })
        yield* Effect.addFinalizer(() => Effect.sync(() => front.close()))
        yield* Effect.promise(() => once(front.listen(0, "127.0.0.1"), "listening"))
        const worksOn = yield* everyLayer({ url: `redis://127.0.0.1:${(front.address() as AddressInfo).port}` })
        yield* worksOn(primary)

        yield* cli(replica, "REPLICAOF", "NO", "ONE")
        yield* cli(primary, "REPLICAOF", "127.0.0.1", replica.port)
        target = replica
        yield* worksOn(replica)
      }).pipe(quiet),
    120_000
  )

  it.scopedLive(
    "with Sentinel: every layer goes on with the promoted replica",
    () =>
      Effect.gen(function* () {
        const { primary, replica } = yield* replicated
        const watcher = yield* started(sentinel(primary.port))
        yield* eventually(
          Effect.map(cli(watcher, "SENTINEL", "REPLICAS", "main"), (list) => expect(list).toMatch(/link-status\nok/))
        )
        const sentinelRootNodes = [{ host: "127.0.0.1", port: watcher.port }]
        const worksOn = yield* everyLayer({
          client: yield* connectedClient(createSentinel({ name: "main", sentinelRootNodes }))
        })
        yield* worksOn(primary)

        yield* Effect.promise(() => killRedis(primary))
        yield* worksOn(replica)
      }).pipe(quiet),
    120_000
  )

  it.scopedLive(
    "every layer works on a pool of clients",
    () =>
      Effect.gen(function* () {
        const worksOn = yield* everyLayer({ client: yield* connectedClient(createClientPool({ url: server().url })) })
        yield* worksOn(server())
      }),
    60_000
  )
})
