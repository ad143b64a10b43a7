import { execFile } from "node:child_process"
import { createHash, X509Certificate } from "node:crypto"
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import * as http from "node:http"
import * as http2 from "node:http2"
import * as https from "node:https"
import { builtinModules, createRequire } from "node:module"
import { type AddressInfo, connect, type Server } from "node:net"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { promisify } from "node:util"
import { build, type BuildOptions } from "esbuild"
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest"
import { WebSocketServer } from "ws"
import type { Places } from "./runtimes/checks.js"
import { makeUpstream } from "./runtimes/upstream.js"
import { authority, type Certificate, leaf } from "./support/certificates.js"
import { describeIf, freePort, locate, type Running, start } from "./support/program.js"

const inRepository = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url))
const { handle, seen } = makeUpstream()
const servers: Array<Server> = []
let dir: string
let places: Omit<Places, "run">

const listen = async (scheme: string, server: Server) => {
  servers.push(server)
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve))
  return `${scheme}://127.0.0.1:${(server.address() as AddressInfo).port}`
}

const tunnel = (request, socket) => {
  const far = connect(Number(request.url.split(":")[1]), "127.0.0.1", () => {
    socket.write("HTTP/1.1 200 OK\r\n\r\n")
    socket.pipe(far).pipe(socket)
  })
  for (const each of [socket, far]) each.on("error", () => [socket, far].forEach((end) => end.destroy()))
}

beforeAll(async () => {
  dir = mkdtempSync(join(tmpdir(), "courier-runtimes-"))
  symlinkSync(inRepository("node_modules"), join(dir, "node_modules"))
  writeFileSync(join(dir, "package.json"), "{}")
  writeFileSync(join(dir, "file"), "x".repeat(100_000))
  const ca = authority(dir)
  const read = ({ cert, key }: Certificate) => ({ cert: readFileSync(cert, "utf8"), key: readFileSync(key, "utf8") })
  // No server closes an idle connection, so one that holds a process shows.
  const lasting = { ...read(leaf(dir, ca)), keepAliveTimeout: 0 }
  const plain = http.createServer(lasting, handle)
  new WebSocketServer({ server: plain }).on("connection", (socket) =>
    socket.on("error", () => {}).on("message", (data) => socket.send(String(data)))
  )
  const asking = { ...lasting, ca: readFileSync(ca.cert), requestCert: true, rejectUnauthorized: false }
  const key = new X509Certificate(lasting.cert).publicKey.export({ type: "spki", format: "der" })
  servers.push(http.createServer(handle).listen(join(dir, "socket")))
  places = {
    origin: await listen("http", plain),
    mutual: await listen("https", https.createServer({ ...asking, maxVersion: "TLSv1.2" }, handle)),
    socketPath: join(dir, "socket"),
    pin: `sha256/${createHash("sha256").update(key).digest("base64")}`,
    client: read(leaf(dir, ca)),
    other: await listen("http", http.createServer(handle)),
    secure: await listen("https", https.createServer(lasting, handle)),
    http2: await listen("https", http2.createSecureServer({ ...lasting, allowHTTP1: true }, handle as never)),
    misnamed: await listen("https", https.createServer(read(leaf(dir, ca, ["DNS:other.test"])), handle)),
    untrusted: await listen("https", https.createServer(read(leaf(dir, authority(dir))), handle)),
    proxy: await listen("http", http.createServer().on("connect", tunnel)),
    closed: `http://127.0.0.1:${await freePort()}`,
    ca: readFileSync(ca.cert, "utf8"),
    file: join(dir, "file")
  }
})

afterAll(() => {
  for (const server of servers) server.close()
  rmSync(dir, { recursive: true, force: true })
})

const bundle = (program: string, entry: string, outfile: string, options: BuildOptions) =>
  build({
    entryPoints: [inRepository(`test/real/runtimes/${program}.ts`)],
    alias: { "effect-courier": inRepository(`src/entries/${entry}.ts`) },
    bundle: true,
    format: "esm",
    target: "es2022",
    outfile,
    ...options
  })

const UPLOADED = [100_000, "d69e6898", "100000"]

const EXPECTED = {
  schema: 1,
  userAgent: "effect-courier",
  retry: 3,
  hedge: 200,
  timeout: "Timeout total",
  idle: "Timeout idle",
  events: ["one", "two"],
  large: 8 << 20,
  gzip: "squeezed",
  brotli: "squeezed",
  deflate: "squeezed",
  bytes: UPLOADED,
  stream: [100_000, UPLOADED[1], null],
  sizedStream: UPLOADED,
  file: UPLOADED,
  compress: 100_000,
  multipart: true,
  status: "Status sent",
  refused: "Network ECONNREFUSED unsent",
  reset: "Network ECONNRESET sent",
  cut: "Network ECONNRESET sent",
  untrusted: expect.stringMatching(/^Tls \w+ unsent$/),
  redirect: ["Bearer secret", null],
  cookies: "a=1; b=2",
  cache: 1,
  allow: expect.stringMatching(/^Blocked .*unsent$/)
}

const WRONG_PIN = expect.stringMatching(/^Tls \w*PIN\w* unsent$/)

const ON_SOCKETS = {
  versions: ["1.1", "2"],
  reuse: [true, true, true],
  largeSecure: Array(2).fill([8 << 20, 4 << 20]),
  backpressure: true,
  secureBackpressure: [true, true],
  http2: ["Timeout total", expect.stringMatching(/^Network \w+ sent$/)],
  wrongName: Array(2).fill("Tls ERR_TLS_CERT_ALTNAME_INVALID unsent"),
  insecure: 200,
  rightPin: 200,
  wrongPin: WRONG_PIN,
  minVersion: expect.stringMatching(/^Tls \w+ unsent$/),
  clientCertificate: true,
  proxied: ["1.1", "2"],
  proxiedPin: WRONG_PIN,
  proxiedUntrusted: EXPECTED.untrusted,
  socketPath: 200,
  expecting: [5, 5],
  allowName: EXPECTED.allow,
  allowExpecting: EXPECTED.allow,
  zstd: "squeezed",
  webSocket: ["hello"],
  download: 8 << 20
}

/** docs/2-guides/serverless-and-edge.md has each of these. */
const DIFFERENCES = {
  bun: {
    versions: ["1.1", "1.1"],
    proxied: ["1.1", "1.1"],
    http2: expect.stringContaining('option "http2" cannot work on Bun'),
    expecting: "InvalidRequest unsent",
    allowExpecting: "InvalidRequest unsent",
    secureBackpressure: expect.anything()
  },
  deno: { secureBackpressure: [expect.anything(), true] }
}

for (const [command, args, version] of [
  ["bun", ["--no-install"], "1.3.11"],
  ["deno", ["run", "--allow-all", "--no-lock", "--cached-only"], "2.8.0"]
] as const) {
  describeIf(locate(command) !== undefined, `Put .ci/conda ${command}=${version} on PATH`, command, () => {
    it("passes the checks on the default transport, and exits with a client open", async () => {
      const script = join(dir, `${command}.mjs`)
      await bundle("script", "index", script, { platform: "node", packages: "external" })
      const env = { ...process.env, DENO_NO_UPDATE_CHECK: "1", DENO_DIR: join(dir, "deno"), DO_NOT_TRACK: "1" }
      const given = JSON.stringify({ ...places, run: command })
      const { stdout, stderr } = await promisify(execFile)(command, [...args, script, given], {
        env,
        timeout: 20_000
      })
      expect(JSON.parse(stdout.trim().split("\n").at(-1)!)).toEqual({
        ...EXPECTED,
        ...ON_SOCKETS,
        ...DIFFERENCES[command]
      })
      expect(stderr).toBe("")
    })

    it.runIf(command === "deno")("does not take a missing permission for an outage", async () => {
      const script = join(dir, "denied.mjs")
      await bundle("denied", "index", script, { platform: "node", packages: "external" })
      const env = { ...process.env, DENO_NO_UPDATE_CHECK: "1", DENO_DIR: join(dir, "deno") }
      const run = [...args, "--deny-net", script, places.origin]
      const { stdout } = await promisify(execFile)(command, run, { env, timeout: 20_000 })
      expect(JSON.parse(stdout)).toEqual({
        reason: "InvalidRequest",
        transient: false,
        message: expect.stringContaining("--allow-net")
      })
    })
  })
}

const config = (
  port: number,
  compatibility = 'compatibilityDate = "2025-09-01"'
) => `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (
      modules = [(name = "worker.js", esModule = embed "worker.js")],
      ${compatibility},
      globalOutbound = "loopback"
    )),
    (name = "loopback", network = (allow = ["127.0.0.1/32"], tlsOptions = ()))
  ],
  sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")]
);`

describe("workerd", () => {
  let worker: Running

  beforeAll(async () => {
    const define = { PLACES: JSON.stringify({ ...places, run: "workerd" }) }
    worker = await start({
      command: createRequire(import.meta.url)("workerd").default,
      install: "npm install",
      prepare: async ({ dir, port }) => {
        await bundle("worker", "browser", join(dir, "worker.js"), { conditions: ["workerd", "worker"], define })
        writeFileSync(join(dir, "config.capnp"), config(port))
        return { args: ["serve", "config.capnp", "--verbose"] }
      }
    })
  })
  afterAll(() => worker?.stop())

  const ask = async (client: string, query: Record<string, string | number> = {}) => {
    const response = await fetch(`${worker.origin}/${client}?${new URLSearchParams(query as never)}`)
    return response.ok ? response.json() : `${response.status} ${worker.output()}`
  }
  const arrived = (id: string, count = 1) => vi.waitFor(() => expect(seen(id)).toHaveLength(count), 10_000)
  const times = <A>(count: number, make: (index: number) => Promise<A>) =>
    Promise.all(Array.from({ length: count }, (_, index) => make(index)))

  it("passes the checks, and refuses by name what fetch cannot do", async () => {
    expect(await ask("checks")).toEqual({
      ...EXPECTED,
      allow: 'option "allow" cannot work on Cloudflare Workers, which makes the connections',
      ...{ file: "InvalidRequest unsent", compress: "InvalidRequest unsent", deflate: "Decode sent" },
      // The runtime does not say why a connection failed.
      ...Object.fromEntries(["refused", "reset", "cut", "untrusted"].map((name) => [name, "Network EFETCH sent"]))
    })
  })

  describe.concurrent("with a shared client", () => {
    it("ends each request's call at its deadline", async () => {
      expect(await ask("plain", { path: "/echo?id=first" })).toBe(1)
      const results = await times(3, (index) => ask("plain", { path: "/hang", timeout: 200 + 200 * index }))
      expect(results).toEqual(Array(3).fill("Timeout total"))
    })

    it("holds concurrent requests to one limiter, one bulkhead and one token", async () => {
      const startedAt = performance.now()
      const counts = await times(20, () => ask("all", { path: "/echo?id=all&ms=100" }))
      expect(counts.toSorted((a, b) => a - b)).toEqual(Array.from({ length: 20 }, (_, index) => index + 1))
      expect(seen("token")).toHaveLength(1)
      expect(new Set(seen("all").map(({ authorization }) => authorization))).toEqual(new Set(["Bearer t1"]))
      expect(seen("all").at(-1)!.at - startedAt).toBeGreaterThan(200 + 19 * 45)
    })

    it("finishes a token's refresh after the request that began it has gone", async () => {
      expect(await ask("lateToken", { path: "/echo", leave: 100 })).toBe("left")
      await times(3, () => ask("lateToken", { path: "/echo?id=afterToken" }))
      expect(seen("afterToken").map(({ authorization }) => authorization)).toEqual(Array(3).fill("Bearer t1"))
    })

    it("frees the permit and the place in the queue of requests that have gone", async () => {
      const holder = ask("permit", { path: "/hang?id=holder", leave: 500 })
      await arrived("holder")
      expect(await Promise.all([holder, ask("permit", { path: "/hang", leave: 100 })])).toEqual(["left", "left"])
      expect(await ask("permit", { path: "/echo?id=permit" })).toBe(1)
      await vi.waitFor(async () => expect(await ask("permit", { kind: "state" })).toBe(0), 10_000)
    })

    it("frees the permit of a stream that was left open", async () => {
      expect(await ask("streamPermit", { kind: "stream", path: "/events", leave: 500 })).toBe("left")
      expect(await ask("streamPermit", { path: "/echo?id=streamPermit" })).toBe(1)
    })

    it("moves a limiter's queue past a request that has gone", async () => {
      expect(await ask("rate", { path: "/echo?id=rate" })).toBe(1)
      await ask("rate", { path: "/echo", leave: 50 })
      expect(await ask("rate", { path: "/echo?id=rate" })).toBe(2)
    })

    it("shares a flight whose first caller has gone", async () => {
      const path = "/echo?id=dedupe&ms=1500"
      const leader = ask("dedupe", { path, leave: 200 })
      await arrived("dedupe")
      expect(await Promise.all([leader, times(3, () => ask("dedupe", { path }))])).toEqual(["left", [1, 1, 1]])
    })

    it("cancels a flight when its last waiter, in another request, gives up", async () => {
      const path = "/hang?id=unwanted"
      const leader = ask("dedupe", { path, timeout: 500 })
      await arrived("unwanted")
      expect(await Promise.all([leader, ask("dedupe", { path, timeout: 800 })])).toEqual(Array(2).fill("Timeout total"))
      await vi.waitFor(() => expect(seen("unwanted").every(({ isOver }) => isOver)).toBe(true), 10_000)
    })

    it("takes over a cache miss from a request that has gone", async () => {
      const path = "/hang-once?id=miss"
      const leader = ask("cache", { path, leave: 500 })
      await arrived("miss")
      expect(await Promise.all([leader, ask("cache", { path, timeout: 60_000 })])).toEqual(["left", 2])
    })

    it("refreshes a stale entry after the request has been answered", async () => {
      const path = "/cached?control=max-age=0,stale-while-revalidate=60&id=stale&ms=200"
      expect(await ask("cache", { path })).toBe(1)
      expect(await ask("cache", { path })).toBe(1)
      await vi.waitFor(async () => expect(await ask("cache", { path })).toBe(2), { timeout: 10_000, interval: 100 })
    })

    it("refuses to share a stream of events with another request", async () => {
      const results = await times(2, () => ask("plain", { kind: "share", leave: 1000 }))
      expect(results.toSorted()).toEqual([expect.stringContaining("Sse.share cannot serve two requests"), "left"])
    })
  })

  it("has logged no error", () => expect(worker.output()).not.toMatch(/different request[.:]|hung|uncaught/i))
})

// The drivers are CommonJS, and memcached's looks for optional packages by Node's error.
const REQUIRE = `import { createRequire as makeRequire } from "node:module"
const require = (name) => {
  try {
    return makeRequire("/")(name)
  } catch {
    throw Object.assign(new Error("Cannot find module '" + name + "'"), { code: "MODULE_NOT_FOUND" })
  }
}`

it("refuses by name a Redis or memcached layer at a Worker's module scope", async () => {
  const worker = await start({
    command: createRequire(import.meta.url)("workerd").default,
    install: "npm install",
    prepare: async ({ dir, port }) => {
      await bundle("connections", "browser", join(dir, "worker.js"), {
        conditions: ["workerd", "worker"],
        define: { HOST: JSON.stringify(new URL(places.origin).host) },
        external: ["node:*", ...builtinModules],
        banner: { js: REQUIRE }
      })
      const compatibility = 'compatibilityDate = "2026-06-01", compatibilityFlags = ["nodejs_compat"]'
      writeFileSync(join(dir, "config.capnp"), config(port, compatibility))
      return { args: ["serve", "config.capnp", "--verbose"] }
    }
  })
  try {
    expect(await (await fetch(worker.origin)).json()).toEqual(
      ["RedisCache", "RedisLimiter", "MemcachedCache"].map((name) =>
        expect.stringMatching(`^${name} cannot be built at module scope: .* build its layer in each request$`)
      )
    )
  } finally {
    await worker.stop()
  }
})
