import * as http from "node:http"
import * as net from "node:net"
import { Context, Effect, Layer } from "effect"
import { Courier, Http } from "effect-courier"
import { vi } from "vitest"

const listening = (server: net.Server, host: string) =>
  Effect.gen(function* () {
    const open = new Set<net.Socket>()
    let accepted = 0
    server.on("connection", (socket) => {
      accepted++
      open.add(socket)
      socket.on("error", () => undefined).on("close", () => open.delete(socket))
    })
    yield* Effect.acquireRelease(
      Effect.promise(() => new Promise<void>((resolve) => server.listen(0, host, resolve))),
      () =>
        Effect.sync(() => {
          server.close()
          for (const socket of open) socket.destroy()
        })
    )
    const { port } = server.address() as net.AddressInfo
    const url = `http://${net.isIPv6(host) ? `[${host}]` : host}:${String(port)}`
    return { url, port, open, accepted: () => accepted }
  })

/** An HTTP server on loopback until the scope closes. `open` holds its connections, and `accepted` counts them all. */
export const httpServer = (listener: http.RequestListener, host = "127.0.0.1") =>
  Effect.suspend(() => listening(http.createServer({ keepAliveTimeout: 60_000 }, listener), host))

/** A TCP server on loopback that calls `answer` at the first bytes of each connection, and discards the rest. */
export const rawServer = (answer: (socket: net.Socket, first: Buffer) => unknown) =>
  Effect.suspend(() =>
    listening(
      net.createServer({ noDelay: true }, (socket) => socket.once("data", (first) => answer(socket, first))),
      "127.0.0.1"
    )
  )

/** A client on real sockets until the scope closes. It does not retry unless told to. */
export const liveClient = (options: Parameters<typeof Courier.layer>[0] = {}) =>
  Effect.map(Layer.build(Courier.layer({ retry: false, shutdownGrace: 0, ...options })), Context.get(Http))

/** Polls in real time, under a TestClock too. */
export const until = (condition: () => boolean) =>
  Effect.promise(() => vi.waitUntil(condition, { timeout: 15_000, interval: 5 }))

/** Lets real time pass, under a TestClock too. */
export const pause = (ms: number) => Effect.promise(() => new Promise((resolve) => setTimeout(resolve, ms)))

/** Writes a byte at a time, each in a packet of its own. */
export const drip = async (socket: net.Socket, data: string | Uint8Array) => {
  for (const byte of Buffer.from(data)) {
    socket.write(Uint8Array.of(byte))
    await new Promise((resolve) => setTimeout(resolve, 1))
  }
}
