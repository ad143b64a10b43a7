import { NO_BYTES } from "../../../rules/data/bytes.js"
import { Fields } from "../../../rules/http/headers.js"
import { callOf, type HttpRequest } from "../../../schemas/HttpRequest.js"
import { TransportError } from "../../../schemas/TransportError.js"
import type { DirectResponse, Dispatch } from "../../../internal/dispatch.js"
import type { Exchange } from "../../../services/Transport.js"
import { pageOrigin } from "../../platform/page.js"
import { codingsOf, sourceOfStream, Upload } from "../webBodies.js"
import { bodyError, fetchError } from "./errors.js"
import { areUndone, gather, headersOf, targetOf, withLength } from "./outgoing.js"
import { planRedirects, type RedirectPlan, VISIBLE } from "./redirects.js"
import { inThisRequest } from "../../../runtime/workers.js"

export type Fetch = (url: string, init: RequestInit) => Promise<Response>

const guessAt = ({ init, why }: RedirectPlan): string =>
  init.mode === "same-origin"
    ? `; a browser gives no reason, but it may be the network, TLS, or a redirect, as ${why}`
    : "; a browser gives no reason, but it may be the network, TLS or CORS"

const hiddenRedirect = ({ why }: RedirectPlan): TransportError => {
  const message = `a redirect was not followed: the browser hides where it leads, and ${why}`
  return new TransportError({ reason: "Redirect", code: "EREDIRECT", message, sent: true })
}

/** The browser has a cache of its own, which the call's mode governs too. */
const cacheModeOf = (request: HttpRequest): RequestCache => {
  const { mode } = callOf(request).settings.cache
  return mode === "only-if-cached" ? "default" : mode
}

const send = async (
  fetch: Fetch,
  credentials: RequestCredentials,
  request: HttpRequest,
  exchange: Exchange
): Promise<DirectResponse> => {
  const page = pageOrigin()
  const isInPage = page !== undefined
  const target = targetOf(request, exchange.backend)
  const plan = isInPage ? planRedirects(request, target.origin === page) : VISIBLE
  const control = new AbortController()
  const init: RequestInit & { duplex?: "half" } = {
    ...plan.init,
    ...(isInPage && { cache: cacheModeOf(request) }),
    ...(credentials !== "same-origin" && { credentials }),
    method: request.method,
    headers: headersOf(request, exchange, isInPage),
    signal: control.signal
  }
  const abort = inThisRequest(() => control.abort())
  exchange.onEnd(abort)

  const { body } = exchange
  let upload: Upload | undefined
  if (body instanceof Uint8Array) init.body = body as BodyInit
  else if (body && isInPage) init.body = await gather(body, exchange.size)
  else if (body)
    Object.assign(init, { body: withLength((upload = new Upload(body)).stream, exchange.size), duplex: "half" })

  control.signal.throwIfAborted()
  exchange.report("sending")
  const response = await fetch(target.href, init).catch((thrown: unknown) => {
    throw upload?.failure ?? fetchError(thrown, isInPage ? guessAt(plan) : "")
  })
  if (response.type === "opaqueredirect") throw hiddenRedirect(plan)

  const { headers, setCookies } = Fields.from(response.headers)
  const explain = (thrown: unknown): Error => upload?.failure ?? bodyError(thrown)
  return {
    status: response.status,
    statusText: response.statusText || undefined,
    url: response.redirected ? response.url : undefined,
    headers,
    setCookies,
    body: response.body ? sourceOfStream(response.body, explain, abort) : NO_BYTES,
    decoded: isInPage || areUndone(codingsOf(headers))
  }
}

export const dispatchOn =
  (fetch: Fetch, credentials: RequestCredentials): Dispatch =>
  (request, exchange, receiver) => {
    send(fetch, credentials, request, exchange).then(
      (response) => receiver.respond(response),
      (thrown: unknown) => receiver.fail(fetchError(thrown))
    )
  }
