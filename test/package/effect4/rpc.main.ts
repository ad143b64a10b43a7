// An RPC client over the bridge, against Effect's own RPC server.
import { Deferred, Effect, Layer, Schema, Stream } from "effect"
import { HttpLive, PlatformClient } from "effect-courier"
import { Rpc, RpcClient, RpcGroup, RpcSerialization, RpcServer } from "effect/rpc"
import assert from "node:assert/strict"
import { serve } from "./serve.js"

class ByZero extends Schema.TaggedError<ByZero>()("ByZero", {}) {}

const Maths = RpcGroup.make(
  Rpc.make("Divide", { payload: { a: Schema.Number, b: Schema.Number }, success: Schema.Number, error: ByZero }),
  Rpc.make("Count", { success: Schema.Number, stream: true })
)

const main = Effect.gen(function* () {
  // The server sends the second number only once the first has arrived, so a bridge that buffers would hang.
  const arrived = yield* Deferred.make<void>()
  const Handlers = Maths.toLayer({
    Divide: ({ a, b }) => (b === 0 ? Effect.fail(new ByZero()) : Effect.succeed(a / b)),
    Count: () => Stream.concat(Stream.make(1), Stream.fromEffect(Effect.as(Deferred.await(arrived), 2)))
  })
  const server = yield* serve(
    RpcServer.layerHttp({ group: Maths, path: "/rpc", protocol: "http" }).pipe(
      Layer.provide([Handlers, RpcSerialization.layerNdjson])
    )
  )
  const protocol = yield* RpcClient.layerProtocolHttp({ url: `${server.url}/rpc` }).pipe(
    Layer.provide([RpcSerialization.layerNdjson, Layer.provide(PlatformClient.layer(), HttpLive)]),
    Layer.build
  )
  const client = yield* Effect.provide(RpcClient.make(Maths), protocol)

  assert.equal(yield* client.Divide({ a: 6, b: 3 }), 2)
  assert((yield* Effect.flip(client.Divide({ a: 1, b: 0 }))) instanceof ByZero)
  const counted = client.Count().pipe(Stream.tap(() => Deferred.succeed(arrived, undefined)))
  assert.deepEqual(yield* Stream.runCollect(counted), [1, 2])

  // A procedure may have run, so it is not sent again.
  server.outage = 1
  assert.equal((yield* Effect.flip(client.Divide({ a: 6, b: 3 })))._tag, "RpcClientError")
  assert.equal(server.seen.length, 4)
})

await Effect.runPromise(main.pipe(Effect.scoped, Effect.timeout("1 minute")))
