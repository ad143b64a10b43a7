import * as Predicate from "effect/Predicate"
import { dual } from "effect/Function"
import { NodeInspectSymbol } from "effect/Inspectable"
import * as Redacted from "effect/Redacted"
import { type HeaderRecord, isToken } from "../rules/http/headers.js"
import { exactUrl } from "../rules/url/ExactUrl.js"
import { mergeQuery } from "../rules/url/params.js"
import { REDACTED } from "../rules/secrets/Redactor.js"
import type { RequestBody } from "./Body.js"
import type { CallFields } from "./CallFields.js"
import type { CallRecord } from "./CallRecord.js"

// The key of a request's RequestState. It is a property, and not a table, so that it survives a middleware that spreads
// the request.
const TripKey: unique symbol = Symbol.for("effect-courier/Trip")

/** The least that a request carries, at any depth of the pipeline. */
export interface CallTie {
  readonly call: CallRecord
}

interface OfCall {
  /** Ties the request to its call, so a request can only be made from another. */
  readonly [TripKey]: unknown
}

/**
 * A request, as middleware, credentials and transports see it. It is immutable: change a copy, with the functions of
 * `HttpRequest` or by spreading it. Printing it shows no secret.
 */
export interface HttpRequest extends OfCall {
  /** @internal */
  readonly [TripKey]: CallTie
  /** Standard methods are upper-cased, and any other is sent as it was given. */
  readonly method: string
  /** Shared between attempts: do not mutate it. */
  readonly url: URL
  /** Lower-case names. HTTP/1.1 still sends each as it was written. */
  readonly headers: HeaderRecord
  /** Already encoded: `json`, `form` and `multipart` have become bytes or a stream. */
  readonly body: RequestBody
  /** Counts from 1. It is 0 before the request has become an attempt, as in `middleware`. */
  readonly attempt: number
  /** When the call must end, in milliseconds on the Clock's monotonic timeline. A middleware may bring it forward. */
  readonly deadline: number
  /** The call's `tags` option. They are not sent. */
  readonly tags: Readonly<Record<string, string>>
}

/** The fields that `HttpRequest.modify` can replace. */
export type RequestChanges = Partial<Pick<HttpRequest, "method" | "url" | "headers" | "body" | "deadline" | "tags">>

/** One class for every request keeps property reads monomorphic. */
export class RequestValue<State extends CallTie> implements HttpRequest {
  declare [TripKey]: State
  declare method: string
  declare url: URL
  declare headers: HeaderRecord
  declare body: RequestBody
  declare attempt: number
  declare deadline: number
  declare tags: Readonly<Record<string, string>>

  constructor(from: Omit<HttpRequest, typeof TripKey>, state: State) {
    this[TripKey] = state
    this.method = from.method
    this.url = from.url
    this.headers = from.headers
    this.body = from.body
    this.attempt = from.attempt
    this.deadline = from.deadline
    this.tags = from.tags
  }

  toJSON(): unknown {
    const { redactor } = callOf(this)
    const { method, attempt, tags } = this
    return { method, url: redactor.url(this.url), headers: redactor.headers(this.headers), attempt, tags }
  }

  [NodeInspectSymbol](): unknown {
    return this.toJSON()
  }
}

/** What a request carries besides its public fields. A copy that was made by spreading carries it too. */
export const stateOf = <State extends CallTie>(request: { readonly [TripKey]: State }): State => request[TripKey]

export const callOf = <State extends CallTie>(request: { readonly [TripKey]: State }): State["call"] =>
  request[TripKey].call

/** Whether this is a request of some call, or a copy of one. */
export const isRequest = (value: unknown): value is HttpRequest => Predicate.hasProperty(value, TripKey)

export const callFieldsOf = (request: HttpRequest): CallFields => {
  const { attempts, sent, idempotencyKey, redactor } = callOf(request)
  const fields = { method: request.method, url: redactor.url(request.url), attempts, sent }
  if (idempotencyKey === undefined) return fields
  return { ...fields, idempotencyKey: redactor.isSecret(idempotencyKey) ? REDACTED : idempotencyKey }
}

type Text = string | Redacted.Redacted

const reveal = (request: HttpRequest, value: Text): string => {
  if (typeof value === "string") return value
  const secret = Redacted.value(value)
  callOf(request).redactor.add(secret)
  return secret
}

const modify = (request: HttpRequest, changes: RequestChanges): HttpRequest =>
  Object.assign(new RequestValue(request, stateOf(request)), changes)

const putHeader = (headers: Record<string, string>, request: HttpRequest, name: string, value?: Text): void => {
  const lower = name.toLowerCase()
  if (value === undefined) Reflect.deleteProperty(headers, lower)
  else {
    headers[lower] = reveal(request, value)
    // A name that is no token may still become one in lower case.
    if (lower !== name && isToken(name)) callOf(request).spell(name)
  }
}

const setHeader = (request: HttpRequest, name: string, value: Text | undefined): HttpRequest => {
  const headers = Object.assign({}, request.headers)
  putHeader(headers, request, name, value)
  return modify(request, { headers })
}

const setHeaders = (request: HttpRequest, changes: Readonly<Record<string, Text | undefined>>): HttpRequest => {
  const headers = Object.assign({}, request.headers)
  for (const [name, value] of Object.entries(changes)) putHeader(headers, request, name, value)
  return modify(request, { headers })
}

const setQuery = (request: HttpRequest, name: string, value: Text | undefined): HttpRequest => {
  const url = exactUrl(request.url.href)
  url.search = mergeQuery(url.search, [], [[name, value === undefined ? undefined : reveal(request, value)]], "repeat")
  return modify(request, { url })
}

/** Takes the request first, or last in a `pipe`. */
interface Change<Args extends ReadonlyArray<unknown>> {
  (request: HttpRequest, ...args: Args): HttpRequest
  (...args: Args): (request: HttpRequest) => HttpRequest
}

/** Functions that make a changed copy of a request, for middleware and credentials. */
export const HttpRequest: {
  /** A copy with these fields replaced. */
  readonly modify: Change<[changes: RequestChanges]>
  /** A copy with this header set, or removed by `undefined`. A `Redacted` value is masked wherever it appears. */
  readonly setHeader: Change<[name: string, value: string | Redacted.Redacted | undefined]>
  /** `setHeader` for several. */
  readonly setHeaders: Change<[headers: Readonly<Record<string, string | Redacted.Redacted | undefined>>]>
  /** A copy with this query parameter set, or removed by `undefined`. */
  readonly setQuery: Change<[name: string, value: string | Redacted.Redacted | undefined]>
  /** Milliseconds until the deadline, and 0 once it has passed. */
  readonly remaining: (request: HttpRequest) => number
} = {
  modify: dual(2, modify),
  setHeader: dual(3, setHeader),
  setHeaders: dual(2, setHeaders),
  setQuery: dual(3, setQuery),
  remaining: (request) => Math.max(0, request.deadline - callOf(request).now())
}
