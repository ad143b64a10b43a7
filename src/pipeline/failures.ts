import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { InputError, messageOf } from "../rules/InputError.js"
import { parseJson } from "../rules/data/json.js"
import { knowingSecretsIn } from "../rules/secrets/maskedCopy.js"
import type { Redactor } from "../rules/secrets/Redactor.js"
import { retryAfterMs } from "../rules/retry/retryAfter.js"
import { decodeText, mediaType, oneLine } from "../rules/data/text.js"
import { isTransient, shouldRetry } from "../rules/retry/verdict.js"
import { HttpError, UNCHECKED } from "../schemas/errors.js"
import { callFieldsOf, callOf, type HttpRequest } from "../schemas/HttpRequest.js"
import type { Problem, Reason } from "../schemas/Reason.js"
import { type ResponseValue } from "../schemas/ResponseValue.js"
import { isRecord } from "../options/read.js"
import type { TransportError } from "../schemas/TransportError.js"
import { type CallRequest } from "./state/RequestState.js"
import { maskedCause, maskedMessage, withCause } from "../decoding/cause.js"

const KEPT_BODY_LENGTH = 16 * 1024

export const httpError = (request: HttpRequest, reason: Reason, transient: boolean, status?: number): HttpError =>
  new HttpError({ ...callFieldsOf(request), transient, reason, ...(status !== undefined && { status }) }, UNCHECKED)

/** Text from outside, made safe to show. */
export const shown = (request: CallRequest, text: string): string =>
  oneLine(callOf(request).redactor.text(text, 8192), 300)

/** Gives an error the failure behind it, with the call's secrets masked. */
export const causedBy = (request: HttpRequest, thrown: unknown, error: HttpError): HttpError =>
  withCause(error, maskedCause(thrown, callOf(request).redactor))

/** The message of a failure from outside, made safe to show. */
export const shownFailure = (request: CallRequest, thrown: unknown): string =>
  oneLine(maskedMessage(thrown, callOf(request).redactor), 300)

export const closed = (request: HttpRequest): HttpError =>
  httpError(request, { _tag: "Closed", description: "the client is closed" }, false)

export const invalid = (request: CallRequest, description: string): HttpError =>
  httpError(request, { _tag: "InvalidRequest", description: shown(request, description) }, false)

/** For what a request's body threw as it was read. */
export const unsendable = (request: CallRequest, thrown: unknown): HttpError =>
  causedBy(
    request,
    thrown,
    invalid(request, (thrown instanceof InputError ? "" : "the body failed: ") + shownFailure(request, thrown))
  )

/** Turns an `InputError` that `run` throws into a failure. Anything else is a fault in code, and stays a defect. */
export const refusingBadInput = <A, E>(
  request: CallRequest,
  run: () => Effect.Effect<A, E>
): Effect.Effect<A, E | HttpError> => {
  try {
    return run()
  } catch (thrown) {
    if (!(thrown instanceof InputError)) return Effect.die(thrown)
    return Effect.fail(causedBy(request, thrown.cause, invalid(request, thrown.message)))
  }
}

const transportFailure = (request: CallRequest, error: TransportError, status?: number): HttpError => {
  const { reason = "Network", code } = error
  // A transport may repeat its cause's message, and with it a secret that only the cause holds.
  const description = oneLine(knowingSecretsIn(error.cause, callOf(request).redactor).text(messageOf(error), 8192), 300)
  if (reason === "Network" || reason === "Proxy" || reason === "Tls") {
    return httpError(
      request,
      { _tag: reason, code, description },
      reason !== "Tls" && error.transient !== false,
      status
    )
  }
  if (reason === "Redirect") {
    return httpError(request, { _tag: reason, chain: [callOf(request).redactor.url(request.url)], description }, false)
  }
  return httpError(request, { _tag: reason, description }, false, status)
}

export const fromTransport = (request: CallRequest, error: TransportError, status?: number): HttpError =>
  causedBy(request, error.cause ?? error, transportFailure(request, error, status))

const PROBLEM_TYPES = { type: "string", title: "string", status: "number", detail: "string", instance: "string" }

const problemIn = (text: string, redactor: Redactor): Problem | undefined => {
  try {
    const document = parseJson(text, (name, value) => redactor.field(name, value))
    if (!isRecord(document)) return undefined
    const fits = ([name, value]: readonly [string, unknown]): boolean =>
      !Object.hasOwn(PROBLEM_TYPES, name) || typeof value === PROBLEM_TYPES[name as keyof typeof PROBLEM_TYPES]
    return Object.fromEntries(Object.entries(document).filter(fits))
  } catch {
    return undefined
  }
}

/** The least wait before a repeat, from `classify` or else from the headers. */
export const waitAskedBy = (request: CallRequest, response: ResponseValue): number | undefined =>
  response.notes.afterMs ?? retryAfterMs(response.headers, callOf(request).wallTime())

export const statusError = (request: CallRequest, response: ResponseValue): HttpError => {
  const { redactor } = callOf(request)
  const { status, headers } = response
  // More is read than is kept, so that a secret across the cut is still recognised.
  const start = decodeText(response.bytes.subarray(0, 4 * KEPT_BODY_LENGTH), headers["content-type"])
  const body = redactor.text(start, KEPT_BODY_LENGTH).slice(0, KEPT_BODY_LENGTH)
  const isProblem = mediaType(headers["content-type"]) === "application/problem+json"
  const problem = isProblem ? problemIn(start, redactor) : undefined
  const waitMs = waitAskedBy(request, response)
  const reason: Reason = {
    _tag: "Status",
    status,
    statusText: response.shownStatusText,
    headers: redactor.headers(headers),
    body,
    ...(problem && { problem }),
    ...(waitMs !== undefined && { retryAfter: Duration.millis(waitMs) })
  }
  const transient = isTransient(response.notes.verdict) && shouldRetry(headers) !== false
  const { request: sent = request, cutShort } = response.notes
  return new HttpError({ ...callFieldsOf(sent), transient, reason, status, ...(cutShort && { cutShort }) }, UNCHECKED)
}
