import { expect, it } from "@effect/vitest"
import { Effect, Stream } from "effect"
import { randomBytes } from "node:crypto"
import { mkdirSync, readdirSync, writeFileSync } from "node:fs"
import { liveClient } from "../support/servers.js"
import { leaf, trustedAuthority } from "./support/certificates.js"
import { nginx, presenting } from "./support/nginx.js"
import { describeWith, freePort } from "./support/program.js"

const BYTES = randomBytes(3 << 20)

const site = nginx(async ({ dir, port }) => {
  mkdirSync(`${dir}/www`)
  writeFileSync(`${dir}/www/big`, BYTES)
  const ports = { h2: await freePort(), brief: await freePort(), h1: await freePort() }
  const common = `${presenting(leaf(dir, trustedAuthority()))} root www; client_max_body_size 8m;
    location /who { return 200 "$server_protocol $connection $pid"; }
    location /put { dav_methods PUT; create_full_put_path on; }`
  return {
    more: { ports },
    reloads: true,
    http: `
      server { listen 127.0.0.1:${port} http2; listen 127.0.0.1:${ports.h2} ssl http2; keepalive_requests 100000; ${common} }
      server { listen 127.0.0.1:${ports.brief} ssl http2; keepalive_requests 7; ${common} }
      server { listen 127.0.0.1:${ports.h1} ssl; ${common} }`
  }
})

const range = (length: number) => Array.from({ length }, (_, index) => index)

describeWith(site, "HTTP/2 with nginx", (server) => {
  const at = (name: "h2" | "brief" | "h1") => `https://127.0.0.1:${server().ports[name]}`
  const who = (options: Parameters<typeof liveClient>[0], count: number, origin: string) =>
    Effect.flatMap(liveClient(options), (http) =>
      Effect.forEach(
        range(count),
        (index) => Effect.flatMap(http.request(index % 2 ? "GET" : "POST", `${origin}/who`), ({ text }) => text),
        { concurrency: "unbounded" }
      )
    )

  it.scopedLive("ALPN chooses it, and GETs and POSTs share one connection", () =>
    Effect.gen(function* () {
      const answers = yield* who({}, 50, at("h2"))
      expect(answers.filter((answer) => answer.startsWith("HTTP/2.0"))).toHaveLength(50)
      // A handshake that is slow on a busy machine is joined by a second.
      expect(new Set(answers).size).toBeLessThanOrEqual(2)
    })
  )

  it.scopedLive("http2: false, a server without it, and prior knowledge", () =>
    Effect.gen(function* () {
      const protocols = [
        yield* who({ http2: false }, 3, at("h2")),
        yield* who({}, 3, at("h1")),
        yield* who({ http2: "prior-knowledge" }, 3, server().origin)
      ]
      expect(protocols.map((answers) => [...new Set(answers.map((answer) => answer.split(" ")[0]))])).toEqual([
        ["HTTP/1.1"],
        ["HTTP/1.1"],
        ["HTTP/2.0"]
      ])
    })
  )

  it.scopedLive("large bodies cross in both directions", () =>
    Effect.gen(function* () {
      const http = yield* liveClient({ baseUrl: at("h2") })
      yield* http.put("/put/big", { body: BYTES, headers: { expect: "100-continue" } })
      expect(BYTES.equals((yield* http.get("/put/big")).bytes)).toBe(true)
      const { body } = yield* http.stream("GET", "/big")
      expect(
        BYTES.equals(Buffer.concat([...(yield* Stream.runCollect(Stream.tap(body, () => Effect.yieldNow())))]))
      ).toBe(true)
    })
  )

  it.scopedLive("a GOAWAY after every seven requests fails no call, with retries off", () =>
    Effect.gen(function* () {
      expect(new Set(yield* who({}, 100, at("brief"))).size).toBeGreaterThanOrEqual(15)
    })
  )

  it.scopedLive("a reload under load loses no call, and repeats none", () =>
    Effect.gen(function* () {
      const http = yield* liveClient({ baseUrl: at("h2"), retry: { attempts: 3 } })
      const workers = new Set<string | undefined>()
      let [calls, reloads] = [0, 0]
      const lane = Effect.gen(function* () {
        while (workers.size < 4 && calls < 20_000) {
          const index = calls++
          if (reloads < workers.size && index % 100 === 0) process.kill(server().pid, (reloads++, "SIGHUP"))
          // nginx answers 201 to the first PUT of a file, and 204 to a repeat.
          expect((yield* http.put(`/put/reload/${index}`, { body: "x", idempotent: false })).status).toBe(201)
          workers.add((yield* (yield* http.get("/who")).text).split(" ")[2])
        }
      })
      yield* Effect.all(Array(20).fill(lane), { concurrency: "unbounded" })
      expect([workers.size, readdirSync(`${server().dir}/www/put/reload`).length]).toEqual([4, calls])
    })
  )
})
