import type * as Layer from "effect/Layer"
import type { Http } from "../services/Http.js"
import { type ClientLayers, clientLayers } from "./client/clientLayers.js"
import { browserEnvironment } from "./platform/browser.js"

/** Builds clients. Each takes its services from the context in which it is built, or else uses the defaults. */
export const Courier: ClientLayers = clientLayers(browserEnvironment)

/** A client with every default. */
export const HttpLive: Layer.Layer<Http> = Courier.layer()
