// HttpApiClient over the bridge, against a server that HttpApiBuilder made from the same definition.
import { Effect, Layer, Redacted, Schema } from "effect"
import { Bearer, Courier, PlatformClient } from "effect-courier"
import { HttpServer } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiClient, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"
import assert from "node:assert/strict"
import { serve } from "./serve.js"

const User = Schema.Struct({ id: Schema.Number, login: Schema.String })
class NoSuchUser extends Schema.TaggedError<NoSuchUser>()(
  "NoSuchUser",
  { id: Schema.Number },
  { httpApiStatus: 404 }
) {}

const Api = HttpApi.make("api").add(
  HttpApiGroup.make("users").add(
    HttpApiEndpoint.get("get", "/users/:id", {
      params: { id: Schema.FiniteFromString },
      success: User,
      error: NoSuchUser
    }),
    HttpApiEndpoint.post("create", "/users", { payload: Schema.Struct({ login: Schema.String }), success: User })
  )
)

const Users = HttpApiBuilder.group(Api, "users", (handlers) =>
  handlers.handleAll({
    get: ({ params: { id } }) =>
      id === 1 ? Effect.succeed({ id, login: "ada" }) : Effect.fail(new NoSuchUser({ id })),
    create: ({ payload }) => Effect.succeed({ id: 2, ...payload })
  })
)

const main = Effect.gen(function* () {
  const server = yield* serve(HttpApiBuilder.layer(Api).pipe(Layer.provide([Users, HttpServer.layerServices])))
  const Client = Layer.provide(Courier.layer(), Bearer.layer({ origin: server.url, token: Redacted.make("token") }))
  const bridge = yield* Layer.build(Layer.provide(PlatformClient.layer(), Client))
  const { users } = yield* Effect.provide(HttpApiClient.make(Api, { baseUrl: server.url }), bridge)

  server.outage = 1
  assert.deepEqual(yield* users.get({ params: { id: 1 } }), { id: 1, login: "ada" })
  assert.deepEqual(
    server.seen.map(({ headers }) => headers.get("authorization")),
    ["Bearer token", "Bearer token"]
  )

  const missing = yield* Effect.flip(users.get({ params: { id: 9 } }))
  assert(missing instanceof NoSuchUser && missing.id === 9)

  const create = users.create({ payload: { login: "zoë" } })
  assert.deepEqual(yield* create, { id: 2, login: "zoë" })

  // A POST is not repeated.
  server.outage = 1
  assert.match((yield* Effect.flip(create)).message, /503/)
  assert.equal(server.seen.length, 5)
})

await Effect.runPromise(Effect.scoped(main))
