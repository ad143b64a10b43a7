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
import { derive } from "./bridges/derive.js"
import { type AnyClient, type ClientContext, clientOf, type ClientOption } from "./client.js"

/** Defaults for every request. There is no `ok`, as the platform's client gives every status as a response. */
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

/** Provides Effect's `HttpClient` from `Http`. Its modules load when the layer is built. */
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
      const { dedupe, hedge } = derived.settings
      const choice = buffer ?? ((dedupe || hedge !== false) && isPlainRead)
      const isBuffered = typeof choice === "function" ? choice : () => choice
      const { contextFor } = yield* Effect.promise(bridge)
      const built = yield* Effect.context<never>()
      return contextFor({ ...derived, isBuffered, services: client && built }, built)
    })
  )
