import { isToken } from "../../rules/http/headers.js"
import { InputError, kindOf } from "../../rules/InputError.js"
import { escapeApostrophes } from "../../rules/url/ExactUrl.js"
import { mergeQuery, overrideParams, type Params } from "../../rules/url/params.js"
import { RecentMap } from "../../rules/collections/RecentMap.js"
import { ForeignUrl, ServerLink } from "../../rules/url/ServerLink.js"
import { compileTemplate, expandUrl, type Template, type TemplateValue } from "../../rules/url/template.js"
import { fromPage, originOf, resolveUrl } from "../../rules/url/url.js"
import { EMPTY_BODY } from "../../schemas/Body.js"
import { callOf, type HttpRequest, RequestValue } from "../../schemas/HttpRequest.js"
import * as read from "../../options/read.js"
import { toHeaderValue, toParam, toParams } from "../../options/values.js"
import { randomUuid } from "../../runtime/randomUuid.js"
import { authorizationOf } from "../../options/requestDefaults.js"
import type { Scoped } from "../../options/Setting.js"
import type { RawOptions } from "../../options/callOptions.js"
import type { Call } from "../state/Call.js"
import type { Platform } from "../state/Services.js"
import { type CallRequest, RequestState } from "../state/RequestState.js"

const templates = new RecentMap<Template>(1000)

// Fetch's rule: other methods are case-sensitive.
const USUAL_METHODS = /^(?:get|head|post|put|patch|delete|options)$/i

const methodOf = (method: unknown): string => {
  if (method === "GET" || method === "POST") return method
  if (typeof method !== "string" || !isToken(method)) throw new InputError("the method is not a valid HTTP token")
  if (method === "CONNECT") throw new InputError("the method CONNECT is for proxies, and cannot be called")
  return USUAL_METHODS.test(method) ? method.toUpperCase() : method
}

/** So that a variable named "constructor" is missing like any other. An object with no prototype at all is slow. */
const NOTHING = Object.create(null) as object

const pathValues = (path: unknown, call: Call): Record<string, TemplateValue | undefined> => {
  const values = Object.create(NOTHING) as Record<string, TemplateValue | undefined>
  for (const [name, input] of Object.entries(read.record(path, "path"))) {
    const value = toParam(input, `path "${name}"`, call.redactor)
    if (typeof value === "object" && Object.values(value).some((item) => typeof item !== "string")) {
      throw new InputError(`path "${name}" is nested, which a URL template cannot write`)
    }
    values[name] = value as TemplateValue | undefined
  }
  return values
}

const appliesTo = ({ origins }: Scoped<unknown>, origin: string): boolean =>
  origins === undefined || origins.includes(origin)

/** It has none, nor a fragment, nor a final space, which a URL parser drops. */
const TAKES_A_QUERY = /^[^?#]*(?<![\0- ])$/

const urlOf = (target: unknown, options: RawOptions, call: Call): URL => {
  if (target instanceof ServerLink) return target.seenFrom(urlOf(target.first, options, call))
  const { settings } = call
  let text = target instanceof URL ? target.href : target
  if (typeof text !== "string") throw new InputError(`the URL must be a string or a URL, not ${kindOf(target)}`)
  if (options.path !== undefined)
    text = expandUrl(templates.obtain(text, compileTemplate), pathValues(options.path, call))
  if (settings.pageUrl && !settings.baseUrl) text = fromPage(text as string, settings.pageUrl(), "the URL")
  const own = options.query === undefined ? undefined : toParams(options.query, "query", call.redactor)
  // To set a URL's query parses it again.
  const isAppended = own !== undefined && settings.query.length === 0 && TAKES_A_QUERY.test(text as string)
  const search = isAppended ? mergeQuery("", [], own, settings.encoding) : ""
  const url = resolveUrl(search === "" ? (text as string) : `${text as string}?${search}`, settings.baseUrl)
  if (options.path !== undefined && typeof target === "string") call.template = { text: target, path: url.pathname }
  // `hash` does not show an empty fragment.
  if (url.href.includes("#")) url.hash = ""
  if (isAppended || (settings.query.length === 0 && own === undefined)) return url

  const origin = originOf(url)
  const defaults = settings.query.reduce<Params>(
    (merged, scoped) => (appliesTo(scoped, origin) ? overrideParams(merged, scoped.value) : merged),
    []
  )
  url.search = mergeQuery(url.search, defaults, own ?? [], settings.encoding)
  return url
}

/** Puts a new URL in the form that the transport will send, as that is what a credential must sign. */
export const asSent = (url: URL, { dispatcher }: Call): URL => {
  if (dispatcher.transport.reparsesUrls && url.search.includes("'")) url.search = escapeApostrophes(url.search)
  return url
}

/** The request without its headers and body. Throws an `InputError`. */
export const startRequest = (call: Call, method: unknown, target: unknown, options: RawOptions): CallRequest =>
  new RequestValue(
    {
      method: methodOf(method),
      url: asSent(urlOf(target, options, call), call),
      headers: {},
      body: EMPTY_BODY,
      attempt: 0,
      deadline: call.deadline,
      tags: call.settings.tags
    },
    new RequestState(call, undefined, undefined)
  )

/** Headers that are functions run last, and see the request with its body and all other headers. */
export const addHeaders = (
  request: CallRequest,
  platform: Platform,
  ofBody: string | undefined,
  accept: string
): void => {
  const call = callOf(request)
  const { settings, redactor } = call
  const { url } = request
  const headers: Record<string, string> = Object.assign({ accept }, platform.defaultHeaders)
  if (ofBody !== undefined) headers["content-type"] = ofBody
  request.headers = headers

  const set = (name: string, value: string | undefined): void => {
    if (value !== undefined) headers[name] = value
    else if (name in headers) Reflect.deleteProperty(headers, name)
  }
  let computed: Map<string, (request: HttpRequest) => unknown> | undefined
  for (const scoped of settings.headers) {
    if (scoped.origins !== undefined && !appliesTo(scoped, originOf(url))) continue
    const isWithheld = scoped.origins === undefined && url instanceof ForeignUrl
    for (const [name, value] of scoped.value) {
      if (isWithheld && !settings.redirects.keepHeaders.includes(name)) continue
      const spelling = scoped.value.spellings?.get(name)
      if (spelling === undefined) call.spellings?.delete(name)
      else call.spell(spelling)
      computed?.delete(name)
      if (typeof value === "function") (computed ??= new Map()).set(name, value)
      else set(name, value)
    }
  }

  const authorization = authorizationOf(url, redactor)
  if (authorization !== undefined) {
    headers.authorization = authorization
    url.username = url.password = ""
  }
  const { name: keyHeader, spelling } = settings.idempotencyHeader
  if (settings.idempotencyKey !== false) {
    const given = typeof settings.idempotencyKey === "string" ? settings.idempotencyKey : headers[keyHeader]
    headers[keyHeader] = given ?? randomUuid()
    if (spelling !== keyHeader) call.spell(spelling)
  }
  if (computed) for (const [name, compute] of computed) set(name, toHeaderValue(name, compute(request), redactor))
  call.idempotencyKey = headers[keyHeader]
  redactor.watch(request)
}
