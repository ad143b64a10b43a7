// What the root exports on every platform. Nothing here may import from `node:`, however indirectly.
export type { ClientOptions } from "./layers/client/clientLayers.js"
export type { Origin, Secret } from "./layers/CredentialProvider/secretCredential.js"
export type { AddressPredicate, AllowOptions } from "./layers/Transport/options/allow.js"
export type { DnsOptions } from "./layers/Transport/options/dns.js"
export type { Http2Options } from "./layers/Transport/options/http2.js"
export type { Dialer, PoolOptions } from "./layers/Transport/options/pool.js"
export type { ProxyOptions, ProxyServer } from "./layers/Transport/options/proxy.js"
export type { HostTlsOptions, Pem, TlsOptions } from "./layers/Transport/options/tls.js"

/** The default `CircuitBreaker`, in this process's memory. Provide its layer to change when it opens. */
export * as MemoryBreaker from "./layers/CircuitBreaker/MemoryBreaker.js"
/** A `CookieJar` that lasts as long as its layer. */
export * as MemoryCookieJar from "./layers/CookieJar/MemoryCookieJar.js"
/** Authenticates with a key in a header or in the query. */
export * as ApiKey from "./layers/CredentialProvider/ApiKey.js"
/** Authenticates with a user name and a password (RFC 7617). */
export * as BasicAuth from "./layers/CredentialProvider/BasicAuth.js"
/** Authenticates with a token that you supply. For one that expires, see `RotatingToken`. */
export * as Bearer from "./layers/CredentialProvider/Bearer.js"
/** Authenticates by answering a server's Digest challenge (RFC 7616). */
export * as DigestAuth from "./layers/CredentialProvider/DigestAuth.js"
/** Signs each attempt with a shared secret and a timestamp. */
export * as HmacAuth from "./layers/CredentialProvider/HmacAuth.js"
/** Signs each attempt with a function of your own. */
export * as Signer from "./layers/CredentialProvider/Signer.js"
/** Authenticates with a token that your function fetches: before it expires, and after a 401. */
export * as RotatingToken from "./layers/CredentialProvider/RotatingToken.js"
/** A `Discovery` that balances the calls to one origin across a fixed list. */
export * as StaticBackends from "./layers/Discovery/StaticBackends.js"
/** An `HttpCache` in this process's memory, bounded in bytes. */
export * as MemoryCache from "./layers/HttpCache/MemoryCache.js"
/** An `HttpCache` that keeps recent entries in memory, in front of a shared store. */
export * as TieredCache from "./layers/HttpCache/TieredCache.js"
/** An `HttpRateLimiter` that never lets a stretch of time hold more than its limit. */
export * as SlidingWindow from "./layers/HttpRateLimiter/SlidingWindow.js"
/** An `HttpRateLimiter` that keeps a gap between attempts, and allows no burst. */
export * as Spacing from "./layers/HttpRateLimiter/Spacing.js"
/** An `HttpRateLimiter` that holds an average rate, and allows a burst after a rest. */
export * as TokenBucket from "./layers/HttpRateLimiter/TokenBucket.js"
/** An `HttpTracer` that logs calls with their secrets masked, and gives them request ids. */
export * as RequestLog from "./layers/HttpTracer/RequestLog.js"
/** The default `HttpTracer`: OpenTelemetry spans and metrics, through Effect's Tracer and Metric. */
export * as Telemetry from "./layers/HttpTracer/Telemetry.js"
/** A `Transport` on `fetch`, which is the default in a browser. */
export * as FetchTransport from "./layers/Transport/FetchTransport.js"
/** A standard `fetch` that sends through a client, for SDKs that accept one. */
export * as Fetch from "./protocols/Fetch.js"
/** `@effect/platform`'s `HttpClient`, sending through a client. */
export * as PlatformClient from "./protocols/PlatformClient.js"
export { HarRecorder, type HarRecorderOptions } from "./layers/HttpTracer/HarRecorder.js"
/** Typed queries, mutations and subscriptions. */
export * as GraphQL from "./protocols/GraphQL.js"
/** The versions of a resource as a Stream, by conditional GETs that the server may hold. */
export * as LongPoll from "./protocols/LongPoll.js"
/** A response with a JSON value on each line, as a Stream. */
export * as Ndjson from "./protocols/Ndjson.js"
/** Server-sent events as a Stream, which reconnects and resumes. */
export * as Sse from "./protocols/Sse.js"
/** What the modules that `courier gen` writes import. Code written by hand has no need of it. */
export * as OpenApiRuntime from "./protocols/OpenApiRuntime.js"

export {
  type Admission,
  type Applicant,
  CircuitBreaker,
  type CircuitBreakerService
} from "./services/CircuitBreaker.js"
export { CookieJar } from "./layers/CookieJar/CookieJar.js"
export type { CookieJarService } from "./services/CookieJar.js"
export { CredentialProvider } from "./services/CredentialProvider.js"
export { Discovery } from "./layers/Discovery/Discovery.js"
export type { DiscoveryService } from "./services/Discovery.js"
export { Http } from "./services/Http.js"
export { HttpCache } from "./layers/HttpCache/HttpCache.js"
export type { HttpCacheService } from "./services/HttpCache.js"
export { HttpRateLimiter, type HttpRateLimiterService, type LimiterHints } from "./services/HttpRateLimiter.js"
export { HttpTracer, type HttpTracerService, type TracedAttempt, type TracedCall } from "./services/HttpTracer.js"
export { TokenStore, type TokenStoreService } from "./services/TokenStore.js"
export {
  type Exchange,
  type ExchangeStep,
  Transport,
  type TransportResponse,
  type TransportService
} from "./services/Transport.js"

/** A paged collection as a Stream, by `Link` header, cursor, page number or offset. */
export * as Pages from "./protocols/Pages.js"

/** Jittered Schedules for `retry` and `reconnect`. */
export * as Backoff from "./schemas/Backoff.js"
export {
  Body,
  type BodyPart,
  type EncodedBody,
  type FileBody,
  type PartOptions,
  type RequestBody
} from "./schemas/Body.js"
export type { CallOptions, Client, ClientCache, CallMethod, StreamMethod, WithMethod } from "./schemas/Client.js"
export type { BackendState, BreakerState, ClientState, LimitState, PoolState } from "./schemas/ClientState.js"
export type { Credential, Prepared, Send } from "./schemas/Credential.js"
export { type CallError, CircuitOpen, HttpError, TimeoutError, type TimeoutPhase } from "./schemas/errors.js"
export type { HttpEvent } from "./schemas/Event.js"
export { Har, type HarEntry } from "./schemas/Har.js"
export { HttpRequest, type RequestChanges } from "./schemas/HttpRequest.js"
export {
  type DecodedResponse,
  HttpResponse,
  type StreamedResponse,
  type Timings,
  type CacheResult,
  type Redirect,
  type ResponseChanges,
  type ResponseHead
} from "./schemas/HttpResponse.js"
export type {
  AdaptiveTimeoutOptions,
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
} from "./schemas/Options.js"
export type { Multipart, MultipartValue } from "./schemas/Multipart.js"
export type { Problem, Reason } from "./schemas/Reason.js"
export { TransportError } from "./schemas/TransportError.js"

export type { Backend, BalancingStrategy } from "./rules/balancer.js"
export type { BreakerPhase } from "./rules/Breaker.js"
export type { CacheMode } from "./rules/cache/Stored.js"
export type { HeaderRecord } from "./rules/headers.js"
export type { Health, Verdict } from "./rules/verdict.js"
export type { Rate } from "./rules/meters.js"
/** JSON whose large integers and long decimals keep every digit. */
export * as LosslessJson from "./schemas/LosslessJson.js"
export type { Codec, CodecContext, Codecs } from "./schemas/Codec.js"
export type { StandardSchema } from "./schemas/StandardSchema.js"
export type { AnySchema, OutputOf, ResponseSchema, SchemaContext } from "./schemas/AnySchema.js"
