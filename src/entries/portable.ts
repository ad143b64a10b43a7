// What the root exports on every platform. Nothing here may import from `node:`, however indirectly.
import * as MemoryBreaker from "../layers/CircuitBreaker/MemoryBreaker.js"
import * as MemoryCookieJar from "../layers/CookieJar/MemoryCookieJar.js"
import * as ApiKey from "../layers/CredentialProvider/ApiKey.js"
import * as BasicAuth from "../layers/CredentialProvider/BasicAuth.js"
import * as Bearer from "../layers/CredentialProvider/Bearer.js"
import * as DigestAuth from "../layers/CredentialProvider/DigestAuth.js"
import * as HmacAuth from "../layers/CredentialProvider/HmacAuth.js"
import * as Signer from "../layers/CredentialProvider/Signer.js"
import * as RotatingToken from "../layers/CredentialProvider/RotatingToken.js"
import * as StaticBackends from "../layers/Discovery/StaticBackends.js"
import * as KeyValueCache from "../layers/HttpCache/KeyValueCache.js"
import * as MemoryCache from "../layers/HttpCache/MemoryCache.js"
import * as TieredCache from "../layers/HttpCache/TieredCache.js"
import * as SlidingWindow from "../layers/HttpRateLimiter/SlidingWindow.js"
import * as Spacing from "../layers/HttpRateLimiter/Spacing.js"
import * as TokenBucket from "../layers/HttpRateLimiter/TokenBucket.js"
import * as RequestLog from "../layers/HttpTracer/RequestLog.js"
import * as Telemetry from "../layers/HttpTracer/Telemetry.js"
import * as FetchTransport from "../layers/Transport/FetchTransport.js"
import * as Fetch from "../protocols/Fetch.js"
import * as PlatformClient from "../protocols/PlatformClient.js"
import * as GraphQL from "../protocols/GraphQL.js"
import * as JsonArray from "../protocols/JsonArray.js"
import * as LongPoll from "../protocols/LongPoll.js"
import * as Ndjson from "../protocols/Ndjson.js"
import * as Poll from "../protocols/Poll.js"
import * as Sse from "../protocols/Sse.js"
import * as OpenApiRuntime from "../protocols/OpenApiRuntime.js"
import * as Pages from "../protocols/Pages.js"
import * as Backoff from "../options/Backoff.js"
import * as LosslessJson from "../schemas/LosslessJson.js"

// An editor shows the comment on a name in this list, and not one on an `export * as`.
export {
  /** The default `CircuitBreaker`, in this process's memory. Provide its layer to change when it opens. */
  MemoryBreaker,
  /** A `CookieJar` that lasts as long as its layer. */
  MemoryCookieJar,
  /** Authenticates with a key in a header or in the query. */
  ApiKey,
  /** Authenticates with a user name and a password (RFC 7617). */
  BasicAuth,
  /** Authenticates with a bearer token that you supply. For a token that expires, see `RotatingToken`. */
  Bearer,
  /** Authenticates with HTTP Digest (RFC 7616). */
  DigestAuth,
  /** Signs each attempt with a shared secret and a timestamp. */
  HmacAuth,
  /** Signs each attempt with a function of your own. */
  Signer,
  /** Authenticates with a token that your function fetches: before it expires, and after a 401. */
  RotatingToken,
  /** A `Discovery` that balances the calls to one origin across a fixed list. */
  StaticBackends,
  /** An `HttpCache` in the app's `KeyValueStore`, with a size limit in bytes. */
  KeyValueCache,
  /** An `HttpCache` in this process's memory, with a size limit in bytes. */
  MemoryCache,
  /** An `HttpCache` that keeps recent entries in memory, in front of a shared store. */
  TieredCache,
  /** An `HttpRateLimiter` that allows at most `limit` attempts in any window of time. */
  SlidingWindow,
  /** An `HttpRateLimiter` that keeps a gap between attempts, and allows no burst. */
  Spacing,
  /** An `HttpRateLimiter` that enforces an average rate, and allows a burst after an idle period. */
  TokenBucket,
  /** An `HttpTracer` that logs calls with their secrets masked, and gives them request ids. */
  RequestLog,
  /** The default `HttpTracer`: OpenTelemetry spans and metrics, through Effect's Tracer and Metric. */
  Telemetry,
  /** A `Transport` on `fetch`, which is the default in a browser. */
  FetchTransport,
  /** A standard `fetch` that sends through a client, for SDKs that accept one. */
  Fetch,
  /** Effect's `HttpClient`, sending through a client. */
  PlatformClient,
  /** Typed queries, mutations and subscriptions. */
  GraphQL,
  /** The items of a JSON array of any length, as a Stream. */
  JsonArray,
  /** Long polling with conditional GETs: each new version of a resource, as a Stream. */
  LongPoll,
  /** Newline-delimited JSON (NDJSON, JSON Lines) as a Stream of values. */
  Ndjson,
  /** Polls a long-running job until it is done, following a 202 response or a status URL. */
  Poll,
  /** Server-sent events as a Stream, which reconnects and resumes. */
  Sse,
  /** Runtime support for the modules that `courier gen` writes. Hand-written code does not need it. */
  OpenApiRuntime,
  /** A paginated collection as a Stream, by `Link` header, cursor, page number or offset. */
  Pages,
  /** Jittered Schedules for `retry` and `reconnect`. */
  Backoff,
  /** JSON whose large integers and long decimals keep every digit. */
  LosslessJson
}

export type { ClientOptions } from "../layers/client/clientLayers.js"
export type { Origin, Secret } from "../layers/CredentialProvider/secretCredential.js"
export type { AddressPredicate, Dialer } from "../net/settings.js"
export type { AllowOptions } from "../layers/Transport/options/allow.js"
export type { DnsOptions } from "../layers/Transport/options/dns.js"
export type { Http2Options } from "../layers/Transport/options/http2.js"
export type { PoolOptions } from "../layers/Transport/options/pool.js"
export type { ProxyOptions, ProxyServer } from "../layers/Transport/options/proxy.js"
export type { HostTlsOptions, Pem, TlsOptions } from "../layers/Transport/options/tls.js"

export { HarRecorder, type HarRecorderOptions } from "../layers/HttpTracer/HarRecorder.js"

export {
  type Admission,
  type Applicant,
  CircuitBreaker,
  type CircuitBreakerService
} from "../services/CircuitBreaker.js"
export { CookieJar } from "../services/CookieJar.js"
export type { CookieJarService } from "../services/CookieJarService.js"
export { CredentialProvider } from "../services/CredentialProvider.js"
export { Discovery } from "../services/Discovery.js"
export type { DiscoveryService } from "../services/DiscoveryService.js"
export { Http } from "../services/Http.js"
export { HttpCache } from "../services/HttpCache.js"
export type { HttpCacheService } from "../services/HttpCacheService.js"
export { HttpRateLimiter, type HttpRateLimiterService, type LimiterHints } from "../services/HttpRateLimiter.js"
export { HttpTracer, type HttpTracerService, type TracedAttempt, type TracedCall } from "../services/HttpTracer.js"
export { TokenStore, type TokenStoreService } from "../services/TokenStore.js"
export {
  type Exchange,
  type ExchangeStep,
  Transport,
  type TransportResponse,
  type TransportService
} from "../services/Transport.js"

export {
  Body,
  type BodyPart,
  type EncodedBody,
  type FileBody,
  type FileOptions,
  type PartOptions,
  type RequestBody
} from "../schemas/Body.js"
export type { CallOptions, Client, ClientCache, CallMethod, StreamMethod, WithMethod } from "../schemas/Client.js"
export type { BackendState, BreakerState, ClientState, LimitState, PoolState } from "../schemas/ClientState.js"
export type { Credential, Prepared, Send } from "../schemas/Credential.js"
export { type CallError, CircuitOpen, HttpError, TimeoutError, type TimeoutPhase } from "../schemas/errors.js"
export type { HttpEvent } from "../schemas/Event.js"
export { Har, type HarEntry } from "../schemas/Har.js"
export { HttpRequest, type RequestChanges } from "../schemas/HttpRequest.js"
export {
  type DecodedResponse,
  HttpResponse,
  type StreamedResponse,
  type Timings,
  type CacheResult,
  type Redirect,
  type ResponseChanges,
  type ResponseHead
} from "../schemas/HttpResponse.js"
export type {
  AdaptiveTimeoutOptions,
  AmbientOptions,
  BodyOptions,
  BudgetOptions,
  CacheOptions,
  Classification,
  Coding,
  CompressOptions,
  ConcurrencyOptions,
  DecompressOptions,
  ErrorMap,
  Handler,
  HeadersInput,
  Limit,
  Middleware,
  Options,
  Params,
  Progress,
  RedirectOptions,
  RetryOptions,
  TimeoutOptions
} from "../schemas/Options.js"
export type { Multipart, MultipartValue } from "../schemas/Multipart.js"
export type { Problem, Reason } from "../schemas/Reason.js"
export { TransportError } from "../schemas/TransportError.js"

export type { Backend, BalancingStrategy } from "../rules/concurrency/balancer.js"
export type { BreakerPhase } from "../rules/breaker/Breaker.js"
export type { CacheMode } from "../rules/cache/Stored.js"
export type { HeaderRecord } from "../rules/http/headers.js"
export type { Health, Verdict } from "../rules/retry/verdict.js"
export type { Rate } from "../rules/limits/meters.js"
export type { Codec, CodecContext, Codecs } from "../decoding/Codec.js"
export type { StandardSchema } from "../runtime/schema/StandardSchema.js"
export type { AnySchema, OutputOf, ResponseSchema, SchemaContext } from "../runtime/schema/AnySchema.js"
