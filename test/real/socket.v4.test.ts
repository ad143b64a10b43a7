import { once } from "node:events"
import { Effect, Exit, Fiber, Layer, Schedule, Schema, Scope, Stream } from "effect"
import { Rpc, RpcClient, RpcGroup, RpcSerialization, RpcServer } from "effect/rpc"
import { Socket, SocketServer } from "effect/socket"
import { WebSocket } from "effect-courier"
import { WebSocketServer } from "ws"
import { liveClient, until } from "../support/servers.js"
import { expect, it } from "../v4/vitest.js"

const serve = Effect.gen(function* () {
  const server = yield* Effect.acquireRelease(
    Effect.sync(() => new WebSocketServer({ host: "127.0.0.1", port: 0 })),
    (server) => Effect.sync(() => (server.clients.forEach((peer) => peer.terminate()), server.close()))
  )
  yield* Effect.promise(() => once(server, "listening"))
  const client = yield* liveClient()
  const connect = (options = {}) => WebSocket.connect(`ws://127.0.0.1:${server.address().port}`, { client, ...options })
  return { server, connect }
})

it.scopedLive.each([
  [1000, { code: 1000 }],
  [4001, { code: 4001, closeReason: "bye", cause: { _tag: "HttpError" } }]
])("is a channel, which a close with %j ends after its messages", ([code, reason]) =>
  Effect.gen(function* () {
    const { server, connect } = yield* serve
    server.on("connection", (peer) => peer.on("message", (data) => (peer.send(data), peer.close(code, "bye"))))
    const socket = yield* connect()
    expect(Socket.isSocket(socket)).toBe(true)
    const seen = []
    const error = yield* Stream.concat(Stream.make("hi"), Stream.never).pipe(
      Stream.pipeThroughChannel(Socket.toChannelString(socket)),
      Stream.runForEach((text) => Effect.sync(() => seen.push(text))),
      Effect.flip
    )
    expect(seen).toEqual(["hi"])
    expect(error).toMatchObject({ _tag: "SocketError", reason: { _tag: "SocketCloseError", ...reason } })
    expect(yield* Effect.flip(socket.reader)).toBe(error)
  })
)

it.scopedLive("fails a waiting pull when its reader is released, and keeps messages for the next", () =>
  Effect.gen(function* () {
    const { server, connect } = yield* serve
    const closes = []
    server.on("connection", (peer) =>
      peer.on("message", (data) => peer.send(String(data))).on("close", (code) => closes.push(code))
    )
    const socket = yield* connect()
    const scope = yield* Scope.make()
    const first = yield* Scope.provide(socket.reader, scope)
    expect((yield* Effect.flip(first.upgrade())).reason._tag).toBe("SocketUpgradeError")
    const waiting = yield* Effect.forkChild(Effect.flip(first.pull), { startImmediately: true })
    yield* Scope.close(scope, Exit.void)
    expect((yield* Fiber.join(waiting)).reason._tag).toBe("SocketCloseError")

    const [{ pull }, writer] = [yield* socket.reader, yield* socket.writer]
    yield* writer.writeAll(["a", "b"])
    expect([yield* pull, yield* Effect.isFailure(first.pull), yield* pull]).toEqual([["a"], true, ["b"]])
    yield* writer.write(new Socket.CloseEvent(4002))
    yield* until(() => closes[0] === 4002)
  })
)

it.scopedLive("carries RPC, fails the calls that a lost connection took, and goes on with the next", () =>
  Effect.gen(function* () {
    const { server, connect } = yield* serve
    const group = RpcGroup.make(Rpc.make("Count", { success: Schema.Int, stream: true }), Rpc.make("Drop"))
    const handlers = group.toLayer({
      Count: () => Stream.make(1, 2, 3),
      Drop: () =>
        Effect.andThen(
          Effect.sync(() => server.clients.forEach((peer) => peer.terminate())),
          Effect.never
        )
    })
    const run = (handle) =>
      Effect.callback(() => {
        server.on("connection", (peer) =>
          Effect.runFork(Effect.flatMap(Socket.fromWebSocket(Effect.succeed(peer)), handle))
        )
      })
    yield* RpcServer.layer(group).pipe(
      Layer.provide([handlers, RpcServer.layerProtocolSocketServer]),
      Layer.provide([RpcSerialization.layerJson, Layer.succeed(SocketServer.SocketServer, { run })]),
      Layer.build
    )
    yield* until(() => server.listenerCount("connection") > 0)

    const protocol = yield* RpcClient.layerProtocolSocket().pipe(
      Layer.provide([
        RpcSerialization.layerJson,
        Layer.effect(Socket.Socket, connect({ reconnect: Schedule.spaced(10) }))
      ]),
      Layer.build
    )
    const client = yield* Effect.provide(RpcClient.make(group), protocol)
    const count = Effect.suspend(() => Stream.runCollect(client.Count()))
    for (let round = 0; round < 2; round++) {
      expect(yield* Effect.retry(count, { schedule: Schedule.spaced(50), times: 200 })).toEqual([1, 2, 3])
      expect(yield* Effect.flip(client.Drop())).toMatchObject({ _tag: "RpcClientError" })
    }
  })
)
