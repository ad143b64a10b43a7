/* eslint-disable @typescript-eslint/ban-ts-comment -- only this form of the directive reaches the declarations */
/** @ts-ignore The peer is optional. */
import type { HttpClient } from "@effect/platform/HttpClient"
/** @ts-ignore The peer is optional. */
import type { HttpClientRequest } from "@effect/platform/HttpClientRequest"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { lazyModule } from "../net/loading/lazyModule.js"
import type { Options as SharedOptions } from "../schemas/Options.js"
import * as read from "../options/read.js"
import type { Settings } from "../options/Settings.js"
import { headerName } from "../layers/HttpTracer/telemetryOptions.js"
import { type HttpServerRequest, serverRequest } from "../runtime/serverRequest.js"
import { derive } from "./bridges/derive.js"
import { withIncoming } from "./bridges/incoming.js"
import { type AnyClient, type ClientContext, clientOf, type ClientOption } from "./client.js"

/** Defaults for every request. There is no `ok`, as the platform's client returns every status as a response. */
export type Options<C extends AnyClient | undefined = undefined> = Omit<SharedOptions, "ok"> &
  ClientOption<C> & {
    /**
     * Which responses are read whole before they are returned, as `dedupe` and `hedge` need. Default: none, or with
     * either of those on, the GETs and HEADs that do not ask for a range or a streaming type.
     */
    readonly buffer?: boolean | ((request: HttpClientRequest) => boolean) | undefined
  }

const STREAMING_TYPE = /event-stream|ndjson|jsonl|json-seq|stream\+json|octet-stream/i

const isPlainRead = ({ method, headers }: HttpClientRequest): boolean =>
  (method === "GET" || method === "HEAD") && headers.range === undefined && !STREAMING_TYPE.test(headers.accept ?? "")

const bridge = lazyModule("@effect/platform", 32, async () => {
  await (await import("./bridges/peer.js")).loadPeer()
  return import("./bridges/platformClient.js")
})

/**
 * Provides Effect's `HttpClient` from `Http`. Its modules load when the layer is built. `HttpClient`'s settings for
 * span names, propagation and disabling the tracer apply to the client's spans. A response's `remoteAddress` is always
 * `None`. On Effect 4, an upgraded socket holds a `concurrency` permit until it closes, and `FetchTransport` cannot
 * upgrade.
 */
export const layer = <C extends AnyClient | undefined = undefined>(
  options: Options<C> = {}
): Layer.Layer<HttpClient, never, ClientContext<C>> =>
  Layer.effectContext(
    Effect.gen(function* () {
      const { client, buffer, ...rest } = read.record(options, "options") as typeof options
      const derived = yield* derive(yield* clientOf(client), rest)
      if (buffer !== undefined && typeof buffer !== "boolean" && typeof buffer !== "function") {
        throw read.wrong("buffer", "true, false or a function", buffer)
      }
      const isBuffered = (request: HttpClientRequest, { dedupe, hedge }: Settings): boolean =>
        typeof buffer === "function"
          ? buffer(request)
          : (buffer ?? ((dedupe || hedge !== false) && isPlainRead(request)))
      const { contextFor } = yield* Effect.promise(bridge)
      const built = yield* Effect.context<never>()
      return contextFor({ ...derived, isBuffered, services: client && built }, built)
    })
  )

/** The headers of an incoming request to read. */
export interface ServerOptions {
  /** Holds the milliseconds that the caller has left, as its `sendDeadline` sends them. Default: no deadline is taken. */
  readonly deadlineHeader?: string | undefined
  /** A request without it gets a new id. Default: `x-request-id`. */
  readonly requestIdHeader?: string | undefined
}

/**
 * For `HttpApiBuilder.serve`, or any server of the platform. It propagates each request's deadline, trace, `baggage`
 * and id to the calls that its handler makes. `deadlineHeader` holds milliseconds, and the id is in `requestIdHeader`
 * or else `X-Request-Id`. A malformed header counts as absent, and a request without an id gets a new one. Throws on an
 * invalid option.
 */
export const serverMiddleware = (
  options: ServerOptions = {}
): (<A, E, R>(app: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R | HttpServerRequest>) => {
  const names = read.fields({ deadlineHeader: headerName, requestIdHeader: headerName })(options, "serverMiddleware")
  const request = serverRequest()
  return (app) => Effect.flatMap(request, ({ headers }) => withIncoming(app, headers, names))
}
