import type * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import type * as Stream from "effect/Stream"
import type { Unify } from "effect/Unify"
import { NO_BYTES } from "../rules/data/bytes.js"
import { Fields, type HeaderRecord } from "../rules/http/headers.js"
import { caseFor, statusTextOf } from "../rules/http/statusText.js"
import { encodeText } from "../rules/data/text.js"
import type { OutputOf, ResponseSchema, SchemaContext } from "../runtime/schema/AnySchema.js"
import type { HttpError, TimeoutError } from "./errors.js"
import { ResponseValue } from "./ResponseValue.js"

/**
 * Where a response came from. `"none"` did not go through a cache, and `"revalidated"` came from the cache after a 304.
 */
export type CacheResult = "none" | "miss" | "hit" | "stale" | "revalidated"

/** In milliseconds. All but `total` describe the attempt that got the response; a reused connection has zeros. */
export interface Timings {
  /** Waiting for the concurrency limit and the rate limiter. */
  readonly queue: number
  readonly dns: number
  /** The TCP handshake. */
  readonly connect: number
  readonly tls: number
  /** From the first byte of the request to the response headers. */
  readonly firstByte: number
  readonly download: number
  /** The whole call, with its retries and redirects. */
  readonly total: number
}

/** A redirect that was followed: `url` responded with `status`. */
export interface Redirect {
  readonly url: string
  readonly status: number
}

/** What a buffered and a streamed response have in common. */
export interface ResponseHead {
  readonly status: number
  readonly statusText: string
  /** Such as `"1.1"`. */
  readonly httpVersion: string
  /** As the server sent them: lower-case names, repeats joined with `, `. `Set-Cookie` is in `setCookies`. */
  readonly headers: HeaderRecord
  readonly setCookies: ReadonlyArray<string>
  /** Where the response came from, after redirects. */
  readonly url: string
  readonly redirects: ReadonlyArray<Redirect>
  /** 1, plus retries and hedges. Following a redirect adds none. */
  readonly attempts: number
  readonly cache: CacheResult
  readonly timings: Timings
}

/** A response whose body has been read and decompressed. Printing it shows neither secrets nor the body. */
export interface HttpResponse extends ResponseHead {
  readonly bytes: Uint8Array
  /** Whether `bytes` is only the start of the body: under `maxBodyBytes: { truncate }`, or for a failure's body. */
  readonly truncated: boolean
  readonly trailers: HeaderRecord
  /** Decoded by byte order mark, else by `charset`, else as UTF-8. */
  readonly text: Effect.Effect<string>
  readonly json: Effect.Effect<unknown, HttpError>
  readonly decode: <S extends ResponseSchema>(schema: S) => Effect.Effect<OutputOf<S>, HttpError, SchemaContext<S>>
}

/** What a call with `schema` and `response: true` returns. */
export interface DecodedResponse<A> extends HttpResponse {
  readonly value: A
}

/** What `http.stream` returns. Its connection is freed when the body ends or the scope closes. */
export interface StreamedResponse extends ResponseHead {
  /** Can be run once. If the body is cut short, it fails instead of ending normally. */
  readonly body: Stream.Stream<Uint8Array, HttpError | TimeoutError>
  /** Empty until the body has ended. */
  readonly trailers: Effect.Effect<HeaderRecord>
  /** After `101 Switching Protocols`: writes to the connection, whose incoming bytes are `body`. */
  readonly write?: ((bytes: Uint8Array) => Effect.Effect<void, HttpError>) | undefined
}

/** The parts of a response that `HttpResponse.make` and `modify` can set. */
export interface ResponseChanges {
  readonly status?: number | undefined
  readonly statusText?: string | undefined
  /** Replaces all the headers. */
  readonly headers?: Readonly<Record<string, string | ReadonlyArray<string> | undefined>> | undefined
  readonly body?: string | Uint8Array | undefined
}

export type StatusKey = number | "1xx" | "2xx" | "3xx" | "4xx" | "5xx"

type Cases<Response> = Partial<Readonly<Record<StatusKey, (response: Response) => unknown>>> & {
  readonly orElse: (response: Response) => unknown
}
type Matched<C> = Unify<{ [K in keyof C]: C[K] extends (response: never) => infer Result ? Result : never }[keyof C]>

const apply = (response: ResponseValue, { status, statusText, headers, body }: ResponseChanges): HttpResponse => {
  if (status !== undefined) response.setStatus(status, statusTextOf(status))
  if (statusText !== undefined) response.statusText = statusText
  if (headers !== undefined) {
    const fields = Fields.from(Object.entries(headers))
    response.headers = fields.headers
    if (fields.setCookies.length > 0) response.setCookies = fields.setCookies
  }
  if (body !== undefined) response.setBody(typeof body === "string" ? encodeText(body) : body)
  return response
}

/** Functions that make, copy and branch on a response. */
export const HttpResponse: {
  /** A response for a middleware to return. Default: an empty 200. */
  readonly make: (init?: ResponseChanges) => HttpResponse
  /** A copy with these parts replaced. */
  readonly modify: {
    (response: HttpResponse, changes: ResponseChanges): HttpResponse
    (changes: ResponseChanges): (response: HttpResponse) => HttpResponse
  }
  /** Calls the case for the exact status, else for its class (`"4xx"`), else `orElse`. */
  readonly match: {
    <Response extends ResponseHead, const C extends Cases<Response>>(response: Response, cases: C): Matched<C>
    <const C extends Cases<HttpResponse>>(cases: C): (response: HttpResponse) => Matched<C>
  }
} = {
  make: (init = {}) => apply(new ResponseValue(undefined, 200, "OK", {}, NO_BYTES), init),
  modify: dual(2, (response: HttpResponse, changes: ResponseChanges) => apply(ResponseValue.copy(response), changes)),
  match: dual(2, (response: ResponseHead, cases: Cases<ResponseHead>) =>
    (caseFor(cases, response.status) ?? cases.orElse)(response)
  )
}
