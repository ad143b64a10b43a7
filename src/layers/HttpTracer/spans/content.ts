import type * as Tracer from "effect/Tracer"
import type { AttemptRequest } from "../../../pipeline/state/RequestState.js"
import type { HeaderRecord } from "../../../rules/http/headers.js"
import { stateOf } from "../../../schemas/HttpRequest.js"
import type { ResponseValue } from "../../../schemas/ResponseValue.js"
import { asSent, learnCookies, printable, requestExcerpt, responseExcerpt } from "../excerpts.js"

interface ContentSettings {
  readonly requestHeaders: ReadonlyArray<string>
  readonly responseHeaders: ReadonlyArray<string>
  readonly bodies: number
}

const MAX_HEADER_LENGTH = 1024

export const recordContent = (
  span: Tracer.Span,
  { requestHeaders, responseHeaders, bodies }: ContentSettings,
  request: AttemptRequest,
  response: ResponseValue | undefined
): void => {
  const { call, attempt } = stateOf(request)
  const record = (side: string, names: ReadonlyArray<string>, headers: HeaderRecord, body?: string): void => {
    const chosen = Object.fromEntries(Object.entries(headers).filter(([name]) => names.includes(name)))
    for (const [name, value] of Object.entries(call.redactor.headers(chosen))) {
      span.attribute(`http.${side}.header.${name}`, [printable(value.slice(0, MAX_HEADER_LENGTH))])
    }
    if (body !== undefined) span.attribute(`http.${side}.body.content`, body)
  }
  const sent = asSent(request, attempt.signed)
  record("request", requestHeaders, sent.headers, bodies > 0 ? requestExcerpt(sent, bodies) : undefined)
  if (response === undefined) return
  learnCookies(request, response)
  record("response", responseHeaders, response.headers, bodies > 0 ? responseExcerpt(response, bodies) : undefined)
}
