// Installs the package in apps that already have its optional peers, at each end of their ranges, or none of them.
import assert from "node:assert/strict"
import { spawn } from "node:child_process"
import { once } from "node:events"
import { readFileSync } from "node:fs"
import { connect } from "node:net"
import { join } from "node:path"
import { setTimeout } from "node:timers/promises"
import { addPrograms, runBundled, runProgram } from "./programs.mjs"
import { emptyApp, env, install, manifest, run, temp, tool, withServer } from "./tools.mjs"

const peers = Object.entries(manifest.peerDependencies)
const NODE_TYPES = `@types/node@${manifest.devDependencies["@types/node"]}`

export const OLDEST = [...peers.map(([name, range]) => `${name}@${/[\d.]+/.exec(range)[0]}`), "@sentry/node@8.9.2"]
export const NEWEST = [...peers.map(([name, range]) => `${name}@${range}`), "@sentry/node@10"]
/** Inside the ranges, and once refused. */
const BETWEEN = ["@connectrpc/connect@2.3", "@redis/client@5", "@sentry/core@10", "parse5-htmlparser2-tree-adapter@8"]

/** The entry points that need a peer, and those that they may name first. */
const NEEDS = {
  aws: /@smithy\/signature-v4/,
  grpc: /@connectrpc\/connect|@bufbuild\/protobuf/,
  html: /cheerio|encoding-sniffer|parse5-htmlparser2-tree-adapter/,
  http3: /impit/,
  memcached: /memcache-client/,
  oauth: /oauth4webapi/,
  redis: /@redis\/client/,
  xml: /saxes/
}

export const nameMissingPeers = async (app) => {
  const code = `
    import { Effect, Layer } from "effect"
    import { HttpLive, PlatformClient } from "effect-courier"
    const tries = ${JSON.stringify(Object.keys(NEEDS))}.map((entry) => import("effect-courier/" + entry))
    tries.push(Effect.runPromise(Effect.scoped(Layer.build(Layer.provide(PlatformClient.layer(), HttpLive)))))
    console.log(JSON.stringify((await Promise.allSettled(tries)).map(({ reason }) => reason?.message)))`
  const messages = JSON.parse(await run(app, "node", "--input-type=module", "-e", code))
  Object.values(NEEDS).forEach((name, at) => assert.match(messages[at], name))
  assert.match(messages.at(-1), /npm install @effect\/platform/)
  console.log("ok: a missing peer is named")
}

const isListening = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1", () => resolve(socket.destroy())).on("error", () => resolve(false))
  })

/** Gives the port of a server that lasts as long as this process. */
const startServer = async (command, argumentsFor) => {
  const port = await withServer(undefined, (origin) => new URL(origin).port)
  const server = spawn(command, argumentsFor(port), { cwd: temp, stdio: "ignore" })
  process.on("exit", () => server.kill())
  await once(server, "spawn")
  server.unref()
  for (let tries = 0; !(await isListening(port)); tries++) {
    assert(tries < 300, `${command} did not start`)
    await setTimeout(100)
  }
  return port
}

export const startStores = async () => {
  const redis = await startServer("redis-server", (port) => ["--bind", "127.0.0.1", "--port", port, "--save", ""])
  const memcached = await startServer("memcached", (port) => ["-l", "127.0.0.1", "-p", port, "-u", "nobody"])
  env.REDIS_URL = `redis://127.0.0.1:${redis}`
  env.MEMCACHED_URL = `memcached://127.0.0.1:${memcached}`
}

export const appWith = async (name, specs) => {
  const app = emptyApp(name)
  await install(app, "--save-exact", NODE_TYPES, ...specs)
  return app
}

/** Compiles the programs as a NestJS app does, with more `flags` for the compiler, and runs them. */
export const useFromCommonJs = async (app, tarball, ...flags) => {
  const before = JSON.parse(readFileSync(join(app, "package.json"), "utf8")).dependencies
  await install(app, tarball)
  addPrograms(app, "cjs", "commonjs")
  const programs = ["everything", "core", "peers", "sentry"].map((name) => `cjs/${name}`)
  const compiler = "--strict --module commonjs --target es2022 --types node --skipLibCheck".split(" ")
  await tool(app, "tsc", ...compiler, ...flags, ...programs.map((name) => `${name}.ts`))
  for (const name of programs) await runProgram(app, `${name}.js`)
  const versions = Object.entries(before).map((pair) => pair.join("@"))
  console.log(`ok: a CommonJS app, beside ${versions.join(" ")}`)
}

export const useBetween = async (app) => {
  await install(app, ...BETWEEN)
  await runBundled(app, "cjs/peers.ts", "esm")
  console.log(`ok: an ESM bundle with the peers, beside ${BETWEEN.join(" ")}`)
}
