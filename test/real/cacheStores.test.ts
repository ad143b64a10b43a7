import { randomBytes, randomUUID } from "node:crypto"
import { expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Logger, Schedule } from "effect"
import { Courier, Http, type HttpCache } from "effect-courier"
import { MemcachedCache } from "effect-courier/memcached"
import { RedisCache } from "effect-courier/redis"
import { httpServer } from "../support/servers.js"
import { openStore, storeContract } from "../support/storeContract.js"
import { memcached, memcachedCommand, memcachedKeys } from "./support/memcached.js"
import { describeIf, describeWith, locate, type Program, start } from "./support/program.js"
import { redis, redisCli } from "./support/redis.js"

interface Kind {
  readonly name: string
  /** With a few megabytes of memory, and no eviction. */
  readonly program: Program<{ url: string }>
  readonly layer: (url: string) => Layer.Layer<HttpCache, unknown>
  readonly flush: (port: number) => Promise<unknown>
  readonly keys: (port: number) => Promise<ReadonlyArray<string>>
  readonly spoil: (port: number, key: string) => Promise<unknown>
}

const kinds: ReadonlyArray<Kind> = [
  {
    name: "RedisCache",
    program: redis("--maxmemory", "4mb", "--maxmemory-policy", "noeviction"),
    layer: (url) => RedisCache.layer({ url }),
    flush: (port) => redisCli(port, "FLUSHALL"),
    keys: async (port) => (await redisCli(port, "KEYS", "*")).split("\n").filter(Boolean),
    spoil: (port, key) => redisCli(port, "SET", key, "rubbish")
  },
  {
    name: "MemcachedCache",
    program: memcached("-m", "4", "-M"),
    layer: (url) => MemcachedCache.layer({ url }),
    flush: (port) => memcachedCommand(port, "flush_all"),
    keys: memcachedKeys,
    spoil: (port, key) => memcachedCommand(port, `set ${key} 8 0 7\r\nrubbish`)
  }
]

describeWith(redis(), "RedisCache", (server) =>
  storeContract("RedisCache", {
    layer: Effect.sync(() => RedisCache.layer({ url: server().url, prefix: randomUUID(), maxEntryBytes: 500_000 })),
    tooLarge: 500_001,
    isShared: true
  })
)

const PADDING = randomBytes(50_000).toString("hex")

const setUp = (kind: Kind) =>
  Effect.gen(function* () {
    const launch = (port?: number) =>
      Effect.acquireRelease(
        Effect.promise(() => start(kind.program, port)),
        ({ stop }) => Effect.promise(stop)
      )
    const server = yield* launch()
    const origin = yield* httpServer((request, response) =>
      response.setHeader("cache-control", "max-age=3600").end(`${request.url}${PADDING}`)
    )
    const client = Effect.gen(function* () {
      const layer = Courier.layer({ baseUrl: origin.url, retry: false }).pipe(Layer.provide(kind.layer(server.url)))
      const http = Context.get(yield* Layer.build(layer), Http)
      /** Whatever the store does, the call succeeds with the right body. */
      const call = (path: string) =>
        Effect.gen(function* () {
          const response = yield* http.get(path)
          expect((yield* response.text) === `${path}${PADDING}`).toBe(true)
          return response.cache
        })
      const untilHit = (path: string) =>
        Effect.repeat(call(path), { until: (cache) => cache === "hit", schedule: Schedule.spaced(100) })
      return { call, untilHit }
    })
    const kill = Effect.promise(() => (process.kill(server.pid, "SIGKILL"), server.stop()))
    return { ...(yield* client), client, server, kill, restart: launch(server.port) }
  })

type World = Effect.Effect.Success<ReturnType<typeof setUp>>

for (const kind of kinds) {
  const { command, install } = kind.program
  describeIf(locate(command) !== undefined, `Install what it needs: ${install}`, `a client with ${kind.name}`, () => {
    const test = (title: string, body: (world: World, warnings: ReadonlyArray<unknown>) => Generator) =>
      it.scopedLive(
        title,
        () => {
          const warnings: Array<unknown> = []
          const logger = Logger.make(({ logLevel, message }) => logLevel._tag === "Warning" && warnings.push(message))
          return Effect.flatMap(setUp(kind), (world) => Effect.gen(() => body(world, warnings) as never)).pipe(
            Effect.provide(Logger.replace(Logger.defaultLogger, logger))
          )
        },
        60_000
      )

    test("hits on what another client stored", function* ({ client, untilHit }) {
      yield* untilHit("/a")
      const other = yield* client
      yield* other.untilHit("/connected")
      expect(yield* other.call("/a")).toBe("hit")
    })

    test("misses while the server is dead, warns once, and recovers", function* (world, warnings) {
      yield* world.untilHit("/a")
      yield* world.kill
      for (let n = 0; n < 5; n++) expect(yield* world.call("/a")).toBe("miss")
      expect(warnings).toHaveLength(1)
      const builtMeanwhile = yield* world.client
      expect(yield* builtMeanwhile.call("/b")).toBe("miss")
      yield* world.restart
      yield* world.untilHit("/a")
      yield* builtMeanwhile.untilHit("/b")
    })

    test("misses while the server is paused, and recovers", function* ({ server, call, untilHit }) {
      yield* untilHit("/a")
      process.kill(server.pid, "SIGSTOP")
      const meanwhile = Effect.forEach(["/a", "/b", "/a"], call)
      const resume = Effect.sync(() => process.kill(server.pid, "SIGCONT"))
      expect(yield* Effect.ensuring(meanwhile, resume)).toEqual(["miss", "miss", "miss"])
      yield* untilHit("/b")
      yield* untilHit("/a")
    })

    test("misses after a flush and on rubbish, and stores anew", function* ({ server, call, untilHit }) {
      yield* untilHit("/a")
      const keys: Array<string> = yield* Effect.repeat(
        Effect.promise(() => kind.keys(server.port)),
        { until: (found) => found.some((key) => !key.endsWith("generation")) }
      )
      for (const key of keys) yield* Effect.promise(() => kind.spoil(server.port, key))
      expect(yield* call("/a")).toBe("miss")
      yield* untilHit("/a")
      yield* Effect.promise(() => kind.flush(server.port))
      expect(yield* call("/a")).toBe("miss")
      yield* untilHit("/a")
    })

    test("goes on while the server is full, and stores again once it has room", function* (world) {
      yield* world.untilHit("/a")
      const { set } = yield* openStore(kind.layer(world.server.url))
      const filling = Effect.forEach([...Array(200).keys()], (n) => set(`filler${n}`, PADDING))
      expect(String(yield* Effect.flip(filling))).toMatch(/memory/)
      for (let n = 0; n < 10; n++) expect(yield* world.call(`/new${n}`)).toBe("miss")
      yield* Effect.promise(() => kind.flush(world.server.port))
      yield* world.untilHit("/b")
    })
  })
}
