import { isIdempotentMethod, isTransient, shouldRetry } from "../../rules/retry/verdict.js"
import { HttpError, TimeoutError } from "../../schemas/errors.js"
import { type ResponseValue } from "../../schemas/ResponseValue.js"
import { callOf, stateOf } from "../../schemas/HttpRequest.js"
import { type HopRequest } from "../state/RequestState.js"

const READS = new Set(["GET", "HEAD", "OPTIONS"])

const isIdempotent = (request: HopRequest): boolean =>
  callOf(request).settings.idempotent ?? isIdempotentMethod(request.method)

const carriesKey = (request: HopRequest): boolean =>
  (request.headers[callOf(request).settings.idempotencyHeader.name] ?? "").trim() !== ""

/** A server answers 409 to a write whose key is still in use, and that answer would win the race. */
export const mayRunAtOnce = (request: HopRequest): boolean =>
  isIdempotent(request) && (READS.has(request.method) || !carriesKey(request))

/** A key protects a repeat only where it is sent, which after a redirect to another origin it is not. */
const mayRunTwice = (request: HopRequest): boolean =>
  isIdempotent(request) || (callOf(request).settings.idempotencyKey !== false && carriesKey(request))

/** Whether another attempt might fare better than the one that failed with this. */
export const isTransientError = (request: HopRequest, error: unknown): boolean => {
  if (error instanceof HttpError)
    return error.transient && (error.reason._tag === "Network" || error.reason._tag === "Proxy")
  if (!(error instanceof TimeoutError) || error.phase === "total") return false
  return error.phase === "connect" || callOf(request).settings.timeout.attempt !== Infinity
}

export const mayRepeatAfterResponse = (request: HopRequest, response: ResponseValue): boolean => {
  const { verdict } = response.notes
  if (!isTransient(verdict) || shouldRetry(response.headers) === false || !callOf(request).canReplay(request.body))
    return false
  return verdict !== "retryable" || mayRunTwice(request)
}

export const mayRepeatAfterError = (request: HopRequest, error: unknown): boolean => {
  const { call, hop } = stateOf(request)
  return (
    isTransientError(request, error) &&
    call.canReplay(request.body) &&
    (hop.latest?.mayBeSent === false || mayRunTwice(request))
  )
}
