import * as Effect from "effect/Effect"
import { NodeInspectSymbol } from "effect/Inspectable"
import { NO_BYTES } from "../rules/data/bytes.js"
import type { HeaderRecord } from "../rules/http/headers.js"
import { Redactor } from "../rules/secrets/Redactor.js"
import { statusTextOf } from "../rules/http/statusText.js"
import { decodeText, oneLine } from "../rules/data/text.js"
import { type Verdict, verdictOf } from "../rules/retry/verdict.js"
import type { OutputOf, ResponseSchema } from "../runtime/schema/AnySchema.js"
import type { ByteSource } from "./ByteSource.js"
import type { CodecTable } from "../decoding/Codec.js"
import { withCause } from "../decoding/cause.js"
import { type Decodable, decodeBody, readJson } from "../decoding/decodeBody.js"
import type { Mismatch } from "../decoding/parseIssue.js"
import { type CallFields, HttpError, UNCHECKED, withResponse } from "./errors.js"
import { callFieldsOf, callOf, type HttpRequest } from "./HttpRequest.js"
import type { CacheResult, HttpResponse, Redirect, ResponseHead, Timings } from "./HttpResponse.js"
import type { TransportError } from "./TransportError.js"
import type { CallSettings } from "./CallRecord.js"

const NotesKey: unique symbol = Symbol.for("effect-courier/ResponseNotes")

const NONE: ReadonlyArray<never> = Object.freeze([])
const NO_HEADERS: HeaderRecord = Object.freeze({})
const NO_TIME: Timings = Object.freeze({ queue: 0, dns: 0, connect: 0, tls: 0, firstByte: 0, download: 0, total: 0 })

/** A body that has not been read yet. */
export interface OpenBody {
  readonly source: ByteSource
  readonly trailers: () => HeaderRecord | undefined
  /** Known only as the body is read, by when a middleware may have copied the response. */
  readonly isTruncated?: () => boolean
  readonly write?: ((bytes: Uint8Array) => Effect.Effect<void, TransportError>) | undefined
}

/** What the stages tell each other about a response. It survives a middleware that spreads the response. */
export class ResponseNotes {
  request: HttpRequest | undefined
  verdict: Verdict
  /** Whether `classify` gave the verdict, which then outranks the status. */
  isClassified = false
  /** The wait that `classify` asked for. */
  afterMs: number | undefined = undefined
  /** The retry that was due, and that the deadline left no time for. */
  cutShort: CallFields["cutShort"] = undefined
  open: OpenBody | undefined = undefined
  /** What cut short a stream's body that was read early. Its reader meets that after the bytes. */
  cut: { readonly thrown: unknown } | undefined = undefined
  /** The request as it was sent, but for its credentials. */
  unsigned: HttpRequest | undefined = undefined
  /** Drops the response's entry from the cache. */
  evict: (() => Effect.Effect<unknown>) | undefined = undefined
  /** The transport has undone the content coding itself. */
  isDecoded = false
  /** The call that the response ended. It may have had it from another call, or from a middleware. */
  settings: CallSettings | undefined = undefined
  /** The status and body that these notes are about. */
  status: number
  bytes: Uint8Array

  constructor(request: HttpRequest | undefined, status: number, headers: HeaderRecord, bytes: Uint8Array) {
    this.request = request
    this.verdict = verdictOf(status, headers)
    this.status = status
    this.bytes = bytes
  }

  [NodeInspectSymbol](): string {
    return "…"
  }
}

/** The one class behind `HttpResponse`. Stages fill it in as it passes outward; users see it read-only. */
export class ResponseValue implements HttpResponse, Decodable<HttpError> {
  declare [NotesKey]: ResponseNotes
  /** The decoded body, if the call had a schema. */
  declare value?: unknown
  status: number
  statusText: string
  headers: HeaderRecord
  bytes: Uint8Array
  url: string
  httpVersion = "1.1"
  setCookies: ReadonlyArray<string> = NONE
  truncated = false
  trailers = NO_HEADERS
  redirects: ReadonlyArray<Redirect> = NONE
  attempts = 0
  cache: CacheResult = "none"
  timings = NO_TIME

  constructor(
    request: HttpRequest | undefined,
    status: number,
    statusText: string,
    headers: HeaderRecord,
    bytes: Uint8Array
  ) {
    this[NotesKey] = new ResponseNotes(request, status, headers, bytes)
    this.status = status
    this.statusText = statusText
    this.headers = headers
    this.bytes = bytes
    this.url = request?.url.href ?? ""
  }

  /** A copy that is safe to fill in, of a response that may be shared or may have been spread. */
  static copy(from: HttpResponse): ResponseValue {
    const copy = new ResponseValue(undefined, from.status, from.statusText, from.headers, from.bytes)
    const { httpVersion, setCookies, truncated, trailers, url, redirects, attempts, cache, timings } = from
    Object.assign(copy, { httpVersion, setCookies, truncated, trailers, url, redirects, attempts, cache, timings })
    const notes = (from as Partial<ResponseValue>)[NotesKey]
    if (notes === undefined) return copy
    Object.assign(copy.notes, notes)
    if (from.status !== notes.status) copy.setStatus(from.status, from.statusText)
    if (from.bytes !== notes.bytes) copy.setBody(from.bytes)
    return copy
  }

  get notes(): ResponseNotes {
    return this[NotesKey]
  }

  setStatus(status: number, statusText: string): void {
    this.status = status
    this.statusText = statusText
    Object.assign(this.notes, {
      status,
      verdict: verdictOf(status, this.headers),
      isClassified: false,
      afterMs: undefined
    })
  }

  setBody(bytes: Uint8Array): void {
    this.bytes = this.notes.bytes = bytes
    this.notes.open = this.notes.cut = undefined
  }

  /** After a long call this object is in the old generation, where it would keep the value alive until a full collection. */
  takeValue(): unknown {
    const { value } = this
    this.value = undefined
    return value
  }

  get redactor(): Redactor {
    return this.notes.request ? callOf(this.notes.request).redactor : new Redactor()
  }

  get codecs(): CodecTable | undefined {
    const { settings, request } = this.notes
    return (settings ?? (request && callOf(request).settings))?.codecs
  }

  get callFields(): CallFields {
    const { request } = this.notes
    return request ? callFieldsOf(request) : { method: "", url: this.redactor.url(this.url), attempts: 0, sent: false }
  }

  /** The server's own phrase may echo a secret. */
  get shownStatusText(): string {
    const usual = statusTextOf(this.status)
    return this.statusText === usual ? usual : oneLine(this.redactor.text(this.statusText, 400), 100) || usual
  }

  get text(): Effect.Effect<string> {
    return Effect.sync(() => decodeText(this.bytes, this.headers["content-type"]))
  }

  get json(): Effect.Effect<unknown, HttpError> {
    return Effect.suspend(() => this.evictingOnFailure(readJson(this)))
  }

  get decode(): <S extends ResponseSchema>(schema: S) => Effect.Effect<OutputOf<S>, HttpError> {
    return <S extends ResponseSchema>(schema: S) =>
      Effect.suspend(() => this.evictingOnFailure(decodeBody(this, schema))) as Effect.Effect<OutputOf<S>, HttpError>
  }

  decodeError(mismatch: Mismatch, cause: unknown): HttpError {
    const reason = { _tag: "Decode", ...mismatch } as const
    const error = new HttpError({ ...this.callFields, transient: false, status: this.status, reason }, UNCHECKED)
    return withResponse(withCause(error, cause), this.notes.open ? undefined : this)
  }

  isDecodeError(error: unknown): boolean {
    return error instanceof HttpError
  }

  /** A body that cannot be decoded must not be served again for as long as it is fresh. */
  evictingOnFailure<A, E>(decoding: Effect.Effect<A, E>): Effect.Effect<A, E> {
    const { evict } = this.notes
    return evict ? Effect.tapError(decoding, evict) : decoding
  }

  toJSON(): unknown {
    const { status, shownStatusText: statusText, attempts, cache, timings, redactor } = this
    const [url, headers] = [redactor.url(this.url), redactor.headers(this.headers)]
    return { status, statusText, url, headers, bytes: this.bytes.length, attempts, cache, timings }
  }

  [NodeInspectSymbol](): unknown {
    return this.toJSON()
  }
}

/** What a streamed response is made on. It has the head of `response`, prints as it does, and shows nothing else. */
export class StreamedHead implements ResponseHead {
  readonly #response: ResponseValue
  declare readonly status: number
  declare readonly statusText: string
  declare readonly httpVersion: string
  declare readonly headers: HeaderRecord
  declare readonly setCookies: ReadonlyArray<string>
  declare readonly url: string
  declare readonly redirects: ReadonlyArray<Redirect>
  declare readonly attempts: number
  declare readonly cache: CacheResult
  declare readonly timings: Timings

  constructor(response: ResponseValue) {
    const { status, statusText, httpVersion, headers, setCookies, url, redirects, attempts, cache, timings } = response
    Object.assign(this, {
      status,
      statusText,
      httpVersion,
      headers,
      setCookies,
      url,
      redirects,
      attempts,
      cache,
      timings
    })
    this.#response = response
  }

  static valueIn(head: ResponseHead): ResponseValue | undefined {
    return #response in head ? head.#response : undefined
  }

  toJSON(): unknown {
    return this.#response.toJSON()
  }

  [NodeInspectSymbol](): unknown {
    return this.toJSON()
  }
}

/** The client's own record of a response, buffered or streamed. For one that is not the client's, a blank one. */
export const valueBehind = (response: ResponseHead): ResponseValue => {
  if (response instanceof ResponseValue) return response
  const { status, statusText, headers, url } = response
  return (
    StreamedHead.valueIn(response) ??
    Object.assign(new ResponseValue(undefined, status, statusText, headers, NO_BYTES), { url })
  )
}
