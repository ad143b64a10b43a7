/**
 * A browser hides where a redirect leads. It either follows with every header, to any origin, or stops and shows
 * nothing. So what may follow is settled before the request leaves.
 */
import { mayCrossOrigins } from "../../../rules/http/redirect.js"
import { callOf, type HttpRequest } from "../../../schemas/HttpRequest.js"
import { DEFAULT_SETTINGS } from "../../../options/Settings.js"

export interface RedirectPlan {
  readonly init: Pick<RequestInit, "redirect" | "mode">
  /** Why a redirect is not followed. */
  readonly why: string
}

/** Where the client sees each redirect, and follows it by its own rules. */
export const VISIBLE: RedirectPlan = { init: { redirect: "manual" }, why: "this fetch cannot be checked" }

/** They go to every origin that a call reaches, on any transport. */
const TRACE_HEADERS = ["traceparent", "tracestate"]

const optionInTheWay = (request: HttpRequest): string | undefined => {
  const { isOn, max, allow } = callOf(request).settings.redirects
  if (!isOn || max === 0) return 'option "redirects" is off'
  if (allow) return 'option "redirects.allow" cannot be checked'
  return max < DEFAULT_SETTINGS.redirects.max ? 'option "redirects.max" cannot be enforced' : undefined
}

const privatePart = (request: HttpRequest): string | undefined => {
  const { settings, redactor, hasSecretBody } = callOf(request)
  const kept = [...settings.redirects.keepHeaders, ...TRACE_HEADERS]
  const header = Object.keys(request.headers).find((name) => !mayCrossOrigins(name, kept))
  if (header !== undefined) return `the header "${header}" (see redirects.keepHeaders)`
  if (hasSecretBody) return "a secret in the body"
  // Servers often copy the query into `Location`.
  return [...request.url.searchParams.values()].some((value) => redactor.isSecret(value))
    ? "a secret in the query"
    : undefined
}

export const planRedirects = (request: HttpRequest, isOwnOrigin: boolean): RedirectPlan => {
  const option = optionInTheWay(request)
  if (option !== undefined) return { init: { redirect: "manual" }, why: option }
  const part = privatePart(request)
  if (part === undefined) return { init: { redirect: "follow" }, why: "" }
  // In this mode the browser itself refuses to leave the page's origin.
  const init = isOwnOrigin ? ({ redirect: "follow", mode: "same-origin" } as const) : ({ redirect: "manual" } as const)
  return { init, why: `${part} must not go to another origin` }
}
