import type { Call, Route } from "../../../pipeline/runtime/Call.js"
import type { AttemptRequest, Stage } from "../../../pipeline/runtime/Trip.js"
import { isFailure } from "../../../pipeline/tracing.js"
import { originOf } from "../../../rules/url.js"
import { TripKey } from "../../../schemas/HttpRequest.js"
import { errorType, knownMethod, shownName, statusOfError } from "../conventions.js"
import * as metrics from "./instruments.js"
import { boundedOperation, type Server, serverOf } from "./Server.js"

const operation = (request: AttemptRequest, text: string | undefined): string | undefined =>
  text ? boundedOperation(shownName(request, text)) : undefined

/** Listens to the attempt, and adds no effect to it. A stream is timed to its head, and is active until its end. */
export const measureAttempt: Stage<AttemptRequest> = (next) => (request) => {
  const { call, hop, attempt } = request[TripKey]
  const server = serverOf(hop.origin, call.redactor)
  // Pools and breakers go by the backend.
  if (attempt.backend !== hop.origin) serverOf(attempt.backend, call.redactor)
  const method = knownMethod(request.method)
  const { queuedMs, throttledAt } = attempt
  if (queuedMs !== undefined) server.series(metrics.queueWait).update(queuedMs / 1000)
  if (throttledAt !== undefined) server.series(metrics.limiterWait).update((call.now() - throttledAt) / 1000)

  const active = server.labelled(metrics.active, "http.request.method", method)
  let wasAnswered = false
  active.update(1)

  attempt.onSettled(({ response, error, latencyMs }) => {
    wasAnswered = response !== undefined
    const status = (response?.status ?? statusOfError(error))?.toString()
    const type = response
      ? isFailure(response)
        ? status
        : undefined
      : error === undefined
        ? undefined
        : errorType(error)
    const version = response?.httpVersion
    const name = operation(request, call.traced?.name)
    const template = operation(request, call.traced?.template)
    const key = `${method} ${status ?? ""} ${type ?? ""} ${version ?? ""}\n${name ?? ""}\n${template ?? ""}`
    const labels = (): metrics.Labels => ({
      "http.request.method": method,
      "http.response.status_code": status,
      "error.type": type,
      "network.protocol.version": version,
      "http.client.operation": name,
      "url.template": template
    })
    server.series(metrics.duration, key, labels).update(latencyMs / 1000)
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

const serverAt = (call: Call, url: URL | string): Server =>
  serverOf(typeof url !== "string" ? originOf(url) : URL.canParse(url) ? originOf(new URL(url)) : "", call.redactor)

export const tally: NonNullable<Route["tally"]> = (call, url, detail) => {
  const server = serverAt(call, url)
  if (detail._tag === "Cache") server.labelled(metrics.cacheResults, "http.cache.result", detail.result).update(1)
  else if (detail._tag === "Retry") server.labelled(metrics.retries, "error.type", errorType(detail.error)).update(1)
  else if (detail._tag === "Failure") server.labelled(metrics.failures, "error.type", errorType(detail.error)).update(1)
  else if (detail._tag === "BreakerChange") server.labelled(metrics.breakerChanges, "state", detail.to).update(1)
  else if (detail._tag === "Hedge") server.series(metrics.hedges).update(1)
  else if (detail._tag === "Redirect") server.series(metrics.redirects).update(1)
}
