import type * as Layer from "effect/Layer"
import type { Http } from "../services/Http.js"
import { type ClientLayers, clientLayers } from "./client/clientLayers.js"
import { browserEnvironment } from "./platform/browser.js"

/**
 * Layers that provide `Http`, configured with options. A client uses the services that are provided to its layer, such
 * as a cache or credentials, and the defaults for the rest.
 */
export const Courier: ClientLayers = clientLayers(browserEnvironment)

/** A layer that provides `Http` with the default options. */
export const HttpLive: Layer.Layer<Http> = Courier.layer()
