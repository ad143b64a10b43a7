import { getEventListeners } from "node:events"
import { Code, createClient } from "@connectrpc/connect"
import { compressionGzip } from "@connectrpc/connect-node"
import { describe, expect, it } from "@effect/vitest"
import { Chunk, Effect, Fiber, Queue, Redacted, Schedule, Stream, TestClock } from "effect"
import { Bearer, Http } from "effect-courier"
import { Grpc } from "effect-courier/grpc"
import { httpServer, liveClient, until } from "../support/servers.js"
import { connectServer, Echo, grpcJsServer } from "./support/rpc.js"

const values = (stream) =>
  Effect.map(
    Stream.runCollect<{ value: string }, unknown, never>(Effect.isEffect(stream) ? Stream.fromEffect(stream) : stream),
    (all) => Chunk.toArray(all).map(({ value }) => value)
  )

describe.each([
  ["gRPC to grpc-js", "grpc", 2, grpcJsServer],
  ["gRPC to connect-node", "grpc", 2, connectServer(2)],
  ["gRPC-Web", "grpc-web", 1, connectServer(1)],
  ["Connect on HTTP/1.1", "connect", 1, connectServer(1)],
  ["Connect on HTTP/2", "connect", 2, connectServer(2)]
] as const)("%s", (_, protocol, version, start) => {
  const setUp = (options: Grpc.Options = {}) =>
    Effect.gen(function* () {
      const server = yield* start
      const client = yield* liveClient({
        baseUrl: server.baseUrl,
        http2: version === 2 && "prior-knowledge",
        retry: Schedule.recurs(2),
        idempotencyKey: true,
        credentials: Bearer.make({ origin: server.baseUrl, token: Redacted.make("very-secret-token") })
      })
      const echo = yield* Grpc.client(Echo, { client, protocol, ...options })
      const promised = createClient(Echo, yield* Grpc.transport({ client, protocol, ...options }))
      return { ...server, echo, promised }
    })

  it.scopedLive("makes unary calls and streams in either direction", () =>
    Effect.gen(function* () {
      const { echo } = yield* setUp()
      expect((yield* echo.write({ value: "é" })).value).toBe("é")
      expect(yield* values(echo.watch({ value: "a" }))).toEqual(["a", "end"])
      expect((yield* echo.join(Stream.make({ value: "a" }, { value: "b" }))).value).toBe("ab")
      expect(yield* Effect.flip(echo.join(Stream.concat(Stream.make({ value: "a" }), Stream.fail("mine"))))).toBe(
        "mine"
      )
    })
  )

  it.scopedLive.skipIf(version === 1)("holds a conversation that the server opens", () =>
    Effect.gen(function* () {
      const { echo } = yield* setUp()
      const outbox = yield* Queue.unbounded<{ value: string }>()
      const replies = echo.chat(Stream.take(Stream.fromQueue(outbox), 2))
      const answered = Stream.tap(replies, ({ value }) => Queue.offer(outbox, { value: `${value}!` }))
      expect(yield* values(answered)).toEqual(["hello", "hello!", "hello!!"])
      expect(yield* values(Stream.take(echo.chat(Stream.never), 1))).toEqual(["hello"])
    })
  )

  it.scopedLive("repeats only what is idempotent, and only on a passing status", () =>
    Effect.gen(function* () {
      const { echo, log } = yield* setUp()
      yield* echo.read({ value: "fail 14 2" })
      expect(log.calls).toBe(3)
      for (const [method, code] of [
        ["write", 14],
        ["write", 8],
        ["read", 5]
      ] as const) {
        log.calls = 0
        const error = yield* Effect.flip(echo[method]({ value: `fail ${code}` }))
        expect(error).toMatchObject({ code, cause: { _tag: "HttpError", attempts: 1 } })
        expect(error.rawMessage).toMatch(/^refused /)
        expect(JSON.stringify([error.message, [...error.metadata], error.cause])).not.toContain("very-secret")
        expect(log.calls).toBe(1)
      }
    })
  )

  it.scopedLive("retries a stream that is refused before its first message", () =>
    Effect.gen(function* () {
      const { echo, log } = yield* setUp()
      expect(yield* values(echo.watch({ value: "fail 14 1" }))).toEqual(["fail 14 1", "end"])
      const error = yield* Effect.flip(values(echo.watch({ value: "fail 7" })))
      expect(error).toMatchObject({ code: Code.PermissionDenied, cause: { _tag: "HttpError" } })
      expect(log.calls).toBe(3)
    })
  )

  it.scopedLive("takes Connect's own options", () =>
    Effect.gen(function* () {
      const shout = (next) => (request) =>
        next({
          ...request,
          message: request.stream ? request.message : { ...request.message, value: "A".repeat(5000) }
        })
      const compression = { sendCompression: compressionGzip, acceptCompression: [compressionGzip] }
      const useBinaryFormat = protocol === "grpc"
      const { echo } = yield* setUp({ ...compression, interceptors: [shout], useHttpGet: true, useBinaryFormat })
      for (const call of [echo.read, echo.write]) expect((yield* call({})).value).toBe("A".repeat(5000))
      expect(yield* values(echo.watch({ value: "b".repeat(5000) }))).toEqual(["b".repeat(5000), "end"])
    })
  )

  it.scopedLive("opens the breaker on the server's faults alone", () =>
    Effect.gen(function* () {
      const { echo } = yield* setUp()
      const fail = (code: number) => Effect.replicateEffect(Effect.flip(echo.write({ value: `fail ${code}` })), 25)
      expect((yield* fail(Code.NotFound)).at(-1).code).toBe(Code.NotFound)
      yield* fail(Code.Internal)
      // Any one of them may go as a scout.
      const refused = (yield* fail(Code.Internal)).filter(({ cause }) => cause._tag === "CircuitOpen")
      expect(refused.length).toBeGreaterThan(12)
      expect(refused.at(-1).code).toBe(Code.Unavailable)
    })
  )

  it.scoped("tells the server the deadline", () =>
    Effect.gen(function* () {
      const { echo, log } = yield* setUp()
      yield* echo.read({})
      yield* echo.read({}, { timeoutMs: 600_000 })
      yield* Http.withDeadline(echo.read({}, { timeoutMs: 600_000 }), "2 minutes")
      yield* Http.withDeadline(values(echo.watch({})), "5 minutes")
      yield* values(echo.watch({}))
      expect(log.timeouts.map((ms) => Math.round(ms / 30_000) * 30)).toEqual([30, 600, 120, 300, Infinity])
    })
  )

  it.scoped.each(["write", "watch"])("ends %s at its deadline", (method) =>
    Effect.gen(function* () {
      const { echo, log } = yield* setUp()
      let heard = method === "write"
      const call = echo[method]({ value: "hang" }, { timeoutMs: 20_000, onHeader: () => (heard = true) })
      const fiber = yield* Effect.fork(Effect.flip(values(call)))
      yield* until(() => heard && log.calls === 1)
      yield* TestClock.adjust("20 seconds")
      expect(yield* Fiber.join(fiber)).toMatchObject({ code: Code.DeadlineExceeded, cause: { _tag: "TimeoutError" } })
      yield* until(() => log.cancelled === 1)
    })
  )

  it.scopedLive("cancels on the server, and leaves no listener on a signal", () =>
    Effect.gen(function* () {
      const { echo, promised, log } = yield* setUp()
      yield* Stream.runHead(echo.watch({ value: "hang" }))
      yield* until(() => log.cancelled === 1)
      const controller = new AbortController()
      const { signal } = controller
      yield* Effect.promise(async () => {
        await promised.read({}, { signal })
        await expect(promised.read({ value: "fail 5" }, { signal })).rejects.toMatchObject({ code: Code.NotFound })
        for await (const reply of promised.watch({}, { signal })) expect(reply.value).toBeTypeOf("string")
      })
      expect(getEventListeners(signal, "abort")).toEqual([])
      const hanging = promised.write({ value: "hang" }, { signal }).catch((error) => error.code)
      yield* until(() => log.calls === 5)
      controller.abort()
      expect(yield* Effect.promise(() => hanging)).toBe(Code.Canceled)
      yield* until(() => log.cancelled === 2)
      const late = promised.write({}, { signal }).catch((error) => error.code)
      expect(yield* Effect.promise(() => late)).toBe(Code.Canceled)
      expect(log.calls).toBe(5)
    })
  )

  it.scopedLive("fails on a large message, a late status and a stream that is cut short", () =>
    Effect.gen(function* () {
      const { echo, drop } = yield* setUp({ maxMessageBytes: 1000 })
      for (const call of [echo.read, echo.watch]) {
        for (const size of [2000, 200_000]) {
          const error = yield* Effect.flip(values(call({ value: "x".repeat(size) })))
          expect(error).toMatchObject({ code: Code.ResourceExhausted, cause: { reason: { _tag: "TooLarge" } } })
        }
      }
      expect(yield* Effect.flip(values(echo.watch({ value: "late" })))).toMatchObject({ code: Code.DataLoss })
      const cut = yield* Effect.flip(values(Stream.tap(echo.watch({ value: "hang" }), () => Effect.sync(drop))))
      expect(cut).toMatchObject({ code: Code.Unavailable, cause: { reason: { _tag: "Network" } } })
    })
  )
})

it.scopedLive("keeps a stream that is quiet at first, and obeys a server that forbids a retry", () =>
  Effect.gen(function* () {
    let calls = 0
    let finish = () => undefined
    const { url } = yield* httpServer((request, response) => {
      const type = { "content-type": "application/grpc-web+proto" }
      if (request.url.endsWith("Read")) {
        calls++
        return void response.writeHead(200, { ...type, "grpc-status": 14, "grpc-retry-pushback-ms": -1 }).end()
      }
      response.writeHead(200, type).flushHeaders()
      finish = () => response.end(Buffer.from("\0\0\0\0\x03\n\x01a\x80\0\0\0\x0egrpc-status: 0", "latin1"))
    })
    const client = yield* liveClient({ retry: Schedule.recurs(2) })
    const echo = yield* Grpc.client(Echo, { client, baseUrl: url, protocol: "grpc-web" })
    expect(yield* values(echo.watch({}, { onHeader: () => finish() }))).toEqual(["a"])
    expect(yield* Effect.flip(echo.read({}))).toMatchObject({ code: Code.Unavailable })
    expect(calls).toBe(1)
  })
)

it.scopedLive("names the fix for gRPC without HTTP/2, and a wrong option", () =>
  Effect.gen(function* () {
    const { baseUrl } = yield* grpcJsServer
    const client = yield* liveClient()
    const echo = yield* Grpc.client(Echo, { client, baseUrl })
    expect((yield* Effect.flip(echo.read({}))).message).toContain("prior-knowledge")
    expect((yield* Effect.flip(Grpc.transport({ client, protocol: "rest" as never }))).message).toContain('"protocol"')
  })
)
