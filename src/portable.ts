// What the root exports on every platform. Nothing here may import from `node:`, however indirectly.
export type { ClientOptions } from "./layers/client/clientLayers.js"
export type { Origin, Secret } from "./layers/CredentialProvider/secretCredential.js"
export type { AddressPredicate, AllowOptions } from "./layers/Transport/options/allow.js"
export type { DnsOptions } from "./layers/Transport/options/dns.js"
export type { Http2Options } from "./layers/Transport/options/http2.js"
export type { Dialer, PoolOptions } from "./layers/Transport/options/pool.js"
export type { ProxyOptions, ProxyServer } from "./layers/Transport/options/proxy.js"
export type { HostTlsOptions, Pem, TlsOptions } from "./layers/Transport/options/tls.js"

export * as MemoryBreaker from "./layers/CircuitBreaker/MemoryBreaker.js"
export * as MemoryCookieJar from "./layers/CookieJar/MemoryCookieJar.js"
export * as ApiKey from "./layers/CredentialProvider/ApiKey.js"
export * as BasicAuth from "./layers/CredentialProvider/BasicAuth.js"
export * as Bearer from "./layers/CredentialProvider/Bearer.js"
export * as DigestAuth from "./layers/CredentialProvider/DigestAuth.js"
export * as HmacAuth from "./layers/CredentialProvider/HmacAuth.js"
export * as Signer from "./layers/CredentialProvider/Signer.js"
export * as RotatingToken from "./layers/CredentialProvider/RotatingToken.js"
export * as StaticBackends from "./layers/Discovery/StaticBackends.js"
export * as MemoryCache from "./layers/HttpCache/MemoryCache.js"
export * as TieredCache from "./layers/HttpCache/TieredCache.js"
export * as SlidingWindow from "./layers/HttpRateLimiter/SlidingWindow.js"
export * as Spacing from "./layers/HttpRateLimiter/Spacing.js"
export * as TokenBucket from "./layers/HttpRateLimiter/TokenBucket.js"
export * as RequestLog from "./layers/HttpTracer/RequestLog.js"
export * as Telemetry from "./layers/HttpTracer/Telemetry.js"
export * as FetchTransport from "./layers/Transport/FetchTransport.js"
export * as Fetch from "./protocols/Fetch.js"
export * as PlatformClient from "./protocols/PlatformClient.js"
export { HarRecorder, type HarRecorderOptions } from "./layers/HttpTracer/HarRecorder.js"
export * as GraphQL from "./protocols/GraphQL.js"
export * as LongPoll from "./protocols/LongPoll.js"
export * as Ndjson from "./protocols/Ndjson.js"
export * as Sse from "./protocols/Sse.js"
export * as OpenApiRuntime from "./protocols/OpenApiRuntime.js"

export {
  type Admission,
  type Applicant,
  CircuitBreaker,
  type CircuitBreakerService
} from "./services/CircuitBreaker.js"
export { CookieJar, type CookieJarService } from "./services/CookieJar.js"
export { CredentialProvider } from "./services/CredentialProvider.js"
export { Discovery, type DiscoveryService } from "./services/Discovery.js"
export { Http } from "./services/Http.js"
export { HttpCache, type HttpCacheService } from "./services/HttpCache.js"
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

export * as Pages from "./protocols/Pages.js"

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
export * as LosslessJson from "./schemas/LosslessJson.js"
export type { Codec, CodecContext, Codecs } from "./schemas/Codec.js"
export type { StandardSchema } from "./schemas/StandardSchema.js"
export type { AnySchema, OutputOf, ResponseSchema, SchemaContext } from "./schemas/AnySchema.js"
