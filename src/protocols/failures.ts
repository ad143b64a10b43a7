import type { Redactor } from "../rules/Redactor.js"
import { HttpError, UNCHECKED } from "../schemas/errors.js"
import type { ResponseHead } from "../schemas/HttpResponse.js"
import type { Reason } from "../schemas/Reason.js"
import { valueBehind } from "../schemas/ResponseValue.js"

/** Masks the secrets of the call that gave this response. Any text of the server's in an error must pass through it. */
export const redactorOf = (response: ResponseHead): Redactor => valueBehind(response).redactor

/** A failure that was found in a response, with the method, masked URL and attempts of its call. */
export const failureIn = (response: ResponseHead, reason: Reason, transient = false): HttpError =>
  new HttpError({ ...valueBehind(response).callFields, transient, status: response.status, reason }, UNCHECKED)
