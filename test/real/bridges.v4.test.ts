import { json } from "node:stream/consumers"
import { Context, Effect, Layer, Redacted, Schema, Stream, Tracer } from "effect"
import { McpClient, McpProtocol, McpServer, Tool, Toolkit } from "effect/ai"
import { HttpClient } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiClient, HttpApiEndpoint, HttpApiGroup, HttpApiSchema } from "effect/http-api"
import { Otlp } from "effect/observability"
import { Rpc, RpcClient, RpcGroup, RpcSerialization, RpcServer } from "effect/rpc"
import { Courier, PlatformClient } from "effect-courier"
import { httpServer, pause, until } from "../support/servers.js"
import { describe, expect, it } from "../v4/vitest.js"
import { serveRoutes } from "./support/routes.js"

const bridge = (options = {}) => Layer.provide(PlatformClient.layer(), Courier.layer({ shutdownGrace: 0, ...options }))
const over = (layer, make) => Effect.flatMap(Layer.build(layer), (built) => Effect.provide(make, built))

const spansOf = (work) => {
  const spans: Array<Tracer.NativeSpan> = []
  const tracer = Tracer.make({ span: (options) => spans[spans.push(new Tracer.NativeSpan(options)) - 1] })
  return work.pipe(Effect.withTracer(tracer), Effect.as(spans))
}

describe("HttpApiClient", () => {
  const User = Schema.Struct({ id: Schema.Int, login: Schema.String })
  class NoSuchUser extends Schema.TaggedError<NoSuchUser>()("NoSuchUser", { id: Schema.Int }, { httpApiStatus: 404 }) {}
  class Busy extends Schema.TaggedError<Busy>()("Busy", {}, { httpApiStatus: 503 }) {}
  const params = { id: Schema.Int }
  const Api = HttpApi.make("api").add(
    HttpApiGroup.make("users").add(
      HttpApiEndpoint.get("find", "/users/:id", {
        params,
        query: { login: Schema.String },
        success: User,
        error: [NoSuchUser, Busy]
      }),
      HttpApiEndpoint.post("create", "/users", { payload: User, success: User.pipe(HttpApiSchema.status(201)) }),
      HttpApiEndpoint.post("rename", "/names", {
        payload: Schema.Struct({ login: Schema.String }).pipe(HttpApiSchema.asMultipartStream()),
        success: Schema.String
      }),
      HttpApiEndpoint.delete("remove", "/users/:id", { params }),
      HttpApiEndpoint.get("watch", "/changes", { success: HttpApiSchema.StreamNdjson({ schema: User }) }),
      HttpApiEndpoint.get("note", "/notes/:title", { params: { title: Schema.String }, success: Schema.String }),
      HttpApiEndpoint.get("hook", "/hooks/:team/:key", {
        params: { team: Schema.String, key: Schema.RedactedFromValue(Schema.String) }
      })
    )
  )

  const setUp = Effect.gen(function* () {
    const state = { finds: 0, isWatching: true }
    const users = HttpApiBuilder.group(Api, "users", (handlers) =>
      handlers.handleAll({
        find: ({ params, query }) =>
          ++state.finds === 1
            ? Effect.fail(new Busy())
            : params.id === 1
              ? Effect.succeed({ ...params, ...query })
              : Effect.fail(new NoSuchUser(params)),
        create: ({ payload }) => Effect.succeed(payload),
        rename: ({ payload }) => Stream.mkString(Stream.map(payload, (part) => part.value)),
        remove: () => Effect.void,
        watch: () =>
          Stream.concat(Stream.make({ id: 1, login: "a" }), Stream.never).pipe(
            Stream.ensuring(Effect.sync(() => (state.isWatching = false))),
            Effect.succeed
          ),
        note: ({ params }) => Effect.succeed(params.title),
        hook: () => Effect.void
      })
    )
    const server = yield* serveRoutes(Layer.provide(HttpApiBuilder.layer(Api), users))
    // With the client's base URL, and none of its own.
    const { users: api } = yield* over(bridge({ baseUrl: server.url }), HttpApiClient.make(Api))
    return { ...server, api, state }
  })

  it.scopedLive("calls an HttpApi server, and gains retries", () =>
    Effect.gen(function* () {
      const { api, state } = yield* setUp
      expect(yield* api.find({ params: { id: 1 }, query: { login: "a&é" } })).toEqual({ id: 1, login: "a&é" })
      expect(state.finds).toBe(2)
      expect(yield* Effect.flip(api.find({ params: { id: 2 }, query: { login: "" } }))).toEqual(
        new NoSuchUser({ id: 2 })
      )
      expect(yield* api.create({ payload: { id: 3, login: "c" } })).toEqual({ id: 3, login: "c" })
      const payload = new FormData()
      payload.append("login", "ada")
      expect(yield* api.rename({ payload })).toBe("ada")
      expect(yield* api.remove({ params: { id: 3 } })).toBeUndefined()
      expect(yield* Stream.runCollect(Stream.take(yield* api.watch(), 1))).toEqual([{ id: 1, login: "a" }])
      yield* until(() => !state.isWatching)
    })
  )

  it.scopedLive("names spans by the endpoint, and sends the path as it was written", () =>
    Effect.gen(function* () {
      const { api, seen } = yield* setUp
      const note = (title) => api.note({ params: { title } })
      const [call] = yield* spansOf(note("first"))
      expect([call.name, call.attributes.get("url.template")]).toEqual(["GET /notes/{title}", "/notes/{title}"])
      const named = Effect.provideService(
        note("first"),
        HttpClient.SpanNameGenerator,
        (_, { template }) => `to ${template}`
      )
      expect((yield* spansOf(named))[0].name).toBe("to /notes/:title")
      for (const title of ["a/b é%41", "it's (*)!%41 é", "{x}", "notes"]) {
        expect(yield* note(title)).toBe(title)
        expect(seen.at(-1).url).toBe(`/notes/${encodeURIComponent(title)}`)
      }
    })
  )

  it.scopedLive.each(["MARK", "MARK(é)"])("masks the secret path parameter %s in spans and errors", (key) =>
    Effect.gen(function* () {
      const { url } = yield* httpServer((request) => request.destroy())
      const { users } = yield* over(bridge({ retry: false }), HttpApiClient.make(Api, { baseUrl: `${url}/v1` }))
      let error
      const call = Effect.flip(users.hook({ params: { team: "blue", key: Redacted.make(key) } }))
      const spans = yield* spansOf(Effect.map(call, (failure) => (error = failure)))
      const shown = JSON.stringify([spans.map(({ name, attributes }) => [name, ...attributes]), error, error.message])
      expect(shown).toContain("/v1/hooks/blue/")
      expect(shown).not.toContain("MARK")
    })
  )
})

it.scopedLive.each([RpcSerialization.layerNdjson, RpcSerialization.layerJson])(
  "an RPC client calls, fails and streams (%#)",
  (serialization) =>
    Effect.gen(function* () {
      const group = RpcGroup.make(
        Rpc.make("Half", { payload: { of: Schema.Int }, success: Schema.Int, error: Schema.String }),
        Rpc.make("Count", { success: Schema.Int, stream: true })
      )
      const handlers = group.toLayer({
        Half: ({ of }) => (of % 2 === 0 ? Effect.succeed(of / 2) : Effect.fail("odd")),
        Count: () => Stream.make(1, 2, 3)
      })
      const { url } = yield* serveRoutes(
        Layer.provide(RpcServer.layerHttp({ group, path: "/rpc", protocol: "http" }), [handlers, serialization])
      )
      const protocol = Layer.provide(RpcClient.layerProtocolHttp({ url: `${url}/rpc` }), [bridge(), serialization])
      const client = yield* over(protocol, RpcClient.make(group))
      expect([yield* client.Half({ of: 8 }), yield* Effect.flip(client.Half({ of: 7 }))]).toEqual([4, "odd"])
      expect(yield* Stream.runCollect(client.Count())).toEqual([1, 2, 3])
    })
)

it.scopedLive.each(["v2025_11_25", "v2026_07_28"])("an MCP client calls a tool, by protocol %s", (version) =>
  Effect.gen(function* () {
    const protocol = McpProtocol[version]
    const tools = Toolkit.make(
      Tool.make("shout", { parameters: Schema.Struct({ word: Schema.String }), success: Schema.String })
    )
    const { url } = yield* serveRoutes(
      McpServer.toolkit(tools).pipe(
        Layer.provide(tools.toLayer({ shout: ({ word }) => Effect.succeed(word.toUpperCase()) })),
        Layer.provide(McpServer.layerHttp({ name: "server", version: "1", path: "/mcp", protocols: [protocol] }))
      )
    )
    const transport = yield* over(bridge(), McpClient.http({ url: `${url}/mcp`, protocol }))
    const client = yield* Effect.provide(
      McpClient.make({ name: "client", version: "1" }),
      Context.make(McpClient.Transport, transport)
    )
    const [tool] = yield* client.listTools()
    const { content } = yield* client.callTool({ tool, arguments: { word: "hey" } })
    expect(content).toMatchObject([{ text: expect.stringContaining("HEY") }])
  })
)

it.scopedLive("the OTLP exporters send through it, make no spans of their own, and flush at the end", () =>
  Effect.gen(function* () {
    const exports = []
    const { url } = yield* httpServer(({ url: path, headers }, response) => {
      if (path === "/work") return response.end()
      void json(response.req).then((body) => response.end("{}", () => exports.push({ path, headers, body })))
    })
    const spanNames = () =>
      exports
        .flatMap(({ body }) => body.resourceSpans ?? [])
        .flatMap(({ scopeSpans }) => scopeSpans)
        .flatMap(({ spans }) => spans.map(({ name }) => name))
    const exporters = Otlp.layerJson({
      baseUrl: url,
      resource: { serviceName: "test" },
      tracerExportInterval: 10,
      loggerMergeWithExisting: false,
      shutdownTimeout: "20 seconds"
    })
    yield* Effect.gen(function* () {
      yield* Effect.withSpan(HttpClient.get(`${url}/work`), "job")
      yield* until(() => spanNames().includes("job"))
      // Time for several exports, had that one made a span.
      yield* pause(100)
      yield* Effect.withSpan(Effect.log("done"), "last")
    }).pipe(Effect.provide(Layer.provideMerge(exporters, bridge())))
    yield* until(() => spanNames().includes("last"))
    expect(spanNames()).toEqual(["GET", "GET", "job", "last"])
    expect(new Set(exports.map(({ path }) => path))).toEqual(new Set(["/v1/traces", "/v1/logs", "/v1/metrics"]))
    expect(exports.filter(({ headers }) => "traceparent" in headers)).toEqual([])
  })
)
