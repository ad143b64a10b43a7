import { Config, type ConfigError, Context, Data, Effect, type Layer, Redacted } from "effect"
import type { CallError, Client, ClientOptions, Handler, Middleware } from "effect-courier"
import { ApiKey, BasicAuth, Bearer, Courier, CredentialProvider, Http, HttpRequest, HttpResponse } from "effect-courier"
import { pin } from "./pin.js"
import { NoSuchUser, User } from "./sample.js"

export class Tenant extends Context.Tag("Tenant")<Tenant, string>() {}
export class Region extends Context.Tag("Region")<Region, string>() {}
export class Denied extends Data.TaggedError("Denied") {}
type Call<A, E = never, R = never> = Effect.Effect<A, CallError | E, R>
declare const http: Client
declare const plain: Middleware
declare const tenant: Middleware<never, Tenant>
declare const deny: Middleware<Denied, Region>
declare const options: ClientOptions
declare const needy: ClientOptions<Tenant>
const region = (next: Handler) => (request: HttpRequest) => Effect.andThen(Region, next(request))
const origin = "https://api.test"

// Middleware
pin(Courier.layer({ middleware: plain })).is<Layer.Layer<Http>>(true)
pin(Courier.layer({ middleware: [plain, tenant], attemptMiddleware: region })).is<
  Layer.Layer<Http, never, Tenant | Region>
>(true)
pin(
  Courier.layer({
    middleware: (next) => (request) => Effect.flatMap(Tenant, (id) => next(HttpRequest.setHeader(request, "x", id)))
  })
).is<Layer.Layer<Http, never, Tenant>>(true)
pin(Courier.layer(options)).is<Layer.Layer<Http>>(true)
pin(Courier.layer(needy)).is<Layer.Layer<Http, never, Tenant>>(true)
pin(http.with({ middleware: [tenant, deny] })).is<Client<Denied, Tenant | Region>>(true)
pin(http.with({ middleware: tenant }).get("/", { attemptMiddleware: deny, schema: User })).is<
  Call<User, Denied, Tenant | Region>
>(true)
pin(http.get("/", { middleware: (next) => (request) => next({ ...request, method: "HEAD" }) })).is<Call<HttpResponse>>(
  true
)
pin(http.get("/", { middleware: () => () => Effect.succeed(HttpResponse.make()) })).is<Call<HttpResponse>>(true)
pin(
  http.get("/{id}", {
    path: { id: 1 },
    schema: User,
    middleware: [
      tenant,
      (next) => (request) =>
        Effect.gen(function* () {
          return (yield* Region) ? yield* next(request) : yield* new Denied()
        })
    ]
  })
).is<Call<User, Denied, Tenant | Region>>(true)
// @ts-expect-error: a new error type on the layer
Courier.layer({ middleware: [plain, deny] })
// @ts-expect-error: a new error type on the layer
Courier.layer({ attemptMiddleware: () => () => Effect.fail(new Denied()) })
// @ts-expect-error: not a response
http.get("/", { middleware: () => () => Effect.succeed(1) })
// @ts-expect-error: errors on the layer
Courier.layer({ errors: { 404: NoSuchUser } })

export const needsBoth = Courier.layer({ middleware: [tenant, region] })
export const derived = http.with({ middleware: [tenant, deny], errors: { 404: NoSuchUser } })
export const basic = BasicAuth.layer({ origin, username: Tenant, password: Region })

// Config
type Configured<R = never> = Layer.Layer<Http, ConfigError.ConfigError, R>
pin(
  Courier.layerConfig({ baseUrl: Config.url("URL"), timeout: { total: Config.duration("T") }, middleware: tenant })
).is<Configured<Tenant>>(true)
pin(Courier.layerConfig(Config.all({ baseUrl: Config.string("URL") }))).is<Configured>(true)
Courier.layerConfig({ headers: { "x-key": Config.redacted("KEY") }, retry: { when: (error) => error.sent } })
// @ts-expect-error: the wrong kind of Config
Courier.layerConfig({ baseUrl: Config.number("URL") })
// @ts-expect-error: unknown option
Courier.layerConfig({ baseUri: Config.string("URL") })
// @ts-expect-error: a Config needs layerConfig
Courier.layer({ baseUrl: Config.string("URL") })

// Credentials
pin(Bearer.layer({ origin, token: Redacted.make("") })).is<Layer.Layer<never>>(true)
pin(Bearer.layer({ origin, token: Effect.andThen(Tenant, Effect.fail("no")) })).is<Layer.Layer<never, never, Tenant>>(
  true
)
pin(ApiKey.layer({ origin, key: Config.redacted("KEY"), query: "key" })).is<
  Layer.Layer<never, ConfigError.ConfigError>
>(true)
pin(BasicAuth.layer({ origin, username: Tenant, password: Config.string("P") })).is<
  Layer.Layer<never, ConfigError.ConfigError, Tenant>
>(true)
pin(Bearer.layer({ origin: Config.url("URL"), token: "" })).is<Layer.Layer<never, ConfigError.ConfigError>>(true)
pin(
  CredentialProvider.add({
    kind: "header:authorization",
    origins: [origin],
    prepare: () => Effect.succeed({ token: "t", identity: "me" }),
    sign: (request, token) => Effect.succeed(HttpRequest.setHeader(request, "authorization", token))
  })
).is<Layer.Layer<never>>(true)
// @ts-expect-error: no origin
Bearer.layer({ token: "" })
// @ts-expect-error: a value has no layer to meet its needs
Bearer.make({ origin, token: Tenant })
// @ts-expect-error: two places
ApiKey.make({ origin, key: "", header: "a", query: "b" })
