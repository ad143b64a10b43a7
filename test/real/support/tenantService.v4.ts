import { Effect, Layer, Schema } from "effect"
import { HttpRouter } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"
import { serveRoutes } from "./routes.js"

const api = HttpApi.make("Service").add(
  HttpApiGroup.make("tenants").add(
    HttpApiEndpoint.get("work", "/:tenant", { params: { tenant: Schema.String }, success: Schema.Unknown })
  )
)

/** An `HttpApi` server on loopback until the scope closes, which answers `GET /{tenant}` by `work`. Gives its origin. */
export const tenantService = (middleware, work) => {
  const Tenants = HttpApiBuilder.group(api, "tenants", (on) => on.handle("work", ({ params }) => work(params.tenant)))
  const routes = HttpApiBuilder.layer(api).pipe(Layer.provide(Tenants))
  return Effect.map(
    serveRoutes(Layer.merge(routes, HttpRouter.middleware(middleware, { global: true }))),
    ({ url }) => url
  )
}
