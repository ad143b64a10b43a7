import * as Cause from "effect/Cause"
import type * as Exit from "effect/Exit"
import { headerPairs, isReadable, queryPairs } from "../../rules/http/har.js"
import { messageOf } from "../../rules/InputError.js"
import { Scrubber } from "../../rules/secrets/Scrubber.js"
import { decodeText } from "../../rules/data/text.js"
import { HttpError, isCallError } from "../../schemas/errors.js"
import { type HarEntry, NO_TIMINGS } from "../../schemas/Har.js"
import { callOf, type HttpRequest } from "../../schemas/HttpRequest.js"
import type { HttpResponse, Timings } from "../../schemas/HttpResponse.js"
import { type ResponseValue } from "../../schemas/ResponseValue.js"

/** How far past the limit a body is read, so that a secret which the cut would halve is still recognised. */
const LOOKAHEAD_BYTES = 4096
const STREAMED = { comment: "The body was streamed, and is not recorded." }

interface Observed {
  readonly request: HttpRequest
  readonly exit: Exit.Exit<HttpResponse, unknown>
  readonly startedAt: number
  readonly tookMs: number
}

const rounded = (ms: number): number => Math.max(0, Math.round(ms * 1000) / 1000)
const orAbsent = (ms: number): number => rounded(ms) || -1

const timingsOf = ({ queue, dns, connect, tls, firstByte, download }: Timings): HarEntry["timings"] => ({
  blocked: rounded(queue),
  dns: orAbsent(dns),
  connect: orAbsent(connect + tls),
  ssl: orAbsent(tls),
  send: 0,
  wait: rounded(firstByte),
  receive: rounded(download)
})

const failureOf = (cause: Cause.Cause<unknown>): { code: string; message: string; sent: boolean } => {
  if (Cause.isInterruptedOnly(cause)) return { code: "Interrupted", message: "the attempt was cancelled", sent: true }
  const error = Cause.squash(cause)
  if (!isCallError(error)) return { code: "Error", message: messageOf(error), sent: true }
  const kind = error instanceof HttpError ? error.reason : error
  return { code: "code" in kind ? kind.code : kind._tag, message: error.message, sent: error.sent }
}

/** One attempt as a HAR entry, masked as a log would be. */
export const harEntry = ({ request, exit, startedAt, tookMs }: Observed, maxBodyBytes: number): HarEntry => {
  const { redactor } = callOf(request)
  const response = exit._tag === "Success" ? (exit.value as ResponseValue) : undefined
  const failure = exit._tag === "Failure" ? failureOf(exit.cause) : undefined
  // A response knows the request as it left, with its cookies and signature.
  const sent = response?.notes.request ?? request
  const { headers = {}, setCookies = [] } = response ?? {}

  // The call's Redactor does not know the cookies and tokens that this very response hands out.
  const scrubber = new Scrubber()
  scrubber.learn(redactor.told())
  scrubber.learnRequest(sent.url, sent.headers)
  scrubber.learnResponse(headers, setCookies)

  const contentOf = (bytes: Uint8Array, type: string | undefined): { text?: string; comment?: string } => {
    if (bytes.length === 0 || maxBodyBytes === 0) return {}
    const text = decodeText(bytes.subarray(0, maxBodyBytes + LOOKAHEAD_BYTES), type)
    if (!isReadable(text)) return { comment: "The body is binary, and is not recorded." }
    scrubber.learnText(text)
    const isCut = bytes.length > maxBodyBytes
    const length = isCut ? decodeText(bytes.subarray(0, maxBodyBytes), type).length : text.length
    const shown = scrubber.text(redactor.text(text, length), isCut)
    return { text: shown, ...(isCut && { comment: `The body is cut at ${String(maxBodyBytes)} bytes.` }) }
  }

  const { body } = request
  const isOpen = response?.notes.open !== undefined
  const posted = body._tag === "Bytes" ? contentOf(body.bytes, sent.headers["content-type"]) : STREAMED
  const content = isOpen ? STREAMED : response && contentOf(response.bytes, headers["content-type"])
  const url = redactor.url(sent.url)
  const sentHeaders = scrubber.requestHeaders(redactor.headers(sent.headers))
  const gotHeaders = scrubber.responseHeaders(redactor.headers(headers))
  const httpVersion = response ? `HTTP/${response.httpVersion}` : ""
  const timings = response ? timingsOf(response.timings) : { ...NO_TIMINGS, wait: rounded(tookMs) }
  const { blocked, dns, connect, wait, receive } = timings

  return {
    startedDateTime: new Date(startedAt - Math.max(0, blocked)).toISOString(),
    time: rounded([blocked, dns, connect, wait, receive].reduce((sum, ms) => sum + Math.max(0, ms), 0)),
    request: {
      method: sent.method,
      url,
      httpVersion,
      cookies: [],
      headers: headerPairs(sentHeaders),
      queryString: queryPairs(url),
      ...(body._tag !== "Empty" && { postData: { mimeType: sentHeaders["content-type"] ?? "", text: "", ...posted } }),
      headersSize: -1,
      bodySize: body._tag === "Bytes" ? body.bytes.length : body._tag === "Stream" ? (body.size ?? -1) : 0
    },
    response: {
      status: response?.status ?? 0,
      statusText: scrubber.text(response?.shownStatusText ?? ""),
      httpVersion,
      cookies: [],
      headers: headerPairs(
        gotHeaders,
        setCookies.map((line) => scrubber.setCookie(line))
      ),
      content: { size: response?.bytes.length ?? 0, mimeType: gotHeaders["content-type"] ?? "", ...content },
      redirectURL: gotHeaders.location ?? "",
      headersSize: -1,
      bodySize: -1,
      ...(failure && { _failure: { ...failure, message: redactor.text(failure.message, 1000) } })
    },
    cache: {},
    timings
  }
}
