import { createHash } from "node:crypto"
import { readFileSync } from "node:fs"
import * as http from "node:http"
import * as https from "node:https"
import { type AddressInfo, connect } from "node:net"
import * as Socket from "@effect/platform/Socket"
import { describe, expect, it } from "@effect/vitest"
import { Chunk, Effect, Fiber, Layer, Redacted, Schedule, Schema, Stream, TestClock } from "effect"
import { Bearer, Courier, Http, LosslessJson, MemoryCookieJar, WebSocket } from "effect-courier"
import { type ServerOptions, type WebSocket as Peer, WebSocketServer } from "ws"
import { onEffect4 } from "../support/edition.js"
import { temporaryDirectory } from "../support/files.js"
import { httpServer, liveClient, pause, rawServer, until } from "../support/servers.js"
import { authority, leaf } from "./support/certificates.js"

const serve = (
  onConnection: (peer: Peer, count: number) => unknown,
  options: ServerOptions = {},
  tls?: https.ServerOptions
) =>
  Effect.gen(function* () {
    const server = tls
      ? https.createServer(tls)
      : http.createServer((_, response) => response.setHeader("set-cookie", "sid=abc").end())
    const sockets = new WebSocketServer({ server, ...options })
    const requests: Array<http.IncomingMessage> = []
    const closes: Array<number> = []
    sockets.on("connection", (peer, request) => {
      peer.on("error", () => undefined).on("close", (code) => closes.push(code))
      onConnection(peer, requests.push(request))
    })
    yield* Effect.acquireRelease(
      Effect.promise(() => new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve))),
      () =>
        Effect.sync(() => {
          for (const peer of sockets.clients) peer.terminate()
          server.close()
        })
    )
    const host = `127.0.0.1:${(server.address() as AddressInfo).port}`
    return { url: `ws://${host}`, origin: `http://${host}`, requests, closes, client: yield* liveClient() }
  })

const echo = (peer: Peer) => peer.on("message", (data, binary) => peer.send(data, { binary }))
const all = <A, E>(stream: Stream.Stream<A, E>) => Effect.map(Stream.runCollect(stream), Chunk.toArray)
const next = <A, E>(stream: Stream.Stream<A, E>) => Effect.flatten(Stream.runHead(stream))

describe("messages", () => {
  it.scopedLive("keeps every digit, out and in, with the client's JSON codec", () =>
    Effect.gen(function* () {
      const { url, client } = yield* serve(echo)
      const schema = Schema.Struct({ id: Schema.Unknown })
      const lossless = client.with({ codecs: LosslessJson.codecs })
      const reader = yield* WebSocket.connect(url, { client: lossless, schema })
      yield* reader.send('{"id":9007199254740993}')
      expect(yield* next(reader.messages)).toEqual({ id: 9007199254740993n })
      const writer = yield* WebSocket.connect(url, { client: lossless, sendSchema: schema })
      yield* writer.send({ id: 9007199254740993n })
      expect(yield* next(writer.messages)).toBe('{"id":9007199254740993}')
    })
  )

  it.scopedLive("carries text and bytes, and closes normally with its scope", () =>
    Effect.gen(function* () {
      const { url, client, closes } = yield* serve(echo)
      const bytes = new Uint8Array(300_000).fill(7)
      const closed = yield* Effect.scoped(
        Effect.gen(function* () {
          const socket = yield* WebSocket.connect(url, { client, protocols: ["v2", "v1"] })
          expect(socket.protocol).toBe("v2")
          yield* Effect.forEach(["é", "", bytes], socket.send)
          expect(yield* next(socket.messages)).toBe("é")
          expect(yield* next(socket.messages)).toBe("")
          expect(Buffer.compare((yield* next(socket.messages)) as Uint8Array, Buffer.alloc(300_000, 7))).toBe(0)
          return socket
        })
      )
      yield* until(() => closes.length === 1)
      expect(closes).toEqual([1000])
      expect(yield* Effect.flip(closed.send("late"))).toMatchObject({ reason: { _tag: "Closed" } })
      expect(yield* Effect.flip(all(closed.messages))).toMatchObject({ reason: { _tag: "Closed" } })
    })
  )

  it.scopedLive("types both directions by schemas", () =>
    Effect.gen(function* () {
      const { url, client } = yield* serve((peer) => echo(peer).once("message", () => peer.send('{"at":1}')))
      const schema = Schema.Struct({ at: Schema.Date })
      const socket = yield* WebSocket.connect(url, { client, schema, sendSchema: schema })
      yield* socket.send({ at: new Date(5) })
      expect(yield* next(socket.messages)).toEqual({ at: new Date(5) })
      expect(yield* Effect.flip(next(socket.messages))).toMatchObject({ reason: { _tag: "Decode", path: ["at"] } })
      const refused = yield* Effect.flip(socket.send({ at: 1 } as never))
      expect(refused).toMatchObject({ reason: { _tag: "InvalidRequest" } })
    })
  )

  it.scopedLive("sends a Redacted field as its value", () =>
    Effect.gen(function* () {
      const { url, client } = yield* serve(echo)
      const socket = yield* WebSocket.connect(url, { client, sendSchema: Schema.Struct({ token: Schema.Unknown }) })
      yield* socket.send({ token: Redacted.make("hunter2") })
      expect(yield* next(socket.messages)).toBe('{"token":"hunter2"}')
    })
  )

  it.scopedLive("refuses a large message, and tells the server", () =>
    Effect.gen(function* () {
      const { url, client, closes } = yield* serve((peer) => [peer.send("x".repeat(10)), peer.send("x".repeat(11))])
      const socket = yield* WebSocket.connect(url, { client, maxMessageBytes: 10 })
      expect(yield* next(socket.messages)).toHaveLength(10)
      expect(yield* Effect.flip(next(socket.messages))).toMatchObject({ reason: { _tag: "TooLarge", limit: 10 } })
      yield* until(() => closes.includes(1009))
    })
  )

  it.scopedLive("holds the server back for a slow reader, whom the heartbeat does not blame", () =>
    Effect.gen(function* () {
      let sent = 0
      const { url, client } = yield* serve(function pump(peer) {
        if (sent === 200) peer.close(1000)
        else peer.send(Buffer.alloc(256 * 1024), () => pump(peer, sent++))
      })
      const socket = yield* WebSocket.connect(url, { client, heartbeat: { interval: 50, timeout: 1000 } })
      yield* pause(1300)
      expect(sent).toBeLessThan(150)
      expect(yield* Stream.runCount(socket.messages)).toBe(200)
    })
  )

  it.scopedLive.skipIf(onEffect4("Its twin is socket.v4.test.ts"))("is a Socket of @effect/platform", () =>
    Effect.gen(function* () {
      const { url, client } = yield* serve((peer) => echo(peer).on("message", () => peer.close(4001, "bye")))
      const socket = yield* WebSocket.connect(url, { client })
      expect(Socket.isSocket(socket)).toBe(true)
      const seen: Array<string> = []
      const error = yield* Stream.concat(Stream.make("hi"), Stream.never).pipe(
        Stream.pipeThroughChannel(Socket.toChannelString(socket)),
        Stream.runForEach((text) => Effect.sync(() => seen.push(text))),
        Effect.flip
      )
      expect(seen).toEqual(["hi"])
      expect(Socket.SocketCloseError.is(error)).toBe(true)
      expect(error).toMatchObject({ code: 4001, closeReason: "bye" })
    })
  )
})

describe("endings", () => {
  it.scopedLive.each([
    ["a dropped connection", (peer: Peer) => peer.terminate(), "ECONNRESET", true],
    ["a restart", (peer: Peer) => peer.close(1012), "WS_1012", true],
    ["a policy violation", (peer: Peer) => peer.close(1008), "WS_1008", false],
    ["text that is not UTF-8", (peer: Peer) => peer.send(Uint8Array.of(255), { binary: false }), "EPROTO", false]
  ] as const)("fails on %s", ([, end, code, transient]) =>
    Effect.gen(function* () {
      const { url, client } = yield* serve((peer) => peer.send("a", () => end(peer)))
      const socket = yield* WebSocket.connect(url, { client })
      expect(yield* next(socket.messages)).toBe("a")
      expect(yield* Effect.flip(all(socket.messages))).toMatchObject({ transient, reason: { code } })
    })
  )

  it.scopedLive("closes on request, with what was still on its way", () =>
    Effect.gen(function* () {
      const { url, client, closes } = yield* serve(echo)
      const socket = yield* WebSocket.connect(url, { client, reconnect: Schedule.forever })
      expect((yield* Effect.flip(socket.close(1006))).reason._tag).toBe("InvalidRequest")
      yield* socket.send("a")
      yield* socket.close(4000, "done")
      expect(yield* all(socket.messages)).toEqual(["a"])
      yield* until(() => closes.includes(4000))
    })
  )

  it.scoped("outlives the idle limit, and answers pings", () =>
    Effect.gen(function* () {
      const { url } = yield* serve((peer) =>
        peer.on("message", () => peer.ping("p")).on("pong", (p) => peer.send(`${p}`))
      )
      const client = yield* liveClient({ timeout: { idle: "1 second" }, maxBodyBytes: 1 })
      const socket = yield* WebSocket.connect(url, { client, heartbeat: false })
      yield* pause(20)
      yield* TestClock.adjust("1 hour")
      yield* socket.send("go")
      expect(yield* next(socket.messages)).toBe("p")
    })
  )

  it.scoped("fails once a heartbeat goes unanswered", () =>
    Effect.gen(function* () {
      let pings = 0
      const answerOnce = (peer: Peer) => peer.on("ping", () => ++pings === 1 && peer.send("alive"))
      const { url, client } = yield* serve(answerOnce, { autoPong: false })
      const socket = yield* WebSocket.connect(url, { client })
      yield* TestClock.adjust("30 seconds")
      expect(yield* next(socket.messages)).toBe("alive")
      yield* TestClock.adjust("30 seconds")
      yield* until(() => pings === 2)
      yield* TestClock.adjust("10 seconds")
      expect(yield* Effect.flip(all(socket.messages))).toMatchObject({ reason: { code: "ETIMEDOUT" } })
    })
  )
})

describe("the handshake", () => {
  const acceptOf = (head: Buffer) =>
    createHash("sha1")
      .update(`${/sec-websocket-key: (\S+)/i.exec(String(head))?.[1]}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`)
      .digest("base64")

  it.scopedLive.each([
    ["x", "sec-websocket-protocol: a\r\n", "does not match"],
    ["", "sec-websocket-protocol: b\r\n", "subprotocol that was not offered"],
    ["", "", "none of the subprotocols"],
    ["", "sec-websocket-extensions: permessage-deflate\r\n", "extension"]
  ])("refuses a wrong answer: %j", ([prefix, more, fault]) =>
    Effect.gen(function* () {
      const { url, open } = yield* rawServer((socket, head) =>
        socket.write(
          `HTTP/1.1 101 OK\r\nupgrade: websocket\r\nconnection: upgrade\r\nsec-websocket-accept: ${prefix}${acceptOf(head)}\r\n${more}\r\n`
        )
      )
      const error = yield* Effect.flip(WebSocket.connect(url, { client: yield* liveClient(), protocols: "a" }))
      expect(error.message).toContain(fault)
      yield* until(() => open.size === 0)
    })
  )

  it.scopedLive("goes through the client's proxy, with its TLS options", () =>
    Effect.gen(function* () {
      const dir = yield* temporaryDirectory
      const ca = authority(dir)
      const { cert, key } = leaf(dir, ca)
      const server = yield* serve(echo, {}, { cert: readFileSync(cert), key: readFileSync(key) })
      const url = new URL(server.url.replace("ws:", "wss:"))
      const proxy = yield* rawServer((socket) => {
        const upstream = connect(Number(url.port), "127.0.0.1").on("error", () => undefined)
        socket.write("HTTP/1.1 200 OK\r\n\r\n")
        socket.pipe(upstream).pipe(socket)
      })
      const untrusted = yield* Effect.flip(WebSocket.connect(url, { client: server.client }))
      expect(untrusted).toMatchObject({ reason: { _tag: "Tls" } })
      const client = yield* liveClient({ proxy: proxy.url, tls: { ca: { file: ca.cert } } })
      const socket = yield* WebSocket.connect(url, { client })
      yield* socket.send("a")
      expect([yield* next(socket.messages), proxy.accepted()]).toEqual(["a", 1])
    })
  )

  it.scopedLive("follows a redirect to another origin without the credentials", () =>
    Effect.gen(function* () {
      const { origin, client, requests } = yield* serve(echo)
      const front = yield* httpServer((_, response) => response.writeHead(307, { location: origin }).end())
      const credentials = Bearer.make({ origin: front.url, token: Redacted.make("secret") })
      yield* WebSocket.connect("/{room}", { client, credentials, baseUrl: front.url, path: { room: "a" } })
      expect(requests.map(({ headers }) => headers.authorization)).toEqual([undefined])
    })
  )

  it.scopedLive("reports a refusal, and a wrong option", () =>
    Effect.gen(function* () {
      const { url, client } = yield* serve(echo, { verifyClient: () => false })
      const refused = yield* Effect.flip(WebSocket.connect(url, { client, reconnect: Schedule.forever }))
      expect(refused).toMatchObject({ status: 401, reason: { _tag: "Status" } })
      for (const wrong of [{ heartbeat: { interval: -1 } }, { protocols: "a b" }, { recconect: true }]) {
        const error = yield* Effect.flip(WebSocket.connect(url, { client, ...wrong }))
        expect(error.message).toContain(Object.keys(wrong)[0])
      }
    })
  )

  it.scopedLive("reconnects with cookies, the current token and onOpen, past the first deadline", () =>
    Effect.gen(function* () {
      const { url, origin, requests } = yield* serve((peer, count) =>
        peer
          .once("message", (data) => peer.send(`${data} ${count}`, () => count === 2 && peer.close(1000)))
          .on("message", (data) => `${data}` === "drop" && peer.terminate())
      )
      let tokens = 0
      const token = Effect.sync(() => Redacted.make(`token-${++tokens}`))
      const layer = Layer.provide(Courier.layer(), [Bearer.layer({ origin, token }), MemoryCookieJar.layer()])
      yield* Effect.gen(function* () {
        yield* Http.get(origin)
        const options = { reconnect: Schedule.recurs(1), onOpen: (send) => send("subscribe") }
        const socket = yield* Http.withDeadline(WebSocket.connect(url, options), "2 seconds")
        const reading = yield* Effect.fork(all(socket.messages))
        yield* pause(2000)
        yield* socket.send("drop")
        expect(yield* Fiber.join(reading)).toEqual(["subscribe 1", "subscribe 2"])
      }).pipe(Effect.scoped, Effect.provide(layer))
      expect(requests.map(({ headers }) => [headers.authorization, headers.cookie])).toEqual([
        ["Bearer token-2", "sid=abc"],
        ["Bearer token-3", "sid=abc"]
      ])
    })
  )

  it.scopedLive.each([
    [1012, 3],
    [1008, 1]
  ])("stops reconnecting when the Schedule ends or the failure will not pass: %j", ([code, connections]) =>
    Effect.gen(function* () {
      const { url, client, requests } = yield* serve((peer) => peer.close(code))
      const socket = yield* WebSocket.connect(url, { client, reconnect: Schedule.recurs(2) })
      expect(yield* Effect.flip(all(socket.messages))).toMatchObject({ reason: { code: `WS_${code}` } })
      expect(requests).toHaveLength(connections)
      expect(yield* Effect.flip(socket.send("late"))).toMatchObject({ reason: { code: `WS_${code}` } })
    })
  )
})
