import type { DurationInput } from "effect/Duration"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Redacted from "effect/Redacted"
import type * as Schedule from "effect/Schedule"
import type { CacheMode } from "../rules/cache/Stored.js"
import type { Encoding } from "../rules/url/params.js"
import type { Verdict } from "../rules/retry/verdict.js"
import type { ResponseSchema } from "../runtime/schema/AnySchema.js"
import type { Body, EncodedBody } from "./Body.js"
import type { Codecs } from "../decoding/Codec.js"
import type { Credential } from "./Credential.js"
import type { CallError } from "./errors.js"
import type { HttpEvent } from "./Event.js"
import type { HttpRequest } from "./HttpRequest.js"
import type { HttpResponse, StatusKey } from "./HttpResponse.js"
import type { Multipart } from "./Multipart.js"

/** A value in a URL, a form or a header. `Redacted` ones are masked wherever they appear. */
export type Scalar = string | number | boolean | bigint | Date | Redacted.Redacted<string | number>

/** `undefined`, `null` and `Option.none()` remove the name. */
type Removable<Value> = Value | Option.Option<Value> | null | undefined

// The second member admits interfaces, which have no index signature, and still refuses functions.
type Nested = { readonly [name: string]: ParamValue } | (object & { readonly call?: never })

export type ParamValue = Removable<Scalar | ReadonlyArray<Removable<Scalar | Nested>> | Nested>

/** For `query` and `form`: a record, a list of pairs or `URLSearchParams`. `undefined` removes a name. */
export type Params = Readonly<Record<string, ParamValue>> | Iterable<readonly [string, ParamValue]> | Nested

export type HeaderValue = Removable<Scalar | ReadonlyArray<Scalar>>

type HeaderInput = HeaderValue | ((request: HttpRequest) => HeaderValue)

/** A record, a list of pairs or `Headers`. A value may be a function of the request, and `undefined` removes a name. */
export type HeadersInput = Readonly<Record<string, HeaderInput>> | Iterable<readonly [string, HeaderInput]>

/** The rest of the pipeline, as a middleware sees it. Each run of its effect sends the request again. */
export type Handler<E = never, R = never> = (request: HttpRequest) => Effect.Effect<HttpResponse, CallError | E, R>

/**
 * Wraps a call or an attempt. It is applied to `next` once, so it can keep state across calls.
 *
 * @example
 * ```ts
 * import type { Middleware } from "effect-courier"
 *
 * const addVersion: Middleware = (next) => (request) => next(HttpRequest.setHeader(request, "x-api-version", "2"))
 * const ApiLive = Courier.layer({ middleware: addVersion })
 * ```
 */
export type Middleware<E = never, R = never> = (next: Handler) => Handler<E, R>

export type MiddlewareList<E = never, R = never> = Middleware<E, R> | ReadonlyArray<Middleware<E, R>>

/** `undefined` leaves the decision to the status. `after` is the minimum delay before a retry. */
export type Classification =
  Verdict | { readonly verdict: Verdict; readonly after?: DurationInput | undefined } | undefined

/**
 * Maps statuses to errors. A function's result is the error. If it returns an Effect, that Effect's value or failure is
 * the error.
 */
export type ErrorMap = Partial<Readonly<Record<StatusKey, ResponseSchema | ((response: HttpResponse) => unknown)>>>

/** An attempt's timeout is `multiplier` times a `percentile` of the latencies, kept between `floor` and `ceiling`. */
export interface AdaptiveTimeoutOptions {
  /** The percentile of the backend's recent latencies, from 0 to 100. Default: 99. */
  readonly percentile?: number | undefined
  /** What that latency is multiplied by, at least 1. Default: 3. */
  readonly multiplier?: number | undefined
  /** The shortest timeout. Default: 250 ms. */
  readonly floor?: DurationInput | undefined
  /** The longest timeout. Default: 30 s. */
  readonly ceiling?: DurationInput | undefined
  /** The timeout until 20 latencies are known. Default: 10 s. */
  readonly initial?: DurationInput | undefined
}

/** The timeout of each phase of a call. `Infinity` turns one off. */
export interface TimeoutOptions {
  /** The whole call: queues, retries, redirects and the body. For a stream it ends at the headers. Default: 30 s. */
  readonly total?: DurationInput | undefined
  /**
   * One attempt, not counting its time in queues. A request that hangs is retried only if this is set. Default: off.
   */
  readonly attempt?:
    | DurationInput
    | "adaptive"
    | {
        /** Follows the backend's latencies, as `"adaptive"` does, with your own settings. */
        readonly adaptive: AdaptiveTimeoutOptions
      }
    | undefined
  /** DNS, TCP and TLS together. If you set it, it also bounds the wait for a pooled connection. Default: 10 s. */
  readonly connect?: DurationInput | undefined
  /** From the end of the request to the response headers. Default: off. */
  readonly headers?: DurationInput | undefined
  /** Between two chunks of a body. An upload is watched only if it is streamed or over 256 KiB. Default: 5 min. */
  readonly idle?: DurationInput | undefined
}

/** The retry budget of each route. Every retry and every hedge costs one token. */
export interface BudgetOptions {
  /** Tokens that each call earns. Default: 0.2. */
  readonly ratio?: number | undefined
  /** Tokens at the start, and the level up to which time refills them. Default: 10. */
  readonly reserve?: number | undefined
  /** Tokens that are refilled per second. Default: 1. */
  readonly perSecond?: number | undefined
  /** The most tokens that can be saved up. Default: 100. */
  readonly max?: number | undefined
}

/** How often, and how soon, a transient failure is retried. A server's `Retry-After` is the minimum delay. */
export interface RetryOptions {
  /** The total number of attempts, including the first. Default: 3, or as many as `schedule` allows. */
  readonly attempts?: number | undefined
  /** Its input is the failure. Default: full jitter from 100 ms, doubling up to 10 s. */
  readonly schedule?: Schedule.Schedule<unknown, CallError> | undefined
  /** Narrows what is retried. It cannot force a retry that is unsafe. */
  readonly when?: ((error: CallError) => boolean) | undefined
  /** Limits retries to a fraction of the calls, so that they cannot overload a failing origin. Default: on. */
  readonly budget?: boolean | BudgetOptions | undefined
}

/** A quota: in any window of length `per`, the attempts that use this `key` cost at most `limit` in total. */
export interface Limit {
  readonly key: string
  readonly limit: number
  readonly per: DurationInput
  /** Default: 1. */
  readonly cost?: number | undefined
  /** Reads the real cost from a response, when `cost` was an estimate. `undefined` or a failure keeps the estimate. */
  readonly actualCost?:
    ((response: HttpResponse) => number | undefined | Effect.Effect<number | undefined, unknown>) | undefined
}

/** A name under which calls share a policy's state. If a function returns `undefined`, the request uses the default. */
export type PolicyKey = string | ((request: HttpRequest) => string | undefined)

/** Which redirects are followed, and which headers are kept. */
export interface RedirectOptions {
  /** One more than this fails the call with the reason `Redirect`. Default: 10. */
  readonly max?: number | undefined
  /** Called before each redirect. Rejecting it fails the call with the reason `Redirect`. */
  readonly allow?: ((to: URL, from: URL) => boolean) | undefined
  /** Headers that may follow a redirect to another origin, besides `accept*`, `user-agent`, `range` and `if-range`. */
  readonly keepHeaders?: ReadonlyArray<string> | undefined
}

/** The mode, and times that override what the server says. */
export interface CacheOptions {
  /** Default: `"default"`. */
  readonly mode?: CacheMode | undefined
  /** A 2xx is fresh for this long, whatever the server says, even `no-store`. */
  readonly ttl?: DurationInput | undefined
  /** For this long after that, it is served while one request refreshes it in the background. */
  readonly staleWhileRevalidate?: DurationInput | undefined
  /** For this long after it has become stale, it is served if the upstream fails. */
  readonly staleIfError?: DurationInput | undefined
}

/** A content coding. `"br"` is brotli. */
export type Coding = "gzip" | "deflate" | "br" | "zstd"

/** How request bodies are compressed. The server must accept the coding. */
export interface CompressOptions {
  /** Default: `"gzip"`. */
  readonly coding?: Coding | undefined
  /** A body that is known to have fewer bytes is sent as it is. Default: 1024. */
  readonly threshold?: number | undefined
  /** gzip and deflate: 0 to 9, default 6. br: 0 to 11, default 4. zstd: 1 to 19, default 3. */
  readonly level?: number | undefined
  /** For zstd, trained or raw. The server must have it too. */
  readonly dictionary?: Uint8Array | undefined
}

/** The content codings that are requested and decompressed. */
export interface DecompressOptions {
  /** What `Accept-Encoding` asks for. Default: all four. */
  readonly codings?: ReadonlyArray<Coding> | undefined
  /**
   * For zstd: any number of trained ones, and at most one of raw content, which serves every frame that names none.
   * The wrong raw dictionary is detected for certain only if the frame has a checksum.
   */
  readonly dictionaries?: Uint8Array | ReadonlyArray<Uint8Array> | undefined
}

/**
 * The options that a client, `with` and a call all take. A call's options override those of `with`, which override the
 * client's. Objects are merged field by field.
 */
export interface Options {
  /** Relative URLs are appended to it. The `headers` and `query` of a client or a `with` go to its origin only. */
  readonly baseUrl?: string | URL | undefined
  /** Merged by name with the headers of the client and of `with`. `Redacted` values are masked wherever they appear. */
  readonly headers?: HeadersInput | undefined
  /** Merged by name with the URL's own, and with the headers of the client and of `with`. */
  readonly query?: Params | undefined
  /** How lists in `query` and `form` are written. Default: `"repeat"`. */
  readonly encoding?: Encoding | undefined
  /** A duration sets `total`. Default: 30 s in total, 10 s to connect, and 5 min between two chunks. */
  readonly timeout?: DurationInput | TimeoutOptions | undefined
  /** Names a header that tells the server how many milliseconds each attempt has left. Default: off. */
  readonly sendDeadline?: string | false | undefined
  /** A Schedule alone sets the count and the delays. Default: 3 attempts, jittered, within a retry budget. */
  readonly retry?: false | Schedule.Schedule<unknown, CallError> | RetryOptions | undefined
  /**
   * Hedging: each delay starts another attempt of an idempotent call that has no response yet. `"auto"` picks the delay
   * from the origin's latencies. Default: off.
   */
  readonly hedge?: false | "auto" | Schedule.Schedule<unknown, void> | undefined
  /** Decides whether an attempt's response is a success, a failure or retryable. If it fails, the status decides. */
  readonly classify?: ((response: HttpResponse) => Classification | Effect.Effect<Classification, unknown>) | undefined
  /** Whether a request that may have been processed is safe to retry. Default: by method. */
  readonly idempotent?: boolean | undefined
  /** Sends one random `Idempotency-Key` on all attempts, which lets a POST be retried but not hedged. Default: off. */
  readonly idempotencyKey?: boolean | undefined
  /** The header that carries the idempotency key, such as `PayPal-Request-Id`. Default: `Idempotency-Key`. */
  readonly idempotencyHeader?: string | undefined
  /**
   * `false` bypasses the circuit breaker, and the call does not count towards it. Default: on, for each backend and
   * each route.
   */
  readonly breaker?:
    | boolean
    | {
        /** Calls with one key share one breaker, whatever their backend and route. */
        readonly key?: PolicyKey | undefined
        /**
         * `true` waits for an open breaker for as long as the deadline allows, and `false` fails at once. Default: a
         * call waits briefly if the outage has only just begun, and otherwise retries as after any failure.
         */
        readonly wait?: boolean | undefined
      }
    | undefined
  /** Your own quotas for the call, or the `key` under which the server's announced limits are kept. Default: on. */
  readonly limits?:
    | boolean
    | {
        /** Calls with one key and one identity share what a server announces, whatever their origin and route. */
        readonly key: PolicyKey
      }
    | ReadonlyArray<Limit>
    | undefined
  /** A call with a higher number goes first in the concurrency limit's queue. Default: 0. */
  readonly priority?: number | undefined
  /**
   * Lets identical GETs and HEADs in flight share one request. Calls that differ in how it is sent or read, as in
   * `retry.attempts`, `limits`, `ok`, `classify` or a timeout other than `total`, do not share. Default: off.
   */
  readonly dedupe?: boolean | undefined
  /** How the `HttpCache` is used: one of Fetch's modes, or times that override the server's. Default: `"default"`. */
  readonly cache?: CacheMode | CacheOptions | undefined
  /** Labels for middleware, events and spans. */
  readonly tags?: Readonly<Record<string, string | undefined>> | undefined
  /**
   * Such as `Bearer.make(…)`. They add to the client's, and if two of the same kind match an origin, the innermost
   * wins.
   */
  readonly credentials?: Credential | ReadonlyArray<Credential> | undefined
  /** `false` follows none: the 3xx is the response, and `ok` decides whether it is a success. Default: 10. */
  readonly redirects?: false | number | RedirectOptions | undefined
  /** Compresses request bodies. `true` is gzip. Default: off. */
  readonly compress?: boolean | Coding | CompressOptions | undefined
  /** A list sets `codings`. `false` asks for none, and leaves a compressed body as it is. Default: on. */
  readonly decompress?: boolean | ReadonlyArray<Coding> | DecompressOptions | undefined
  /** Decoders and encoders by content type, for `schema`, `errors`, `decode` and bodies. Default: JSON alone. */
  readonly codecs?: Codecs | undefined
  /** Which statuses are a success. Default: 2xx. */
  readonly ok?: "any" | ((status: number) => boolean) | undefined
  /** Counted after decompression. Default: 64 MiB, and no limit for a stream. */
  readonly maxBodyBytes?:
    | number
    | {
        /** In bytes, as the plain number is. */
        readonly limit?: number | undefined
        /** Returns the start of a larger body, in place of a `TooLarge` failure. Default: `false`. */
        readonly truncate?: boolean | undefined
      }
    | undefined
  /**
   * Called for each event, such as a retry. An Effect that it returns runs in the background. Its failure is logged,
   * and does not affect the call.
   */
  readonly onEvent?: ((event: HttpEvent) => unknown) | undefined
  /** Additional headers and body fields to mask in errors, logs and spans. */
  readonly redact?: ReadonlyArray<string | RegExp> | undefined
}

/** What `Http.withOptions` takes. It applies to every client, so it has no options that are specific to one API. */
export interface AmbientOptions extends Omit<
  Options,
  "baseUrl" | "headers" | "query" | "encoding" | "codecs" | "ok" | "idempotent" | "idempotencyKey" | "idempotencyHeader"
> {
  /** By origin, as in `{ "https://api.example.com": { "x-tenant": id } }`. They are sent to no other origin. */
  readonly headers?: Readonly<Record<string, HeadersInput | undefined>> | undefined
  /** By origin, as `headers` are. */
  readonly query?: Readonly<Record<string, Params | undefined>> | undefined
}

/** What `onProgress` receives. `total` is `undefined` when the length is not known. */
export interface Progress {
  readonly direction: "upload" | "download"
  /** The bytes transferred so far in this attempt, as counted on the wire. */
  readonly bytes: number
  readonly total: number | undefined
}

/** At most one of `json`, `form`, `multipart` and `body`. */
export type BodyOptions<R = never> = OneBodyOf<R, undefined>

/** `Others` is the type of the three options that are not used. */
export type OneBodyOf<R, Others> =
  | {
      /** Sent as JSON. */
      readonly json?: unknown
      readonly form?: Others
      readonly body?: Others
      readonly multipart?: Others
    }
  | {
      readonly json?: Others
      /** Sent as `application/x-www-form-urlencoded`, with lists as `encoding` says. */
      readonly form?: Params | EncodedBody | undefined
      readonly body?: Others
      readonly multipart?: Others
    }
  | {
      readonly json?: Others
      readonly form?: Others
      /** Text, bytes, a Blob, a Stream, a function that makes a new Stream for each attempt, or what `Body` makes. */
      readonly body?: Body<R> | undefined
      readonly multipart?: Others
    }
  | {
      readonly json?: Others
      readonly form?: Others
      readonly body?: Others
      /** Sent as `multipart/form-data`, with a part for each value. */
      readonly multipart?: Multipart<R> | undefined
    }

/**
 * Concurrency limits (a bulkhead). An attempt over a limit waits, and one that finds the queue full fails with the
 * reason `Overloaded`.
 */
export interface ConcurrencyOptions {
  /** Attempts in flight in total. Default: no limit. */
  readonly limit?: number | undefined
  /** Attempts in flight to one backend. Default: no limit, but 100 for a route that has stopped responding. */
  readonly perOrigin?: number | "adaptive" | undefined
  /** Attempts that may wait. Default: 10,000. */
  readonly queue?: number | undefined
}

/** What only a client takes. */
export interface ClientOnlyOptions {
  /** A number sets `limit`, and `"adaptive"` sets `perOrigin`. */
  readonly concurrency?: number | "adaptive" | ConcurrencyOptions | undefined
  /** How long running calls may take to finish, in real time, once the client closes. Default: 5 s. */
  readonly shutdownGrace?: DurationInput | undefined
  /** `false` removes the default tracer. */
  readonly telemetry?: boolean | undefined
}

export type CoreClientOptions<R = never> = Options &
  ClientOnlyOptions & {
    /** Runs once per call. It wraps redirects, retries and the status check. */
    readonly middleware?: MiddlewareList<never, R> | undefined
    /** Runs once per attempt, before it is signed. */
    readonly attemptMiddleware?: MiddlewareList<never, R> | undefined
  }
