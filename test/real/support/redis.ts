import { execFile } from "node:child_process"
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { promisify } from "node:util"
import { type Certificate, leaf } from "./certificates.js"
import { freePort, type Program, type Running, start } from "./program.js"

/** Runs one command and gives what redis-cli prints. */
export const redisCli = async (port: number, ...command: ReadonlyArray<string | number>) =>
  (
    await promisify(execFile)("redis-cli", ["-h", "127.0.0.1", "-p", String(port), ...command.map(String)])
  ).stdout.trim()

/** A Redis that keeps nothing on disk. `flags` are redis-server's own. */
export const redis = (...flags: ReadonlyArray<string>): Program<{ url: string }> => ({
  command: "redis-server",
  install: "apt-get install redis-server",
  prepare: ({ dir, port }) => ({
    args: ["--bind", "127.0.0.1", "--port", String(port), "--save", "", "--dir", dir, ...flags],
    more: { url: `redis://127.0.0.1:${port}` }
  })
})

/** A Redis that speaks only TLS, with a certificate from the CA that `caIn` gives. */
export const redisOverTls = (caIn: (dir: string) => Certificate): Program => ({
  ...redis(),
  prepare: ({ dir, port }) => {
    const { cert, key } = leaf(dir, caIn(dir))
    const tls = ["--tls-port", String(port), "--tls-cert-file", cert, "--tls-key-file", key, "--tls-auth-clients", "no"]
    return { args: ["--bind", "127.0.0.1", "--port", "0", "--save", "", "--dir", dir, ...tls] }
  }
})

/** A Sentinel that watches the primary on `primaryPort` as "main", and fails over by itself within seconds. */
export const sentinel = (primaryPort: number): Program => ({
  ...redis(),
  prepare: ({ dir, port }) => {
    const file = join(dir, "sentinel.conf")
    const watch = [
      `monitor main 127.0.0.1 ${primaryPort} 1`,
      "down-after-milliseconds main 1500",
      "failover-timeout main 5000"
    ]
    writeFileSync(file, watch.map((line) => `sentinel ${line}\n`).join(""))
    return { args: [file, "--sentinel", "--bind", "127.0.0.1", "--port", String(port), "--dir", dir] }
  }
})

/** As a crash would. `start(redis(), server.port)` brings it back, empty. */
export const killRedis = async (server: Running) => {
  process.kill(server.pid, "SIGKILL")
  await server.stop()
}

const SLOTS = [
  [0, 5460],
  [5461, 10922],
  [10923, 16383]
]

/** Three masters. It takes about three seconds to form. */
export const startRedisCluster = async () => {
  const nodes: Array<Running<{ url: string }>> = []
  const stop = async () => void (await Promise.all(nodes.map((node) => node.stop())))
  try {
    for (const [index, [from, to]] of SLOTS.entries()) {
      const bus = await freePort()
      const node = await start(redis("--cluster-enabled", "yes", "--cluster-port", String(bus)))
      await redisCli(node.port, "CLUSTER", "ADDSLOTSRANGE", from, to)
      await redisCli(node.port, "CLUSTER", "SET-CONFIG-EPOCH", index + 1)
      for (const { port } of nodes) await redisCli(port, "CLUSTER", "MEET", "127.0.0.1", node.port, bus)
      nodes.push(node)
    }
    const deadline = Date.now() + 30_000
    for (const { port } of nodes) {
      while (!(await redisCli(port, "CLUSTER", "INFO")).includes("cluster_state:ok")) {
        if (Date.now() > deadline) throw new Error("The Redis cluster did not form")
        await sleep(200)
      }
    }
  } catch (error) {
    await stop()
    throw error
  }
  return { nodes, urls: nodes.map(({ url }) => url), stop }
}
