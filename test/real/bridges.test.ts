import { createServer, type ServerResponse } from "node:http"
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
import { Fetch, HttpLive, PlatformClient } from "effect-courier"
import OpenAI from "openai"
import { httpServer, liveClient, until } from "../support/servers.js"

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

it.scopedLive("the openai package streams, retries by itself, and frees the connection when it stops", () =>
  Effect.gen(function* () {
    const seen: Array<unknown> = []
    let answer: ServerResponse | undefined
    const say = (content: string) => answer?.write(`data: ${JSON.stringify({ choices: [{ delta: { content } }] })}\n\n`)
    const { url } = yield* httpServer((req, res) => {
      req.resume()
      seen.push([req.url, req.headers.authorization, req.headers["x-stainless-retry-count"]])
      if (seen.length === 1) return void res.writeHead(429, { "retry-after-ms": "1" }).end("{}")
      answer = res.writeHead(200, { "content-type": "text/event-stream" })
      say("Hel")
    })
    const fetch = yield* Fetch.make({ client: yield* liveClient({ retry: { attempts: 3 } }) })
    const openai = new OpenAI({ baseURL: `${url}/v1`, apiKey: "test-key", fetch })
    const ask = () => openai.chat.completions.create({ model: "m", messages: [], stream: true })

    const words: Array<unknown> = []
    yield* Effect.promise(async () => {
      for await (const { choices } of await ask()) {
        // The rest is written only once the start has been read, so a buffered body would hang.
        if (words.push(choices[0]?.delta.content) === 1) say("lo")
        else answer?.end("data: [DONE]\n\n")
      }
      for await (const { choices } of await ask()) if (words.push(choices[0]?.delta.content) === 3) break
    })
    expect(words).toEqual(["Hel", "lo", "Hel"])
    expect(seen).toEqual(["0", "1", "0"].map((retries) => ["/v1/chat/completions", "Bearer test-key", retries]))
    yield* until(() => answer?.closed === true)
  })
)
