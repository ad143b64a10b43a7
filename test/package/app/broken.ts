// For a bundle that has left out undici, ws and the zstd libraries, and runs where they are not installed.
import assert from "node:assert/strict"
import { Cause, Effect, Exit, Layer, Stream } from "effect"
import { Courier, FetchTransport, Http, HttpError, WebSocket } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { main, serve } from "./support.js"

/** Often enough to open the breaker, if it counted. */
const TIMES = 25

const refused = <A, E, R>(name: string, call: Effect.Effect<A, E, R>) =>
  Effect.gen(function* () {
    for (let time = 0; time < TIMES; time++) {
      const error = yield* Effect.flip(call)
      assert.ok(error instanceof HttpError, String(error))
      assert.ok(error.message.includes(`npm install ${name}`), error.message)
      assert.deepEqual([error.transient, error.attempts], [false, 1], error.message)
    }
  })

const program = Effect.gen(function* () {
  const { origin } = yield* serve((request, response) => request.resume().on("end", () => response.end()))
  yield* Effect.provide(refused("undici", Http.get(origin)), Courier.layer())

  const socket = Effect.scoped(WebSocket.connect(origin.replace("http", "ws")))
  const exit = yield* Effect.exit(Effect.provide(socket, Courier.layer()))
  assert.match(Exit.isFailure(exit) ? Cause.pretty(exit.cause) : "", /npm install ws/)

  const frame = Reply.bytes(Buffer.from("28b52ffd200109000061", "hex"), { headers: { "content-encoding": "zstd" } })
  const mocked = Layer.provide(Courier.layer(), MockTransport.layer({ "GET /": frame }))
  yield* Effect.provide(refused("zstddec", Http.get(origin)), mocked)

  const compress = { coding: "zstd", threshold: 0, dictionary: new Uint8Array(8) } as const
  const stream = Stream.make(new Uint8Array(8))
  yield* Effect.provide(
    Effect.all([
      refused("@bokuweb/zstd-wasm", Http.put(origin, { json: {}, compress })),
      refused("@bokuweb/zstd-wasm", Http.put(origin, { body: stream, compress }))
    ]),
    Layer.provide(Courier.layer(), FetchTransport.layer())
  )
})

main(Effect.scoped(program))
