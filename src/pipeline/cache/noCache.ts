import * as Effect from "effect/Effect"
import { NO_BYTES } from "../../rules/data/bytes.js"
import { headersForMode } from "../../rules/cache/reuse.js"
import { ResponseValue } from "../../schemas/ResponseValue.js"
import { callOf } from "../../schemas/HttpRequest.js"
import { copyOf, type Handler, type HopRequest, type Outcome, type Stage } from "../state/RequestState.js"

export const bare = (request: HopRequest, status: number, statusText: string): ResponseValue =>
  new ResponseValue(request, status, statusText, {}, NO_BYTES)

/** RFC 9111 §5.2.1.7. */
export const notCached = (request: HopRequest): Outcome =>
  Effect.succeed(Object.assign(bare(request, 504, "Not in the cache"), { cache: "miss" }))

export const uncached = (request: HopRequest, next: Handler<HopRequest>): Outcome => {
  const { mode } = callOf(request).settings.cache
  if (mode === "default") return next(request)
  return next(Object.assign(copyOf(request), { headers: headersForMode(mode, request.headers) }))
}

/** With no store, the modes still speak to the caches on the way, and an option that needs one is warned of. */
export const noCache: Stage<HopRequest> = (next) => {
  let hasWarned = false
  return (request) => {
    const call = callOf(request)
    const { mode, ttl, staleIfError, staleWhileRevalidate } = call.settings.cache
    if (
      !hasWarned &&
      ((ttl ?? staleIfError ?? staleWhileRevalidate) !== undefined ||
        mode === "force-cache" ||
        mode === "only-if-cached")
    ) {
      hasWarned = true
      const fix = "Add one with Layer.provide, such as MemoryCache.layer()"
      call.fork(Effect.logWarning(`effect-courier: option "cache" needs a store, and the client has none. ${fix}.`))
    }
    if (call.settings.evicts) return Effect.succeed(bare(request, 204, ""))
    return mode === "only-if-cached" ? notCached(request) : uncached(request, next)
  }
}
