import { once } from "node:events"
import { createServer } from "node:http"
import { setTimeout as sleep } from "node:timers/promises"
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest"
import { startFleet } from "./support/fleet.js"
import { describeWith, start } from "./support/program.js"
import { killRedis, redis, redisCli, startRedisCluster } from "./support/redis.js"

const [LIMIT, BURST] = [100, 30]
const POLL = { timeout: 10_000 }

describeWith(redis(), "four processes that share a RedisLimiter", (server) => {
  let fleet
  let arrivals = []
  const origin = createServer((request, response) => {
    if (request.url.startsWith("/load")) arrivals.push(performance.now())
    if (request.url === "/throttle") response.writeHead(429, { "retry-after": "600" })
    response.end()
  })
  beforeAll(async () => {
    await once(origin.listen(0, "127.0.0.1"), "listening")
    fleet = await startFleet(new URL("support/limiterMember.ts", import.meta.url), 4)
  })
  afterAll(async () => {
    await fleet?.stop()
    origin.close()
  })

  const build = (url, more = {}) =>
    fleet.askAll({
      do: "build",
      baseUrl: `http://127.0.0.1:${origin.address().port}`,
      limiter: { url, limit: LIMIT, per: "1 second", burst: BURST, commandTimeout: "2 seconds", ...more }
    })

  /** Loads the origin during `meanwhile`, checks the limit, and gives the rate of the best two seconds after the burst. */
  const load = async (meanwhile, slack = 0) => {
    arrivals = []
    const startedAt = performance.now()
    await fleet.askAll({ do: "load" })
    await meanwhile()
    expect((await fleet.askAll({ do: "rest" })).flat()).toEqual([])
    // Counted from the start, since a delay on the way can bunch arrivals but never bring one forward.
    const excess = Math.max(...arrivals.map((at, index) => index + 1 - ((at - startedAt) * LIMIT) / 1000))
    expect(excess).toBeLessThanOrEqual(BURST + slack)
    const steady = arrivals.slice(2 * BURST)
    const most = (ms) => Math.max(...steady.map((from) => steady.filter((at) => at >= from && at < from + ms).length))
    // Each of the twelve callers may have had one request on its way.
    expect(most(1000)).toBeLessThanOrEqual(LIMIT + BURST + slack + 12)
    return most(2000) / 2
  }
  const served = (count) => {
    const goal = arrivals.length + count
    return expect.poll(() => arrivals.length, POLL).toBeGreaterThan(goal)
  }

  it("stay under the limit, and reach 90% of it", async () => {
    await build(server().url)
    expect(await load(() => served(300))).toBeGreaterThanOrEqual(0.9 * LIMIT)
    expect((await fleet.askAll({ do: "warnings" })).flat()).toEqual([])
  })

  it("do so on a cluster", { timeout: 60_000 }, async () => {
    const cluster = await startRedisCluster()
    onTestFinished(cluster.stop)
    await build(cluster.urls)
    expect(await load(() => served(300))).toBeGreaterThanOrEqual(0.9 * LIMIT)
    expect((await fleet.askAll({ do: "warnings" })).flat()).toEqual([])
  })

  it("fail no call and gain no burst when Redis is flushed, killed and restarted", { timeout: 60_000 }, async () => {
    let own = await start(redis())
    onTestFinished(() => own.stop())
    await build(own.url)
    // By their next roll call, all have counted four.
    await sleep(1200)
    // Going to local shares and back can each let one more attempt through per process. A fresh burst would be 30.
    await load(async () => {
      await served(60)
      await redisCli(own.port, "SCRIPT", "FLUSH")
      await redisCli(own.port, "FLUSHALL")
      await served(60)
      await killRedis(own)
      await served(100)
      own = await start(redis(), own.port)
      const members = async () => redisCli(own.port, "ZCARD", await redisCli(own.port, "KEYS", "*:fleet:*}"))
      await expect.poll(members, { ...POLL, interval: 300 }).toBe("4")
      await served(250)
    }, 2 * fleet.members.length)
    expect(await redisCli(own.port, "KEYS", "*:rate:*}")).toMatch(/^courier:v1:rate:\{[0-9a-f]{32}\}$/)
    const once = [expect.stringContaining("RedisLimiter cannot use Redis")]
    expect(await fleet.askAll({ do: "warnings" })).toEqual([once, once, once, once])
  })

  it("all pause after one sees a 429, but only for that identity", async () => {
    await build(server().url, { prefix: "pause:" })
    const as = (token) => ({ do: "get", path: "/", options: { headers: { authorization: token } } })
    expect(await fleet.members[0].ask({ ...as("a"), path: "/throttle" })).toBe("Status")
    await expect.poll(() => redisCli(server().port, "KEYS", "pause:v1:pause:*"), POLL).not.toBe("")
    expect(await fleet.askAll({ ...as("a"), path: "/throttle" })).toEqual(Array(4).fill("RateLimited"))
    expect(await fleet.askAll(as("b"))).toEqual(Array(4).fill(200))
  })
})
