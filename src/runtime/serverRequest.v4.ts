import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type { HttpServerRequest } from "effect/http/HttpServerRequest"

export type { HttpServerRequest }

/** By its key, so that a client does not load the server's modules. */
export const serverRequest = (): Effect.Effect<HttpServerRequest, never, HttpServerRequest> =>
  Context.Service<HttpServerRequest>("effect/http/HttpServerRequest")
