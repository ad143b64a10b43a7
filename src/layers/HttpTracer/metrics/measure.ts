import type { AttemptResult } from "../../../pipeline/state/Attempt.js"
import type { Call, Dispatcher } from "../../../pipeline/state/Call.js"
import type { AttemptRequest, Stage } from "../../../pipeline/state/RequestState.js"
import { isFailure } from "../../../pipeline/tracing.js"
import { originOf } from "../../../rules/url/url.js"
import { stateOf } from "../../../schemas/HttpRequest.js"
import { errorType, knownMethod, shownName, statusOfError } from "../conventions.js"
import { type Catalog, type CatalogOf } from "./Catalog.js"
import * as metrics from "./instruments.js"
import type { Server } from "./Server.js"

const operation = (catalog: Catalog, request: AttemptRequest, text: string | undefined): string | undefined => {
  if (!text) return undefined
  // What is a label already has nothing left to hide.
  return catalog.isKnownOperation(text) ? text : catalog.boundedOperation(shownName(request, text))
}

const typeOf = ({ response, error }: AttemptResult): string | undefined => {
  if (response) return isFailure(response) ? String(response.status) : undefined
  return error === undefined ? undefined : errorType(error)
}

/** Listens to the attempt, and adds no effect to it. A stream is timed to its head, and is active until its end. */
export const measureAttempt =
  (catalogOf: CatalogOf): Stage<AttemptRequest> =>
  (next) =>
  (request) => {
    const { call, hop, attempt } = stateOf(request)
    const catalog = catalogOf(call.fiber)
    const server = catalog.serverOf(hop.origin, call.redactor)
    // Pools and breakers go by the backend.
    if (attempt.backend !== hop.origin) catalog.serverOf(attempt.backend, call.redactor)
    const method = knownMethod(request.method)
    const { queuedMs, throttledAt } = attempt
    if (queuedMs !== undefined) server.series(metrics.queueWait).update(queuedMs / 1000)
    if (throttledAt !== undefined) server.series(metrics.limiterWait).update((call.now() - throttledAt) / 1000)

    const active = server.labelled(metrics.active, "http.request.method", method)
    let wasAnswered = false
    active.update(1)

    attempt.onSettled((result) => {
      const { response, error, now } = result
      wasAnswered = response !== undefined
      const series = server.duration({
        method,
        status: response?.status ?? statusOfError(error),
        type: typeOf(result),
        version: response?.httpVersion,
        name: operation(catalog, request, call.traced?.name),
        template: operation(catalog, request, call.traced?.template)
      })
      // Not `latencyMs`, which leaves out the client's own delays.
      series.update((now - (attempt.dispatchedAt ?? now)) / 1000)
    })

    attempt.onEnd(() => {
      active.update(-1)
      const body = attempt.signed?.body
      if (attempt.mayBeSent && body !== undefined && body._tag !== "Empty") {
        const size = body._tag === "Bytes" ? body.bytes.length : attempt.uploadedBytes
        server.labelled(metrics.requestSize, "http.request.method", method).update(size)
      }
      if (wasAnswered)
        server.labelled(metrics.responseSize, "http.request.method", method).update(attempt.downloadedBytes)
    })
    return next(request)
  }

const serverAt = (catalog: Catalog, call: Call, url: URL | string): Server =>
  catalog.serverOf(
    typeof url !== "string" ? originOf(url) : URL.canParse(url) ? originOf(new URL(url)) : "",
    call.redactor
  )

export const tally =
  (catalogOf: CatalogOf): NonNullable<Dispatcher["tally"]> =>
  (call, url, detail) => {
    const server = serverAt(catalogOf(call.fiber), call, url)
    if (detail._tag === "Cache") server.labelled(metrics.cacheResults, "http.cache.result", detail.result).update(1)
    else if (detail._tag === "Retry") server.labelled(metrics.retries, "error.type", errorType(detail.error)).update(1)
    else if (detail._tag === "Failure")
      server.labelled(metrics.failures, "error.type", errorType(detail.error)).update(1)
    else if (detail._tag === "BreakerChange") server.labelled(metrics.breakerChanges, "state", detail.to).update(1)
    else if (detail._tag === "Hedge") server.series(metrics.hedges).update(1)
    else if (detail._tag === "Redirect") server.series(metrics.redirects).update(1)
  }
