// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export type { AdaptiveTimeoutOptions } from "./index"
export type { AddressPredicate } from "./index"
export type { Admission } from "./index"
export type { AllowOptions } from "./index"
export type { AmbientOptions } from "./index"
export type { AnySchema } from "./index"
export { ApiKey } from "./index"
export type { Applicant } from "./index"
export type { Backend } from "./index"
export type { BackendState } from "./index"
export { Backoff } from "./index"
export type { BalancingStrategy } from "./index"
export { BasicAuth } from "./index"
export { Bearer } from "./index"
export { Body } from "./index"
export type { BodyOptions } from "./index"
export type { BodyPart } from "./index"
export type { BreakerPhase } from "./index"
export type { BreakerState } from "./index"
export type { BudgetOptions } from "./index"
export type { CacheMode } from "./index"
export type { CacheOptions } from "./index"
export type { CacheResult } from "./index"
export type { CallError } from "./index"
export type { CallMethod } from "./index"
export type { CallOptions } from "./index"
export { CircuitBreaker } from "./index"
export type { CircuitBreakerService } from "./index"
export { CircuitOpen } from "./index"
export type { Classification } from "./index"
export type { Client } from "./index"
export type { ClientCache } from "./index"
export type { ClientOptions } from "./index"
export type { ClientState } from "./index"
export type { Codec } from "./index"
export type { CodecContext } from "./index"
export type { Codecs } from "./index"
export type { Coding } from "./index"
export type { CompressOptions } from "./index"
export type { ConcurrencyOptions } from "./index"
export { CookieJar } from "./index"
export type { CookieJarService } from "./index"

export const Courier: $ClientLayers

export type { Credential } from "./index"
export { CredentialProvider } from "./index"
export type { DecodedResponse } from "./index"
export type { DecompressOptions } from "./index"
export type { Dialer } from "./index"
export { DigestAuth } from "./index"
export { Discovery } from "./index"
export type { DiscoveryService } from "./index"
export type { DnsOptions } from "./index"
export type { EncodedBody } from "./index"
export type { ErrorMap } from "./index"
export type { Exchange } from "./index"
export type { ExchangeStep } from "./index"
export { Fetch } from "./index"
export { FetchTransport } from "./index"
export type { FileBody } from "./index"
export type { FileOptions } from "./index"
export { GraphQL } from "./index"
export type { Handler } from "./index"
export { Har } from "./index"
export type { HarEntry } from "./index"
export { HarRecorder } from "./index"
export type { HarRecorderOptions } from "./index"
export type { HeaderRecord } from "./index"
export type { HeadersInput } from "./index"
export type { Health } from "./index"
export { HmacAuth } from "./index"
export type { HostTlsOptions } from "./index"
export { Http } from "./index"
export type { Http2Options } from "./index"
export { HttpCache } from "./index"
export type { HttpCacheService } from "./index"
export { HttpError } from "./index"
export type { HttpEvent } from "./index"

export const HttpLive: effect_Layer.Layer<Http>

export { HttpRateLimiter } from "./index"
export type { HttpRateLimiterService } from "./index"
export { HttpRequest } from "./index"
export { HttpResponse } from "./index"
export { HttpTracer } from "./index"
export type { HttpTracerService } from "./index"
export { JsonArray } from "./index"
export { KeyValueCache } from "./index"
export type { Limit } from "./index"
export type { LimitState } from "./index"
export type { LimiterHints } from "./index"
export { LongPoll } from "./index"
export { LosslessJson } from "./index"
export { MemoryBreaker } from "./index"
export { MemoryCache } from "./index"
export { MemoryCookieJar } from "./index"
export type { Middleware } from "./index"
export type { Multipart } from "./index"
export type { MultipartValue } from "./index"
export { Ndjson } from "./index"
export { OpenApiRuntime } from "./index"
export type { Options } from "./index"
export type { Origin } from "./index"
export type { OutputOf } from "./index"
export { Pages } from "./index"
export type { Params } from "./index"
export type { PartOptions } from "./index"
export type { Pem } from "./index"
export { PlatformClient } from "./index"
export { Poll } from "./index"
export type { PoolOptions } from "./index"
export type { PoolState } from "./index"
export type { Prepared } from "./index"
export type { Problem } from "./index"
export type { Progress } from "./index"
export type { ProxyOptions } from "./index"
export type { ProxyServer } from "./index"
export type { Rate } from "./index"
export type { Reason } from "./index"
export type { Redirect } from "./index"
export type { RedirectOptions } from "./index"
export type { RequestBody } from "./index"
export type { RequestChanges } from "./index"
export { RequestLog } from "./index"
export type { ResponseChanges } from "./index"
export type { ResponseHead } from "./index"
export type { ResponseSchema } from "./index"
export type { RetryOptions } from "./index"
export { RotatingToken } from "./index"
export type { SchemaContext } from "./index"
export type { Secret } from "./index"
export type { Send } from "./index"
export { Signer } from "./index"
export { SlidingWindow } from "./index"
export { Spacing } from "./index"
export { Sse } from "./index"
export type { StandardSchema } from "./index"
export { StaticBackends } from "./index"
export type { StreamMethod } from "./index"
export type { StreamedResponse } from "./index"
export { Telemetry } from "./index"
export { TieredCache } from "./index"
export { TimeoutError } from "./index"
export type { TimeoutOptions } from "./index"
export type { TimeoutPhase } from "./index"
export type { Timings } from "./index"
export type { TlsOptions } from "./index"
export { TokenBucket } from "./index"
export { TokenStore } from "./index"
export type { TokenStoreService } from "./index"
export type { TracedAttempt } from "./index"
export type { TracedCall } from "./index"
export { Transport } from "./index"
export { TransportError } from "./index"
export type { TransportResponse } from "./index"
export type { TransportService } from "./index"
export type { Verdict } from "./index"
export type { WithMethod } from "./index"

declare interface $Absent {
  readonly absent: never
}

declare interface $ClientLayers {
  readonly layer: <const OnCall extends $Infallible = $Infallible, const OnAttempt extends $Infallible = $Infallible>(
    options?: $Plain & $Slots<OnCall, OnAttempt>
  ) => effect_Layer.Layer<Http, never, $MiddlewareContext<OnCall, OnAttempt>>
  readonly layerConfig: <
    const OnCall extends $Infallible = $Infallible,
    const OnAttempt extends $Infallible = $Infallible
  >(
    options: $WithConfigs<$Plain> & $Slots<OnCall, OnAttempt>
  ) => effect_Layer.Layer<Http, effect_Config.ConfigError, $MiddlewareContext<OnCall, OnAttempt>>
}

declare type $ContextOf<Out> = [Out] extends [never]
  ? never
  : [Out] extends [effect_Effect.Effect<unknown, unknown, infer R>]
    ? R
    : never

declare type $Given<List> = $Absent extends List ? never : List

declare type $Infallible = $Absent | $MiddlewareList<never, unknown>

declare type $MiddlewareContext<OnCall, OnAttempt> = $ContextOf<$Outcome<$Given<OnAttempt> | $Given<OnCall>>>

declare type $MiddlewareList<E = never, R = never> = Middleware<E, R> | ReadonlyArray<Middleware<E, R>>

declare type $Opaque =
  | ((...args: never) => unknown)
  | Date
  | Iterable<unknown>
  | URL
  | {
      readonly pipe: unknown
    }

declare type $Outcome<List> =
  List extends ReadonlyArray<infer Item>
    ? $Outcome<Item>
    : List extends (next: never) => (request: never) => infer Out
      ? Out
      : never

declare type $Plain = Omit<ClientOptions, "attemptMiddleware" | "middleware">

declare interface $Slots<OnCall, OnAttempt> {
  readonly attemptMiddleware?: OnAttempt | undefined
  readonly middleware?: OnCall | undefined
}

declare type $WithConfigs<A> =
  | (A extends $Opaque
      ? A
      : A extends object
        ? {
            readonly [Name in keyof A]: $WithConfigs<A[Name]>
          }
        : A)
  | effect_Config.Config<A>
