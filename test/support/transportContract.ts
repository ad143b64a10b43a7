import { createHash, randomBytes } from "node:crypto"
import * as http from "node:http"
import * as http2 from "node:http2"
import type { AddressInfo, Socket } from "node:net"
import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"
import { brotliCompressSync, gzipSync } from "node:zlib"
import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Fiber, Layer, Queue, Stream, TestClock } from "effect"
import { type ClientOptions, Courier, Http, type StreamedResponse, type Transport } from "effect-courier"
import { pause, rawServer, until } from "./servers.js"

/** What a transport is known to lack. Each is a row of the table in docs/3-reference/connections.md. */
type Gap = "connectLimit" | "trailers" | "promptCancel" | "cutCoding"

export interface Subject {
  readonly httpVersion: string
  readonly options?: ClientOptions
  readonly transport?: Layer.Layer<Transport>
  readonly server?: "http2"
  /** For a transport that reaches the test's server, on `port`, through a proxy. */
  readonly front?: (port: number) => string
  readonly lacks?: ReadonlyArray<Gap>
}

const LARGE = 64 * 1024 * 1024
const PIECE = Buffer.alloc(64 * 1024)
const sha = (bytes: Uint8Array) => createHash("sha256").update(bytes).digest("hex")
const textOf = ({ body }: StreamedResponse) => Stream.mkString(Stream.decodeText(body))

const collectGarbage = () => {
  setFlagsFromString("--expose-gc")
  runInNewContext("gc")()
}

/** Waits until a count has started and then stopped rising. */
const plateau = (count: () => number) =>
  Effect.gen(function* () {
    yield* until(() => count() > 0)
    for (let before = 0; before !== count(); yield* pause(150)) before = count()
    return count()
  })

/** Moves the TestClock until the call has failed. */
const timedOut = <A, E>(call: Effect.Effect<A, E>, isWaiting: () => boolean) =>
  Effect.gen(function* () {
    const fiber = yield* Effect.fork(Effect.flip(call))
    yield* until(isWaiting)
    while (fiber.unsafePoll() === null) yield* Effect.zipRight(pause(20), TestClock.adjust("1 second"))
    return yield* Fiber.join(fiber)
  })

export const transportContract = (name: string, subject: Subject) => {
  const has = (gap: Gap) => !subject.lacks?.includes(gap)

  const clientFor = (baseUrl: string) => {
    const layer = Courier.layer({ baseUrl, retry: false, shutdownGrace: 0, ...subject.options })
    return Effect.map(Layer.build(Layer.provide(layer, subject.transport ?? Layer.empty)), Context.get(Http))
  }

  const setUp = (listener: http.RequestListener) =>
    Effect.gen(function* () {
      const seen = { requests: 0, closed: 0 }
      const sockets = new Set<Socket>()
      const counting: http.RequestListener = (request, response) => {
        seen.requests++
        request.on("error", () => undefined)
        response.on("error", () => undefined).on("close", () => seen.closed++)
        listener(request, response)
      }
      const server = subject.server ? http2.createServer(counting as never) : http.createServer(counting)
      server.on("connection", (socket: Socket) => sockets.add(socket))
      const stop = Effect.sync(() => {
        server.close()
        for (const socket of sockets) socket.destroy()
      })
      yield* Effect.promise(() => new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve)))
      yield* Effect.addFinalizer(() => stop)
      const { port } = server.address() as AddressInfo
      const client = yield* clientFor(subject.front?.(port) ?? `http://127.0.0.1:${port}`)
      return { client, seen, stop }
    })

  describe(`the transport contract on ${name}`, () => {
    it.scoped("carries the method, the URL and headers both ways", () =>
      Effect.gen(function* () {
        const { client } = yield* setUp(({ method, url, headers }, response) => {
          response.writeHead(201, { "x-many": ["a", "b"], "set-cookie": ["a=1", "b=2, c"] })
          response.end(JSON.stringify([method, url, headers["x-asked"]]))
        })
        const response = yield* client.patch("/a%20b", { query: { q: "é&" }, headers: { "X-Asked": "yes" } })
        expect(yield* response.json).toEqual(["PATCH", "/a%20b?q=%C3%A9%26", "yes"])
        expect(response).toMatchObject({
          status: 201,
          httpVersion: subject.httpVersion,
          headers: { "x-many": "a, b" },
          setCookies: ["a=1", "b=2, c"]
        })
      })
    )

    it.scoped("carries bodies of every size both ways, side by side", () =>
      Effect.gen(function* () {
        const { client } = yield* setUp(async (request, response) => {
          const body = Buffer.concat(await request.toArray())
          response.writeHead(200, { "x-length": request.headers["content-length"] ?? "none" }).end(body)
        })
        const roundTrip = (size: number) =>
          Effect.gen(function* () {
            const body = randomBytes(size)
            const { bytes, headers, httpVersion } = yield* client.post("/", { body })
            expect([sha(bytes), headers["x-length"], httpVersion]).toEqual([sha(body), `${size}`, subject.httpVersion])
          })
        yield* Effect.forEach([0, 1, 70_000, 2_000_000], roundTrip, { concurrency: "unbounded" })
      })
    )

    it.scoped("gives no body for HEAD and 204", () =>
      Effect.gen(function* () {
        const { client } = yield* setUp(({ method }, response) =>
          (method === "HEAD" ? response.writeHead(200, { "content-length": 5 }) : response.writeHead(204)).end()
        )
        expect(yield* client.head("/")).toMatchObject({ headers: { "content-length": "5" }, bytes: { length: 0 } })
        expect(yield* client.delete("/")).toMatchObject({ status: 204, bytes: { length: 0 } })
      })
    )

    it.scoped("undoes each content coding once", () =>
      Effect.gen(function* () {
        const bodies = {
          gzip: gzipSync("hello"),
          br: brotliCompressSync("hello"),
          "gzip, br": brotliCompressSync(gzipSync("hello"))
        }
        const { client } = yield* setUp(({ headers }, response) => {
          const coding = headers["x-coding"] as keyof typeof bodies
          response.writeHead(200, { "content-encoding": coding }).end(bodies[coding])
        })
        for (const coding of Object.keys(bodies)) {
          expect(yield* (yield* client.get("/", { headers: { "x-coding": coding } })).text).toBe("hello")
        }
      })
    )

    it.scoped("leaves redirects to the client", () =>
      Effect.gen(function* () {
        const { client } = yield* setUp((_, response) => response.writeHead(307, { location: "/next" }).end())
        const response = yield* client.get("/", { redirects: false, ok: "any" })
        expect([response.status, response.headers.location]).toEqual([307, "/next"])
      })
    )

    it.scoped("reads a response while it sends the request", () =>
      Effect.gen(function* () {
        const { client } = yield* setUp((request, response) => request.pipe(response))
        const outbox = yield* Queue.unbounded<string>()
        yield* outbox.offer("a")
        const body = Stream.encodeText(Stream.take(Stream.fromQueue(outbox), 3))
        const response = yield* client.stream("POST", "/", { body, headers: { "content-length": 6 } })
        const echoes = Stream.tap(Stream.decodeText(response.body), (text) => outbox.offer(`${text}b`))
        expect(yield* Stream.mkString(echoes)).toBe("aababb")
      })
    )

    it.scoped("gives trailers, and a slow reader every byte before them", () =>
      Effect.gen(function* () {
        const { client } = yield* setUp((_, response) => {
          response.writeHead(200, { trailer: "sum" }).write("a".repeat(1_000_000))
          response.addTrailers({ sum: "7" })
          response.end()
        })
        const response = yield* client.stream("GET", "/")
        yield* pause(100)
        expect((yield* textOf(response)).length).toBe(1_000_000)
        expect(yield* response.trailers).toEqual(has("trailers") ? { sum: "7" } : {})
      })
    )

    it.scoped("holds the server back while the body is unread, and stops it with the scope", () =>
      Effect.gen(function* () {
        let written = 0
        const { client, seen } = yield* setUp((_, response) => {
          const write = (error?: unknown) => error || (written += PIECE.length) > LARGE || response.write(PIECE, write)
          write()
        })
        const unread = Effect.zipRight(
          client.stream("GET", "/"),
          plateau(() => written)
        )
        expect(yield* Effect.scoped(unread)).toBeLessThan(LARGE)
        yield* until(() => seen.closed === 1)
        expect((yield* client.state).calls).toBe(0)
      })
    )

    it.scoped("holds an upload back while the server does not read, until the idle limit", () =>
      Effect.gen(function* () {
        const { client } = yield* setUp(() => undefined)
        let pulled = 0
        const pieces = Stream.repeatEffect(Effect.sync(() => ((pulled += PIECE.length), PIECE)))
        const body = Stream.take(pieces, LARGE / PIECE.length)
        const options = { body, headers: { "content-length": LARGE }, timeout: { idle: "2 seconds" } } as const
        const call = yield* Effect.fork(client.post("/", options))
        expect(yield* plateau(() => pulled)).toBeLessThan(LARGE)
        expect(yield* timedOut(Fiber.join(call), () => true)).toMatchObject({ phase: "idle", waitingFor: "the upload" })
      })
    )

    it.scoped("stops a request that is interrupted, and goes on working", () =>
      Effect.gen(function* () {
        let held: http.ServerResponse | undefined
        const { client, seen } = yield* setUp(({ url }, response) =>
          url === "/ok" ? response.end("ok") : (held = response)
        )
        const call = yield* Effect.fork(client.get("/"))
        yield* until(() => held !== undefined)
        yield* Fiber.interrupt(call)
        if (!has("promptCancel")) held?.write("late")
        yield* until(() => seen.closed === 1)
        expect(yield* (yield* client.get("/ok")).text).toBe("ok")
      })
    )

    it.scoped.each([{}, { "content-length": 10 }])("never lets a failed upload with %j pass for whole", (headers) =>
      Effect.gen(function* () {
        const upload = { hasBegun: false, hasEnded: false }
        const { client, seen } = yield* setUp((request) => {
          request.on("data", () => (upload.hasBegun = true))
          // node:http2 also ends a request that was reset.
          request.on("end", () => (upload.hasEnded = !request.aborted))
        })
        const failure = Effect.zipRight(
          until(() => upload.hasBegun),
          Effect.fail(new Error("disk"))
        )
        const body = Stream.concat(Stream.make(Buffer.from("abc")), Stream.fromEffect(failure))
        expect(yield* Effect.flip(client.post("/", { body, headers }))).toMatchObject({
          reason: { _tag: "InvalidRequest", description: "the body failed: disk" }
        })
        yield* until(() => seen.closed === 1)
        expect(upload.hasEnded).toBe(false)
      })
    )

    it.scoped.each(["total", "attempt", "headers"])("ends a wait for the head at the %s limit", (phase) =>
      Effect.gen(function* () {
        const { client, seen } = yield* setUp(() => undefined)
        const error = yield* timedOut(client.get("/", { timeout: { [phase]: "2 seconds" } }), () => seen.requests > 0)
        expect(error).toMatchObject({ _tag: "TimeoutError", phase, sent: true })
        if (has("promptCancel")) yield* until(() => seen.closed === 1)
      })
    )

    it.scoped.each(["total", "idle"])("ends a body that stalls at the %s limit", (phase) =>
      Effect.gen(function* () {
        const { client, seen } = yield* setUp((_, response) => response.write("start"))
        let hasBegun = false
        const call = client.get("/", { timeout: { [phase]: "2 seconds" }, onProgress: () => (hasBegun = true) })
        expect(yield* timedOut(call, () => hasBegun)).toMatchObject({ phase, waitingFor: "the body" })
        yield* until(() => {
          if (!has("promptCancel")) collectGarbage()
          return seen.closed === 1
        })
      })
    )

    it.scoped("ends a handshake that stalls at the connect limit, or else the next one", () =>
      Effect.gen(function* () {
        const silent = yield* rawServer(() => undefined)
        const client = yield* clientFor(`https://127.0.0.1:${silent.port}`)
        const call = client.get("/", { timeout: { connect: "2 seconds", total: "4 seconds" } })
        expect(yield* timedOut(call, () => silent.accepted() > 0)).toMatchObject(
          has("connectLimit") ? { phase: "connect", sent: false } : { phase: "total", sent: true }
        )
      })
    )

    it.scoped("knows that a refused connection sent nothing", () =>
      Effect.gen(function* () {
        const { port } = yield* Effect.scoped(rawServer(() => undefined))
        const client = yield* clientFor(`${subject.front ? "https" : "http"}://127.0.0.1:${port}`)
        expect(yield* Effect.flip(client.post("/"))).toMatchObject({
          sent: false,
          transient: true,
          reason: { _tag: "Network", code: "ECONNREFUSED" }
        })
      })
    )

    it.scopedLive("does not repeat a POST whose connection broke", () =>
      Effect.gen(function* () {
        const { client, seen } = yield* setUp((request) => request.socket.destroy())
        expect(yield* Effect.flip(client.post("/", { json: {}, retry: { attempts: 3 } }))).toMatchObject({
          sent: true,
          attempts: 1,
          reason: { _tag: "Network", code: "ECONNRESET" }
        })
        expect(seen.requests).toBe(1)
      })
    )

    it.scoped.each([{}, { "content-length": 100 }])("fails a body that is cut, with the headers %j", (headers) =>
      Effect.gen(function* () {
        const { client, stop } = yield* setUp((_, response) => response.writeHead(200, headers).write("start"))
        const { body } = yield* client.stream("GET", "/")
        expect(yield* Effect.flip(Stream.runForEach(body, () => stop))).toMatchObject({
          transient: true,
          reason: { _tag: "Network", code: "ECONNRESET" }
        })
      })
    )

    it.scoped.each(has("cutCoding") ? ["broken", "cut"] : ["broken"])("fails a %s coding with Decode", (kind) =>
      Effect.gen(function* () {
        const body = kind === "cut" ? gzipSync(randomBytes(1000)).subarray(0, 500) : Buffer.from("not gzip at all")
        const { client } = yield* setUp((_, response) =>
          response.writeHead(200, { "content-encoding": "gzip" }).end(body)
        )
        expect(yield* Effect.flip(client.get("/"))).toMatchObject({ transient: false, reason: { _tag: "Decode" } })
      })
    )

    it.scoped("refuses a scheme that it does not speak", () =>
      Effect.gen(function* () {
        const client = yield* clientFor("ftp://127.0.0.1")
        expect(yield* Effect.flip(client.get("/"))).toMatchObject({ sent: false, reason: { _tag: "InvalidRequest" } })
      })
    )
  })
}
