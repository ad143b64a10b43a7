// The client that the tarball's own `courier gen` wrote from shop.yaml.
import { Effect, Layer } from "effect"
import { HttpLive } from "effect-courier"
import { Reply, TestServer } from "effect-courier/testing"
import assert from "node:assert/strict"
import { type Order, Shop } from "./Shop.js"

const order: Order = { id: 1, state: "open", note: null, parts: [{ id: 2, state: "paid" }] }

const main = Effect.gen(function* () {
  const server = yield* TestServer.make({
    replies: [
      Reply.status(503),
      Reply.json(order),
      Reply.status(404),
      Reply.json({ id: "one", state: "open" }),
      Reply.json(order, { status: 201 })
    ]
  })
  const shop = yield* Effect.provide(
    Shop,
    yield* Layer.build(Layer.provide(Shop.layer({ baseUrl: server.url }), HttpLive))
  )
  const get = shop.getOrder({ path: { id: 1 } })

  assert.deepEqual(yield* get, order)
  assert.equal(yield* Effect.catchTag(get, "NotFound", () => Effect.succeed("none")), "none")
  assert.match((yield* Effect.flip(get)).message, /decode the body at id/)
  assert.deepEqual(yield* shop.createOrder({ json: order }), order)

  const requests = yield* server.requests
  assert.deepEqual(
    requests.map(({ path }) => path),
    [...Array(4).fill("/orders/1"), "/orders"]
  )
  assert.deepEqual(JSON.parse(requests.at(-1)?.text ?? ""), order)
})

await Effect.runPromise(Effect.scoped(main))
