import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as read from "../../options/read.js"
import { transportSignals } from "../../internal/globalFetch.js"
import { Transport, type TransportService } from "../../services/Transport.js"
import { directTransport } from "./direct.js"
import { dispatchOn, type Fetch } from "./fetch/dispatch.js"

/** Which `fetch` is used, and how. */
export interface Options {
  /**
   * It must obey `signal` and `redirect`, and decompress responses. Default: the global one, at the time of each call.
   */
  readonly fetch?: Fetch | undefined
  /** Where a browser sends its own cookies. Default: `"same-origin"`. */
  readonly credentials?: "omit" | "same-origin" | "include" | undefined
}

const readOptions = read.fields({
  fetch: read.callback<Fetch>(),
  credentials: read.oneOf("omit", "same-origin", "include")
})

const globalFetch: Fetch = (url, init) => {
  if (init.signal) transportSignals.add(init.signal)
  return fetch(url, init)
}

/** Sends requests with `fetch`: in a browser, where it is the default, or on any runtime that has one. */
export const make = (options: Options = {}): Effect.Effect<TransportService> =>
  Effect.sync(() => {
    const { fetch = globalFetch, credentials = "same-origin" } = readOptions(options, "FetchTransport")
    return directTransport(dispatchOn(fetch, credentials), { reparsesUrls: true })
  })

/**
 * Replaces the default transport. The client then rejects the default transport's options, such as `tls` and `proxy`.
 */
export const layer = (options?: Options): Layer.Layer<Transport> => Layer.effect(Transport, make(options))
