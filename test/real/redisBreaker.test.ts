import { spawn } from "node:child_process"
import { once } from "node:events"
import { createInterface } from "node:readline"
import { fileURLToPath } from "node:url"
import { setTimeout as sleep } from "node:timers/promises"
import { Effect, Layer, Logger, ManagedRuntime } from "effect"
import { Courier, Http } from "effect-courier"
import { RedisBreaker } from "effect-courier/redis"
import { createServer } from "node:http"
import type { AddressInfo } from "node:net"
import { expect, it, onTestFinished, vi } from "vitest"
import { describeWith, start } from "./support/program.js"
import { killRedis, redis, redisCli, startRedisCluster } from "./support/redis.js"

const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 10_000, interval: 20 })

/** Status 0 never answers. */
const upstream = async () => {
  const state = { status: 500, health: 500, hits: 0, origin: "" }
  const server = createServer((request, response) => {
    if (request.url === "/healthz") return void response.writeHead(state.health).end()
    state.hits++
    if (state.status !== 0) response.writeHead(state.status).end()
  })
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve))
  onTestFinished(() => void server.close().closeAllConnections())
  state.origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  return state
}

/** Clients with a connection and a breaker layer each, under one new prefix. */
const fleet = async (shared: RedisBreaker.Options) => {
  const api = await upstream()
  const prefix = `${crypto.randomUUID()}:`
  const join = async (own: RedisBreaker.Options = {}) => {
    const changes: Array<string> = []
    const warnings: Array<string> = []
    const logger = Logger.make(({ logLevel, message }) => {
      if (logLevel._tag === "Warning") warnings.push(String(message))
    })
    const defaults = { consecutiveFailures: 1, openFor: "1 hour", syncInterval: 20, commandTimeout: 3000 } as const
    const runtime = ManagedRuntime.make(
      Courier.layer({
        baseUrl: api.origin,
        retry: false,
        shutdownGrace: 1,
        onEvent: (event) => void (event._tag === "BreakerChange" && changes.push(event.to))
      }).pipe(
        Layer.provide(RedisBreaker.layer({ ...defaults, prefix, ...shared, ...own })),
        Layer.provideMerge(Logger.replace(Logger.defaultLogger, logger))
      )
    )
    onTestFinished(() => runtime.dispose())
    await runtime.runPromise(Effect.void)
    const call = (options = {}, signal?: AbortSignal) =>
      runtime.runPromise(
        Effect.match(Http.get("/", { ok: "any", ...options }), {
          onSuccess: ({ status }) => status,
          onFailure: ({ _tag }) => _tag
        }),
        { signal }
      )
    const state = async () => (await runtime.runPromise(Http.state)).breakers[0]
    const sees = (phase: string) => eventually(async () => expect((await state()).state).toBe(phase))
    return { call, state, sees, changes, warnings, reset: () => runtime.runPromise(Http.reset) }
  }
  /** Two that have both met the backend, and have seen the first of them open its breaker. */
  const opened = async (own?: RedisBreaker.Options) => {
    const [a, b] = [await join(own), await join(own)]
    api.status = 200
    await b.call()
    api.status = 500
    await a.call()
    await eventually(async () => expect((await b.state()).state).toBe("open"))
    api.hits = 0
    return [a, b]
  }
  return { api, prefix, join, opened }
}

const inProcess = (baseUrl: string, breaker: RedisBreaker.Options) => {
  const program = fileURLToPath(new URL("support/breakerProcess.ts", import.meta.url))
  const child = spawn(process.execPath, ["--import", "tsx", program, JSON.stringify({ baseUrl, breaker })], {
    stdio: ["pipe", "pipe", "inherit"]
  })
  onTestFinished(() => void child.kill("SIGKILL"))
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]()
  const call = async () => {
    child.stdin.write("call\n")
    return String((await lines.next()).value)
  }
  return { child, call }
}

describeWith(redis(), "RedisBreaker", (server) => {
  const cli = (...command: Array<string | number>) => redisCli(server().port, ...command)
  const keyOf = (prefix: string) => cli("KEYS", `${prefix}*}`)

  it("opens for all, also for one that starts later, and resets for all", async () => {
    const { api, join, opened } = await fleet({ url: server().url })
    const [a, b] = await opened()
    const late = await join()
    expect([await a.call(), await b.call(), await late.call()]).toEqual(Array(3).fill("CircuitOpen"))
    expect(api.hits).toBe(0)
    await late.reset()
    await Promise.all([a.sees("closed"), b.sees("closed")])
    api.status = 200
    expect([await b.call(), await late.call()]).toEqual([200, 200])
    expect([b.changes, late.changes]).toEqual([["open", "closed"], ["open"]])
  })

  it("stops other processes, outlives a probe whose process died, and lets an idle process end", async () => {
    const shared = { url: server().url, consecutiveFailures: 1, openFor: 50, probeTimeout: 3000, commandTimeout: 3000 }
    const { api, prefix, join } = await fleet(shared)
    const [doomed, other] = [0, 1].map(() => inProcess(api.origin, { ...shared, prefix }))
    api.status = 200
    expect(await Promise.all([doomed.call(), other.call()])).toEqual(["200", "200"])

    api.status = 500
    const opener = await join({ openFor: "1 hour" })
    await opener.call()
    api.status = 200
    for (const member of [doomed, other]) await eventually(async () => expect(await member.call()).toBe("CircuitOpen"))
    await opener.reset()

    api.status = 500
    await eventually(async () => expect(await doomed.call()).toBe("500"))
    await opener.sees("open")
    await sleep(100)
    Object.assign(api, { status: 0, hits: 0 })
    void doomed.call()
    await eventually(() => expect(api.hits).toBe(1))
    doomed.child.kill("SIGKILL")
    await opener.sees("half-open")
    api.status = 200
    expect(await opener.call()).toBe("CircuitOpen")
    await eventually(async () => expect(await opener.call()).toBe(200))
    await eventually(async () => expect(await other.call()).toBe("200"))

    other.child.stdin.end()
    expect(await once(other.child, "exit")).toEqual([0, null])
  }, 40_000)

  it("admits no more probes in all than the limit, takes a cancelled one's slot back, and closes for all", async () => {
    const { api, opened } = await fleet({ url: server().url, openFor: 50, probes: 2, probeTimeout: "1 minute" })
    const [a, b] = await opened()
    await sleep(100)
    api.status = 0
    const abort = new AbortController()
    let refused = 0
    for (const member of [a, b, a, b, a, b]) {
      member.call({}, abort.signal).then(
        () => refused++,
        () => {}
      )
    }
    await eventually(() => expect([api.hits, refused]).toEqual([2, 4]))
    abort.abort()
    api.status = 200
    await eventually(async () => expect(await b.call()).toBe(200))
    await a.sees("closed")
    expect(b.changes.at(-1)).toBe("closed")
  })

  it("grows the period with each failed probe, whoever sent it", async () => {
    const openFor = { initial: 20, factor: 2, max: 100, jitter: 0 }
    const { prefix, opened } = await fleet({ url: server().url, openFor, probeTimeout: "1 minute" })
    const [a, b] = await opened()
    const key = await keyOf(prefix)
    for (const [member, period] of [
      [b, 40],
      [a, 80],
      [b, 100]
    ] as const) {
      await eventually(async () => expect(await member.call()).toBe(500))
      await eventually(async () =>
        expect(await cli("HVALS", key)).toMatch(new RegExp(`^open \\d+ \\d+ ${period} `, "m"))
      )
    }
  })

  it("closes for all when the health URL answers", async () => {
    const { api, opened } = await fleet({ url: server().url, health: { url: "/healthz", interval: 200 } })
    const [, b] = await opened()
    api.health = 200
    await b.sees("closed")
    expect(api.hits).toBe(0)
  })

  it("sends Redis nothing for calls through closed breakers, however many", async () => {
    const { api, join } = await fleet({ url: server().url, syncInterval: "1 hour" })
    const a = await join()
    api.status = 200
    await cli("CONFIG", "RESETSTAT")
    for (let index = 0; index < 50; index++) expect(await a.call({ breaker: { key: `k${index % 25}` } })).toBe(200)
    expect((await cli("INFO", "commandstats")).match(/cmdstat_[^:]+/g)).toEqual(["cmdstat_config|resetstat"])
  })

  it("keeps one bounded key that is versioned, expires and names no backend", async () => {
    const { prefix, join } = await fleet({ url: server().url, syncInterval: "1 hour" })
    const a = await join()
    await a.call({ breaker: { key: "s3cret" } })
    await eventually(async () => expect(await keyOf(prefix)).toMatch(/:v1:breakers:\{\w+\}$/))
    const key = await keyOf(prefix)
    expect(await cli("HGETALL", key)).not.toMatch(/s3cret/)
    expect(Number(await cli("PTTL", key))).toBeGreaterThan(0)
    const fill = "for i = 1, 998 do redis.call('HSET', KEYS[1], i, 'open 1 1 1 0 0 99999999999999') end"
    await cli("EVAL", fill, 1, key)
    for (const name of ["fits", "over"]) await a.call({ breaker: { key: name } })
    expect(await a.call({ breaker: { key: "over" } })).toBe("CircuitOpen")
    await eventually(async () => expect(await cli("HLEN", key)).toBe("1001"))
  })

  it.each([
    ["a flush", () => cli("FLUSHALL").then(() => cli("SCRIPT", "FLUSH"))],
    ["a key of another type", (key: string) => cli("SET", key, "rubbish")],
    [
      "records that are rubbish",
      (key: string) =>
        cli(
          "EVAL",
          "for _, f in ipairs(redis.call('HKEYS', KEYS[1])) do redis.call('HSET', KEYS[1], f, 'open x') end",
          1,
          key
        )
    ]
  ])("stays open through %s, and writes the breaker back", async (_, damage) => {
    const { prefix, join, opened } = await fleet({ url: server().url })
    const [a] = await opened()
    const key = await keyOf(prefix)
    await damage(key)
    expect(await a.call()).toBe("CircuitOpen")
    await eventually(async () => expect(await cli("HVALS", key)).toMatch(/^open \d/m))
    expect(await (await join()).call()).toBe("CircuitOpen")
  })

  it.each(["down", "frozen", "full"])(
    "works locally while Redis is %s, warns once, and shares again",
    async (fault) => {
      let own = await start(redis())
      onTestFinished(() => killRedis(own))
      const { api, join } = await fleet({ url: own.url, commandTimeout: 500 })
      const [a, quick] = [await join(), await join({ openFor: 20 })]
      if (fault === "down") await killRedis(own)
      else if (fault === "frozen") process.kill(own.pid, "SIGSTOP")
      else await redisCli(own.port, "CONFIG", "SET", "maxmemory", 1)

      const other = { breaker: { key: "other" } }
      expect([await a.call(), await a.call(), await quick.call(other)]).toEqual([500, "CircuitOpen", 500])
      api.status = 200
      await eventually(async () => expect(await quick.call(other)).toBe(200))
      await eventually(() => expect(a.warnings).toEqual([expect.stringContaining("RedisBreaker cannot use Redis")]))

      if (fault === "down") own = await start(redis(), own.port)
      else if (fault === "frozen") process.kill(own.pid, "SIGCONT")
      else await redisCli(own.port, "CONFIG", "SET", "maxmemory", 0)
      await eventually(async () => expect(await quick.call()).toBe("CircuitOpen"))
      expect(a.warnings).toHaveLength(1)
    }
  )

  it("keeps a call's deadline while it waits for a probe slot", async () => {
    const own = await start(redis())
    onTestFinished(() => killRedis(own))
    const { api, opened } = await fleet({ url: own.url, openFor: 20, commandTimeout: 1500 })
    const [a] = await opened()
    process.kill(own.pid, "SIGSTOP")
    await sleep(30)
    expect([await a.call({ timeout: 20 }), api.hits, a.warnings]).toEqual(["TimeoutError", 0, []])
    process.kill(own.pid, "SIGCONT")
  })

  it("opens and closes for all on a cluster, and lets an idle process end", async () => {
    const cluster = await startRedisCluster()
    onTestFinished(cluster.stop)
    const { api, opened } = await fleet({ url: cluster.urls, openFor: 50 })
    const [a, b] = await opened()
    api.status = 200
    await eventually(async () => expect(await b.call()).toBe(200))
    await a.sees("closed")
    expect([a.warnings, b.warnings]).toEqual([[], []])
    const { child, call } = inProcess(api.origin, { url: cluster.urls })
    expect(await call()).toBe("200")
    child.stdin.end()
    expect(await once(child, "exit")).toEqual([0, null])
  }, 60_000)
})
