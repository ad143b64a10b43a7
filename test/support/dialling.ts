import * as dgram from "node:dgram"
import * as net from "node:net"
import { Cause, Effect } from "effect"
import { liveClient, rawServer } from "./servers.js"

/** A dialer that notes each host it is asked for, and connects to this loopback port whatever the host. */
export const fakeDialer = (port: number) => {
  const hosts: Array<string> = []
  const dialer = ({ host }: { host: string }) => {
    hosts.push(host)
    return net.connect(port, "127.0.0.1")
  }
  return { hosts, pool: { dialer } }
}

/** What a client with wrong options says as it is built. */
export const refusalOf = (options: object) =>
  liveClient(options).pipe(
    Effect.as("it was built"),
    Effect.catchAllCause((cause) => Effect.succeed(Cause.pretty(cause)))
  )

/** A DNS server that gives `address` for every name, and never answers a question about IPv6. */
export const dnsServer = Effect.gen(function* () {
  const socket = dgram.createSocket("udp4")
  const state = { address: "127.0.0.1" as string | undefined, ttl: 5, asked: 0, gate: Promise.resolve() }
  socket.on("message", async (query, from) => {
    const end = query.indexOf(0, 12) + 5
    const isIpv4 = query.readUInt16BE(end - 4) === 1
    if (!isIpv4 && state.address) return
    if (isIpv4) state.asked++
    await state.gate
    const record = state.address && [192, 12, 0, 1, 0, 1, 0, 0, 0, state.ttl, 0, 4, ...state.address.split(".")]
    const head = [query[0], query[1], 0x81, record ? 0x80 : 0x83, 0, 1, 0, record ? 1 : 0, 0, 0, 0, 0]
    socket.send(
      Buffer.from([...head, ...query.subarray(12, end), ...(record || [])].map(Number)),
      from.port,
      "127.0.0.1"
    )
  })
  yield* Effect.acquireRelease(
    Effect.promise(() => new Promise<void>((resolve) => socket.bind(0, "127.0.0.1", resolve))),
    () => Effect.sync(() => socket.removeAllListeners("message").close())
  )
  return Object.assign(state, { servers: [`127.0.0.1:${socket.address().port}`] })
})

/** A SOCKS5 proxy that notes each request, gives `reply`, and then plays the server itself. */
export const socksServer = (reply = 0) =>
  Effect.gen(function* () {
    const requests: Array<Array<number>> = []
    const server = yield* rawServer((socket) => {
      socket.write(Uint8Array.of(5, 0))
      socket.once("data", (request) => {
        requests.push([...request.subarray(3)])
        socket.write(Uint8Array.of(5, reply, 0, 3, 1, 120, 0, 0))
        socket.once("data", () => socket.end("HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\nhi"))
      })
    })
    return { ...server, requests, authority: `127.0.0.1:${server.port}` }
  })
