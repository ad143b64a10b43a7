import { describe, expect, it } from "@effect/vitest"
import { Effect, Fiber } from "effect"
import { once } from "node:events"
import { createSecureServer } from "node:http2"
import type { AddressInfo, Socket } from "node:net"
import { selfSigned } from "../../../bench/lib/certificate.mjs"
import { liveClient } from "../../support/servers.js"

const secureServer = Effect.acquireRelease(
  Effect.promise(async () => {
    const pem = selfSigned()
    const sockets: Array<Socket> = []
    const server = createSecureServer(pem, (request, response) => request.url === "/ok" && response.end("ok"))
    server.on("connection", (socket) => sockets.push(socket))
    await once(server.listen(0, "127.0.0.1"), "listening")
    return { server, sockets, ca: pem.cert, baseUrl: `https://127.0.0.1:${(server.address() as AddressInfo).port}` }
  }),
  ({ server, sockets }) => Effect.sync(() => (server.close(), sockets.forEach((socket) => socket.destroy())))
)

describe("HTTP/2 over TLS", () => {
  it.scopedLive("a reset that a write meets first fails the streams, and later calls take a new connection", () =>
    Effect.gen(function* () {
      const { sockets, ca, baseUrl } = yield* secureServer
      const http = yield* liveClient({ baseUrl, tls: { ca }, timeout: "10 seconds" })
      const [leaving, staying] = [yield* Effect.fork(http.get("/hang")), yield* Effect.fork(http.get("/hang"))]
      yield* http.get("/ok")
      yield* http.get("/ok")

      // Two writes, with no turn of the event loop in which the reset could be read.
      sockets[0]!.resetAndDestroy()
      yield* Effect.fork(http.get("/hang"))
      yield* Effect.yieldNow()
      yield* Fiber.interrupt(leaving)
      yield* Effect.fork(http.get("/hang"))

      const error = yield* Effect.flip(Fiber.join(staying))
      expect(error).toMatchObject({ sent: true, reason: { _tag: "Network", code: "ECONNRESET" } })
      expect((yield* http.get("/ok")).status).toBe(200)
    })
  )
})
