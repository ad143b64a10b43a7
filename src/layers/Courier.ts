import type * as Layer from "effect/Layer"
import type { Http } from "../services/Http.js"
import { type ClientLayers, clientLayers } from "./client/clientLayers.js"
import { nodeEnvironment } from "./platform/node.js"

/**
 * Layers that provide `Http`, configured with options. A client uses the services that are provided to its layer, such
 * as a cache or credentials, and the defaults for the rest.
 */
export const Courier: ClientLayers = clientLayers(nodeEnvironment)

/**
 * A layer that provides `Http` with the default options.
 *
 * @example
 * ```ts
 * const response = await Effect.runPromise(Http.get("https://example.com").pipe(Effect.provide(HttpLive)))
 * ```
 */
export const HttpLive: Layer.Layer<Http> = Courier.layer()
