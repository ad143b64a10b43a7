// What only the default transport can do. It rests on how faithfully a runtime imitates Node's sockets.
import { statSync } from "node:fs"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { Courier, Download, Http, WebSocket } from "effect-courier"
import { failure, json, type Places, status, text } from "./checks.js"

export const socketChecksOf = (at: Places) => {
  const on = (options, effect) =>
    Effect.provide(effect, Courier.layer({ baseUrl: at.origin, retry: false, ...options }))
  const trusting = (tls, effect) => on({ tls: { ca: at.ca, ...tls } }, effect)
  const version = (call) => Effect.map(call, (response) => response.httpVersion)
  const port = (url) => Effect.map(json(Http.get(`${url}/echo`)), (answer) => answer.port)
  const isReused = (url) => Effect.map(Effect.all([port(url), port(url)]), ([first, second]) => first === second)
  const size = (call) => Effect.map(json(call), (answer) => answer.size)
  const expecting = (url) => size(Http.post(`${url}/upload`, { body: "hello", headers: { expect: "100-continue" } }))
  const named = (url) => url.replace("127.0.0.1", "localhost")
  const wrongPin = { pins: [`sha256/${"A".repeat(43)}=`] }
  const unread = (url, id) =>
    Effect.scoped(
      Effect.gen(function* () {
        yield* Http.stream("GET", `${url}/flood?id=${at.run}${id}`)
        yield* Effect.sleep(700)
        return (yield* json(Http.get(`/written?of=${at.run}${id}`))) < 32 << 20
      })
    )
  const large = (url) =>
    Effect.all([
      Effect.map(Http.get(`${url}/large`), (response) => response.bytes.length),
      size(Http.post(`${url}/upload`, { body: Stream.make(new Uint8Array(3 << 20), new Uint8Array(1 << 20)) }))
    ])
  const echoed = Effect.gen(function* () {
    const socket = yield* WebSocket.connect("/socket")
    yield* socket.send("hello")
    return [...(yield* Stream.runCollect(Stream.take(socket.messages, 1)))]
  })
  const saved = `${at.file}.${at.run}`
  return {
    versions: trusting({}, Effect.all([at.secure, at.http2].map((url) => version(Http.get(url))))),
    reuse: trusting({}, Effect.all([at.origin, at.secure, at.http2].map(isReused))),
    largeSecure: trusting({}, Effect.all([at.secure, at.http2].map(large))),
    backpressure: on({}, unread(at.origin, "a")),
    secureBackpressure: trusting({}, Effect.all([unread(at.secure, "b"), unread(at.http2, "c")], { concurrency: 2 })),
    http2: on(
      { http2: true, tls: { ca: at.ca } },
      Effect.all([Http.get(`${at.http2}/hang`, { timeout: 1000 }), Http.get(`${at.http2}/cut`)].map(failure))
    ),
    wrongName: trusting({}, Effect.all([at.misnamed, named(at.misnamed)].map((url) => failure(Http.get(url))))),
    insecure: on({ tls: { insecure: true } }, status(Http.get(at.misnamed))),
    rightPin: trusting({ pins: [at.pin] }, status(Http.get(at.secure))),
    wrongPin: trusting(wrongPin, failure(Http.get(at.secure))),
    clientCertificate: trusting(
      at.client,
      Effect.map(json(Http.get(at.mutual)), (answer) => answer.isAuthorized)
    ),
    minVersion: trusting({ minVersion: "TLSv1.3" }, failure(Http.get(at.mutual))),
    proxied: on(
      { tls: { ca: at.ca }, proxy: at.proxy },
      Effect.all([at.secure, at.http2].map((url) => version(Http.get(url))))
    ),
    proxiedPin: on({ tls: { ca: at.ca, ...wrongPin }, proxy: at.proxy }, failure(Http.get(at.secure))),
    proxiedUntrusted: on({ proxy: at.proxy }, failure(Http.get(at.untrusted))),
    socketPath: on({ socketPath: at.socketPath }, status(Http.get(at.closed))),
    expecting: trusting({}, Effect.all([at.origin, at.secure].map(expecting))),
    allowName: on({ allow: "public" }, failure(Http.get(named(at.origin)))),
    allowExpecting: on({ allow: "public" }, failure(expecting(named(at.origin)))),
    zstd: on({}, text(Http.get("/zstd"))),
    webSocket: on({}, Effect.scoped(echoed)),
    download: on(
      {},
      Effect.map(Download.toFile("/large", saved), () => statSync(saved).size)
    )
  }
}
