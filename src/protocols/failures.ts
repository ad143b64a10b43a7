import type { Redactor } from "../rules/secrets/Redactor.js"
import { oneLine } from "../rules/data/text.js"
import { type CallFields, HttpError, UNCHECKED, withResponse } from "../schemas/errors.js"
import type { ResponseHead } from "../schemas/HttpResponse.js"
import type { Reason } from "../schemas/Reason.js"
import { ResponseValue, valueBehind } from "../schemas/ResponseValue.js"
import { maskedCause, withCause } from "../decoding/cause.js"

/** Masks the secrets of the call that gave this response. Any text of the server's in an error must pass through it. */
export const redactorOf = (response: ResponseHead): Redactor => valueBehind(response).redactor

/** A failure that was found in a response, with the method, masked URL and attempts of its call. */
export const failureIn = (response: ResponseHead, reason: Reason, transient = false, thrown?: unknown): HttpError => {
  const fields = { ...valueBehind(response).callFields, transient, status: response.status, reason }
  const error = withCause(new HttpError(fields, UNCHECKED), maskedCause(thrown, redactorOf(response)))
  return reason._tag === "Decode" && response instanceof ResponseValue ? withResponse(error, response) : error
}

/** `text` is what could not be used, of which the error shows the start. */
export const undecodable = (response: ResponseHead, description: string, text = "", thrown?: unknown): HttpError => {
  const excerpt = oneLine(redactorOf(response).text(text, 8192), 200)
  return failureIn(response, { _tag: "Decode", path: [], description, excerpt }, false, thrown)
}

export const cutShort = (response: ResponseHead, description: string): HttpError =>
  failureIn(response, { _tag: "Network", code: "ERR_STREAM_PREMATURE_CLOSE", description }, true)

export const tooLarge = (response: ResponseHead, what: string, option: string, limit: number): HttpError =>
  failureIn(response, { _tag: "TooLarge", limit, description: `${what} is over ${option}, ${String(limit)} bytes` })

/** Says in which piece of the body a `Decode` failure lies. */
export const located = (response: ResponseHead, place: string, error: HttpError): HttpError =>
  error.reason._tag === "Decode"
    ? failureIn(
        response,
        { ...error.reason, description: `${error.reason.description} (${place})` },
        false,
        error.cause
      )
    : error

/** The part of an error that describes its call, for another error about the same call. */
export const callFieldsIn = ({ method, url, attempts, sent, idempotencyKey }: CallFields): CallFields => ({
  method,
  url,
  attempts,
  sent,
  ...(idempotencyKey !== undefined && { idempotencyKey })
})

/** For a call that was refused before any client could build it. */
export const refusal = (method: string, url: string, description: string): HttpError =>
  new HttpError({
    method,
    url,
    attempts: 0,
    sent: false,
    transient: false,
    reason: { _tag: "InvalidRequest", description }
  })
