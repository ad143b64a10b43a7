import { createServer } from "node:http"
import {
  HttpApi,
  HttpApiBuilder,
  HttpApiClient,
  HttpApiEndpoint,
  HttpApiGroup,
  HttpApiSchema,
  HttpServer
} from "@effect/platform"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import { expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Schema } from "effect"
import { HttpLive, PlatformClient } from "effect-courier"

const User = Schema.Struct({ id: Schema.Number, login: Schema.String })
class NoSuchUser extends Schema.TaggedError<NoSuchUser>()("NoSuchUser", { id: Schema.Number }) {}
class Busy extends Schema.TaggedError<Busy>()("Busy", {}) {}
const id = HttpApiSchema.param("id", Schema.NumberFromString)

const Api = HttpApi.make("api").add(
  HttpApiGroup.make("users")
    .add(
      HttpApiEndpoint.get("find")`/users/${id}`
        .setUrlParams(Schema.Struct({ login: Schema.String }))
        .addSuccess(User)
        .addError(NoSuchUser, { status: 404 })
        .addError(Busy, { status: 503 })
    )
    .add(HttpApiEndpoint.post("create", "/users").setPayload(User).addSuccess(User, { status: 201 }))
    .add(
      HttpApiEndpoint.post("rename", "/names")
        .setPayload(HttpApiSchema.Multipart(Schema.Struct({ login: Schema.String })))
        .addSuccess(Schema.String)
    )
    .add(HttpApiEndpoint.del("remove")`/users/${id}`)
)

it.scopedLive("HttpApiClient calls an HttpApi server, and gains retries", () =>
  Effect.gen(function* () {
    let finds = 0
    const users = HttpApiBuilder.group(Api, "users", (handlers) =>
      handlers
        .handle("find", ({ path, urlParams }) =>
          ++finds === 1 ? new Busy() : path.id === 1 ? Effect.succeed({ ...path, ...urlParams }) : new NoSuchUser(path)
        )
        .handle("create", ({ payload }) => Effect.succeed(payload))
        .handle("rename", ({ payload }) => Effect.succeed(payload.login))
        .handle("remove", () => Effect.void)
    )
    const server = yield* HttpApiBuilder.serve().pipe(
      Layer.provide(Layer.provide(HttpApiBuilder.api(Api), users)),
      Layer.provideMerge(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: 0 })),
      Layer.build
    )
    const baseUrl = HttpServer.formatAddress(Context.get(server, HttpServer.HttpServer).address)
    const bridge = yield* Layer.build(Layer.provide(PlatformClient.layer(), HttpLive))
    const api = (yield* Effect.provide(HttpApiClient.make(Api, { baseUrl }), bridge)).users

    expect(yield* api.find({ path: { id: 1 }, urlParams: { login: "a&é" } })).toEqual({ id: 1, login: "a&é" })
    expect(finds).toBe(2)
    expect(yield* Effect.flip(api.find({ path: { id: 2 }, urlParams: { login: "" } }))).toEqual(
      new NoSuchUser({ id: 2 })
    )
    expect(yield* api.create({ payload: { id: 3, login: "c" } })).toEqual({ id: 3, login: "c" })
    const payload = new FormData()
    payload.append("login", "ada")
    expect(yield* api.rename({ payload })).toBe("ada")
    expect(yield* api.remove({ path: { id: 3 } })).toBeUndefined()
  })
)
