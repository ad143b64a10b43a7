import { createHash } from "node:crypto"
import { once } from "node:events"
import { readFileSync } from "node:fs"
import * as http2 from "node:http2"
import type { AddressInfo, Socket } from "node:net"
import type { TLSSocket } from "node:tls"
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Fiber, Layer, Stream } from "effect"
import { Courier, Http, StaticBackends } from "effect-courier"
import { closable, kindOf } from "../../pairs/support.js"
import { temporaryDirectory } from "../../support/files.js"
import { times } from "../../support/limits.js"
import { liveClient, until } from "../../support/servers.js"
import { leaf, trustedAuthority } from "../support/certificates.js"
import { describeWith } from "../support/program.js"
import { LOGIN, microsocks, squid } from "../support/proxies.js"

const pems = (names) =>
  Effect.map(temporaryDirectory, (dir) => {
    const { cert, key } = leaf(dir, trustedAuthority(), names)
    return { cert: readFileSync(cert), key: readFileSync(key) }
  }).pipe(Effect.scoped, Effect.cached, Effect.runSync)
const certificate = pems(["DNS:localhost", "IP:127.0.0.1", "DNS:users.test"])

/** Speaks both versions over TLS, or HTTP/2 alone without it. */
const serve = (
  listener: (request: http2.Http2ServerRequest, response: http2.Http2ServerResponse) => unknown,
  isSecure = true
) =>
  Effect.gen(function* () {
    const server = isSecure
      ? http2.createSecureServer({ ...(yield* certificate), allowHTTP1: true }, listener)
      : http2.createServer(listener)
    const sockets: Array<Socket> = []
    server.on("connection", (socket) => sockets.push(socket.on("error", () => undefined)))
    yield* Effect.acquireRelease(
      Effect.promise(() => once(server.listen(0, "127.0.0.1"), "listening")),
      () => Effect.sync(() => (server.close(), sockets.forEach((socket) => socket.destroy())))
    )
    return { url: `${isSecure ? "https" : "http"}://127.0.0.1:${(server.address() as AddressInfo).port}`, sockets }
  })

const textOf = (call) => Effect.flatMap(call, ({ text }) => text)
const sha = (bytes) => createHash("sha256").update(bytes).digest("hex")

const through = (proxy: () => object) => {
  for (const [name, isSecure, options] of [
    ["by ALPN", true, {}],
    ["with prior knowledge", false, { http2: "prior-knowledge" }]
  ]) {
    it.scopedLive(`calls share one tunnel ${name}, and the login stays with the proxy`, () =>
      Effect.gen(function* () {
        const held: Array<() => void> = []
        const { url, sockets } = yield* serve((request, response) => {
          const answer = () =>
            response.end(`${request.httpVersion} ${request.url} ${request.headers["proxy-authorization"]}`)
          if (held.push(answer) === 8) for (const release of held) release()
        }, isSecure)
        const http = yield* liveClient({ proxy: proxy(), ...options })
        const calls = times(8, (index) => textOf(http.request(index % 2 ? "POST" : "GET", `${url}/${index}`)))
        expect(yield* Effect.all(calls, { concurrency: "unbounded" })).toEqual(
          times(8, (index) => `2.0 /${index} undefined`)
        )
        yield* until(() => sockets.filter((socket) => !socket.destroyed).length === 1)
      })
    )
  }

  it.scopedLive("a body beyond the flow-control windows crosses both ways, with its trailers", () =>
    Effect.gen(function* () {
      const { url } = yield* serve(
        (request, response) => (response.addTrailers({ done: "yes" }), request.pipe(response))
      )
      const http = yield* liveClient({ proxy: proxy() })
      const body = Uint8Array.from({ length: 1_500_000 }, (_, index) => index % 251)
      const response = yield* http.post(url, { body })
      expect([sha(response.bytes), response.trailers]).toEqual([sha(body), { done: "yes" }])
    })
  )

  it.scopedLive("an interruption resets its stream and keeps the tunnel, and a GOAWAY opens another", () =>
    Effect.gen(function* () {
      const log: Array<string> = []
      const { url, sockets } = yield* serve((request, response) => {
        log.push(request.url)
        if (request.url === "/hang") return request.stream.on("close", () => log.push("reset"))
        if (request.url === "/last") request.stream.session.close()
        response.end("ok")
      })
      const http = yield* liveClient({ proxy: proxy() })
      const hanging = yield* Effect.fork(http.get(`${url}/hang`))
      yield* until(() => log.length === 1)
      yield* Fiber.interrupt(hanging)
      yield* until(() => log.length === 2)
      yield* http.post(`${url}/last`)
      expect(sockets).toHaveLength(1)
      yield* http.post(`${url}/after`)
      expect([log, sockets.length]).toEqual([["/hang", "reset", "/last", "/after"], 2])
    })
  )

  it.scopedLive("a tunnel that breaks under a POST is the network's failure, and the POST is not repeated", () =>
    Effect.gen(function* () {
      let count = 0
      const server = yield* serve((_, response) => (++count === 1 ? server.sockets[0].destroy() : response.end("ok")))
      const http = yield* liveClient({ proxy: proxy(), retry: { attempts: 3 } })
      expect(yield* Effect.flip(http.post(server.url))).toMatchObject({
        sent: true,
        attempts: 1,
        reason: { _tag: "Network" }
      })
      expect(yield* textOf(http.get(server.url))).toBe("ok")
    })
  )

  it.scopedLive("HTTP_1_1_REQUIRED and http2: false each get a tunnel of HTTP/1.1", () =>
    Effect.gen(function* () {
      const { url } = yield* serve((request, response) =>
        request.httpVersion === "2.0"
          ? request.stream.on("error", () => undefined).close(http2.constants.NGHTTP2_HTTP_1_1_REQUIRED)
          : response.end(request.httpVersion)
      )
      for (const options of [{}, { http2: false }]) {
        expect(yield* textOf((yield* liveClient({ proxy: proxy(), ...options })).post(url))).toBe("1.1")
      }
    })
  )

  it.scopedLive("a call that must go direct does not use the tunnel, nor the reverse", () =>
    Effect.gen(function* () {
      const { url } = yield* serve((request, response) => response.end(String(request.socket.remotePort)))
      const http = yield* liveClient({ proxy: ({ tags }) => tags.way === "proxy" && proxy() })
      const [a, b, c, d] = yield* Effect.forEach(["proxy", "direct", "proxy", "direct"], (way) =>
        textOf(http.get(url, { tags: { way } }))
      )
      expect([a === b, c, d]).toEqual([false, a, b])
    })
  )

  it.scopedLive("the tunnel leads to a backend, and the name and authority are the URL's", () =>
    Effect.gen(function* () {
      const { url } = yield* serve((request, response) =>
        response.end(`${request.httpVersion} ${request.authority} ${(request.socket as TLSSocket).servername}`)
      )
      const backends = Layer.merge(
        StaticBackends.layer({ origin: "https://users.test", backends: [url] }),
        StaticBackends.layer({ origin: "https://orders.test", backends: [url] })
      )
      const http = Context.get(yield* Layer.build(Layer.provide(Courier.layer({ proxy: proxy() }), backends)), Http)
      expect(yield* textOf(http.get("https://users.test/"))).toBe("2.0 users.test users.test")
      // The certificate lacks this name, and the open connection to the same backend must not hide that.
      expect(kindOf(yield* Effect.flip(http.get("https://orders.test/")))).toBe("Tls")
    })
  )

  it.scopedLive("closing ends an open stream, and the tunnel", () =>
    Effect.gen(function* () {
      const { url, sockets } = yield* serve((_, response) => response.write("x"))
      const { http, close } = yield* closable({ proxy: proxy(), shutdownGrace: 0 })
      const { body } = yield* http.stream("GET", url)
      const reading = yield* Effect.fork(Effect.flip(Stream.runDrain(body)))
      yield* close
      expect(kindOf(yield* Fiber.join(reading))).toBe("Closed")
      yield* until(() => sockets[0].destroyed)
    })
  )
}

describeWith(squid, "HTTP/2 through squid", (proxy) => {
  describe("over HTTP", () => through(() => ({ url: proxy().origin, ...LOGIN })))
  describe("over TLS", () => through(() => ({ url: `https://localhost:${proxy().tlsPort}`, ...LOGIN })))
})

describeWith(microsocks, "HTTP/2 through SOCKS", (proxy) =>
  through(() => ({ url: `socks5h://127.0.0.1:${proxy().port}`, ...LOGIN }))
)
