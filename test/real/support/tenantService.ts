import { createServer } from "node:http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup, HttpServer } from "@effect/platform"
import { NodeHttpServer } from "@effect/platform-node"
import { Effect, Layer, Schema } from "effect"

const api = HttpApi.make("Service").add(
  HttpApiGroup.make("tenants").add(
    HttpApiEndpoint.get("work", "/:tenant")
      .setPath(Schema.Struct({ tenant: Schema.String }))
      .addSuccess(Schema.Unknown)
  )
)

/** An `HttpApi` server on loopback until the scope closes, which answers `GET /{tenant}` by `work`. Gives its origin. */
export const tenantService = (middleware, work) =>
  Effect.gen(function* () {
    const Tenants = HttpApiBuilder.group(api, "tenants", (on) => on.handle("work", ({ path }) => work(path.tenant)))
    const server = yield* Layer.build(
      HttpApiBuilder.serve(middleware).pipe(
        Layer.provide(HttpApiBuilder.api(api).pipe(Layer.provide(Tenants))),
        Layer.provideMerge(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: 0 }))
      )
    )
    return yield* Effect.provide(HttpServer.addressFormattedWith(Effect.succeed), server)
  })
