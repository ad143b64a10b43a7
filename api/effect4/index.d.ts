// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export interface AdaptiveTimeoutOptions {
  readonly ceiling?: effect_Duration.Input | undefined
  readonly floor?: effect_Duration.Input | undefined
  readonly initial?: effect_Duration.Input | undefined
  readonly multiplier?: number | undefined
  readonly percentile?: number | undefined
}

export type AddressPredicate = (
  address: string,
  target: {
    readonly host: string
    readonly isPublic: boolean
    readonly port: number
  }
) => boolean

export type Admission =
  | {
      readonly _tag: "Admitted"
      readonly settle: (health: Health, latencyMs: number, retryAfterMs?: number) => void
    }
  | {
      readonly _tag: "Refused"
      readonly retryInMs: number
    }

export type AllowOptions =
  | "public"
  | AddressPredicate
  | {
      readonly addresses?: "any" | "public" | AddressPredicate | undefined
      readonly denyHosts?: ReadonlyArray<string> | undefined
      readonly hosts?: ReadonlyArray<string> | undefined
    }

export interface AmbientOptions extends Omit<
  Options,
  "baseUrl" | "codecs" | "encoding" | "headers" | "idempotencyHeader" | "idempotencyKey" | "idempotent" | "ok" | "query"
> {
  readonly headers?: Readonly<Record<string, HeadersInput | undefined>> | undefined
  readonly query?: Readonly<Record<string, Params | undefined>> | undefined
}

export interface AnySchema<R = unknown> {
  readonly DecodingServices: R
  readonly EncodingServices: R
  readonly Type: unknown
  readonly ast: {
    readonly _tag: string
  }
}

export namespace ApiKey {
  export type Options<Key = Secret, Where = Origin> = $Origins<Where> & {
    readonly key: Key
  } & (
      | {
          readonly header?: string | undefined
          readonly query?: undefined
        }
      | {
          readonly header?: undefined
          readonly query: string
        }
    )

  export const layer: <Key extends Secret<unknown>, Where extends $LayerOrigin = Origin>(
    options: ApiKey.Options<Key, Where>
  ) => effect_Layer.Layer<never, $ErrorOf<Key | Where>, $ContextOf<Key>>

  export const make: (options: ApiKey.Options) => Credential
}

export interface Applicant {
  readonly backend: string
  chance(): number
  now(): number
  onChange(key: string, from: BreakerPhase, to: BreakerPhase): void
  readonly route?: string | undefined
  readonly send: Send
}

export interface Backend {
  readonly origin: string
  readonly priority?: number | undefined
  readonly weight?: number | undefined
}

export interface BackendState {
  readonly inFlight: number
  readonly limit: number
  readonly origin: string
  readonly queued: number
}

export namespace Backoff {
  export interface Options {
    readonly base?: effect_Duration.Input | undefined
    readonly max?: effect_Duration.Input | undefined
  }

  export const decorrelatedJitter: (options?: Backoff.Options) => effect_Schedule.Schedule<effect_Duration.Duration>

  export const equalJitter: (options?: Backoff.Options) => effect_Schedule.Schedule<effect_Duration.Duration>

  export const fullJitter: (options?: Backoff.Options) => effect_Schedule.Schedule<effect_Duration.Duration>
}

export type BalancingStrategy = "least-loaded" | "random" | "round-robin"

export namespace BasicAuth {
  export interface Options<Username = Secret, Password = Secret, Where = Origin> extends $Origins<Where> {
    readonly password: Password
    readonly username: Username
  }

  export const layer: <
    Username extends Secret<unknown>,
    Password extends Secret<unknown>,
    Where extends $LayerOrigin = Origin
  >(
    options: BasicAuth.Options<Username, Password, Where>
  ) => effect_Layer.Layer<never, $ErrorOf<Password | Username | Where>, $ContextOf<Password | Username>>

  export const make: (options: BasicAuth.Options) => Credential
}

export namespace Bearer {
  export interface Options<Token = Secret, Where = Origin> extends $Origins<Where> {
    readonly token: Token
  }

  export const layer: <Token extends Secret<unknown>, Where extends $LayerOrigin = Origin>(
    options: Bearer.Options<Token, Where>
  ) => effect_Layer.Layer<never, $ErrorOf<Token | Where>, $ContextOf<Token>>

  export const make: (options: Bearer.Options) => Credential
}

export type Body<R = never> =
  $ByteStream<R> | (() => $ByteStream<R>) | ArrayBuffer | ArrayBufferView | Blob | EncodedBody | FileBody | string
export const Body: {
  encode: <S extends AnySchema<never>>(
    schema: S,
    value: $TypeOf<S>,
    options?: {
      readonly contentType?: string | undefined
    }
  ) => EncodedBody
  file: (path: URL | string, options?: FileOptions) => FileBody
  part: <R = never>(content: Body<R> | bigint | boolean | number | object, options?: PartOptions) => BodyPart<R>
}

export type BodyOptions<R = never> = $OneBodyOf<R, undefined>

// Only the type is exported.
export class BodyPart<out R = never> {
  #private
  readonly Context: R
  readonly _tag = "BodyPart"
}

export type BreakerPhase = "closed" | "half-open" | "open"

export interface BreakerState {
  readonly consecutiveFailures: number
  readonly key: string
  readonly probes: number
  readonly retryIn: effect_Duration.Duration
  readonly state: BreakerPhase
}

export interface BudgetOptions {
  readonly max?: number | undefined
  readonly perSecond?: number | undefined
  readonly ratio?: number | undefined
  readonly reserve?: number | undefined
}

export type CacheMode = "default" | "force-cache" | "no-cache" | "no-store" | "only-if-cached" | "reload"

export interface CacheOptions {
  readonly mode?: CacheMode | undefined
  readonly staleIfError?: effect_Duration.Input | undefined
  readonly staleWhileRevalidate?: effect_Duration.Input | undefined
  readonly ttl?: effect_Duration.Input | undefined
}

export type CacheResult = "hit" | "miss" | "none" | "revalidated" | "stale"

export type CallError = CircuitOpen | HttpError | TimeoutError

export type CallMethod<E, R, Before extends ReadonlyArray<unknown> = []> = <
  const Url extends URL | string,
  S extends ResponseSchema | undefined = undefined,
  WithResponse extends boolean | undefined = undefined,
  Errors = unknown,
  const OnCall extends $AnyMiddleware = $AnyMiddleware,
  const OnAttempt extends $AnyMiddleware = $AnyMiddleware,
  BodyR = never
>(
  ...args: [
    ...Before,
    url: Url,
    ...$Arguments<
      Url,
      $AllowsOnlyOneBody<BodyR> & $ResultOptions<S, WithResponse> & $TypedOptions<Errors, OnCall, OnAttempt>
    >
  ]
) => effect_Effect.Effect<
  $Result<S, WithResponse>,
  $ErrorAdded<Errors, $Given<OnAttempt> | $Given<OnCall>> | CallError | E,
  $ContextAdded<Errors, $Given<OnAttempt> | $Given<OnCall>> | $MappedContext<S> | BodyR | R
>

export type CallOptions<R = never> = Omit<Options, "idempotencyKey"> & BodyOptions<R> & $PerCallOptions

export class CircuitBreaker extends $CircuitBreaker_base {}

export interface CircuitBreakerService {
  admit(key: string, applicant: Applicant): effect_Effect.Effect<Admission>
  check(key: string, now: number, onChange?: Applicant["onChange"], applicant?: Applicant): effect_Effect.Effect<number>
  readonly reset: effect_Effect.Effect<void>
  state(now: number): effect_Effect.Effect<ReadonlyArray<BreakerState>>
}

export class CircuitOpen extends $CircuitOpen_base {
  get message(): string
}

export type Classification =
  | Verdict
  | {
      readonly after?: effect_Duration.Input | undefined
      readonly verdict: Verdict
    }
  | undefined

export interface Client<out E = never, out R = never> {
  readonly cache: ClientCache
  readonly charge: (limit: Omit<Limit, "actualCost">) => effect_Effect.Effect<void>
  readonly delete: CallMethod<E, R>
  readonly get: CallMethod<E, R>
  readonly head: CallMethod<E, R>
  readonly options: CallMethod<E, R>
  readonly patch: CallMethod<E, R>
  readonly post: CallMethod<E, R>
  readonly put: CallMethod<E, R>
  readonly request: CallMethod<E, R, [method: string]>
  readonly reset: effect_Effect.Effect<void>
  readonly state: effect_Effect.Effect<ClientState>
  readonly stream: StreamMethod<E, R>
  readonly with: WithMethod<E, R>
}

export interface ClientCache<R = never> {
  readonly clear: effect_Effect.Effect<void, never, R>
  readonly delete: <const Url extends URL | string>(
    url: Url,
    ...options: $Arguments<Url, Options>
  ) => effect_Effect.Effect<void, CallError, R>
}

export type ClientOptions<R = never> = $CoreClientOptions<R> &
  $TransportOptions & {
    readonly transports?: Readonly<Record<string, TransportService | undefined>> | undefined
  }

export interface ClientState {
  readonly backends: ReadonlyArray<BackendState>
  readonly breakers: ReadonlyArray<BreakerState>
  readonly calls: number
  readonly limits: ReadonlyArray<LimitState>
  readonly pools: ReadonlyArray<PoolState>
}

export interface Codec {
  readonly decode?: ((bytes: Uint8Array, context: CodecContext) => unknown) | undefined
  readonly encode?: ((value: unknown, context: CodecContext) => Uint8Array | string) | undefined
}

export interface CodecContext {
  readonly contentType: string
}

export type Codecs = Readonly<Record<string, Codec | undefined>>

export type Coding = "br" | "deflate" | "gzip" | "zstd"

export interface CompressOptions {
  readonly coding?: Coding | undefined
  readonly dictionary?: Uint8Array | undefined
  readonly level?: number | undefined
  readonly threshold?: number | undefined
}

export interface ConcurrencyOptions {
  readonly limit?: number | undefined
  readonly perOrigin?: "adaptive" | number | undefined
  readonly queue?: number | undefined
}

export class CookieJar extends $CookieJar_base {}

export interface CookieJarService {
  header(url: URL): effect_Effect.Effect<effect_Option.Option<string>>
  readonly identity: string
  store(url: URL, setCookies: ReadonlyArray<string>): effect_Effect.Effect<void>
}

export const Courier: $ClientLayers

export interface Credential<Token = unknown> {
  challenge?(
    response: HttpResponse,
    token: Token,
    request: HttpRequest,
    send: Send
  ): effect_Effect.Effect<boolean, unknown>
  readonly kind: string
  observe?(response: HttpResponse, request: HttpRequest): void
  readonly origins: ReadonlyArray<string>
  prepare(request: HttpRequest, send: Send): effect_Effect.Effect<Prepared<Token>, unknown>
  sign(request: HttpRequest, token: Token, send: Send): effect_Effect.Effect<HttpRequest, unknown>
}

export class CredentialProvider extends $CredentialProvider_base {
  static readonly add: <Token, E = never, R = never>(
    credential: Credential<Token> | effect_Effect.Effect<Credential<Token>, E, R>
  ) => effect_Layer.Layer<never, E, Exclude<R, effect_Scope.Scope>>
}

export interface DecodedResponse<A> extends HttpResponse {
  readonly value: A
}

export interface DecompressOptions {
  readonly codings?: ReadonlyArray<Coding> | undefined
  readonly dictionaries?: ReadonlyArray<Uint8Array> | Uint8Array | undefined
}

export type Dialer = (target: {
  readonly host: string
  readonly port: number
  readonly signal: AbortSignal
}) => Promise<object> | object

export namespace DigestAuth {
  export interface Options<Username = Secret, Password = Secret, Where = Origin> extends $Origins<Where> {
    readonly password: Password
    readonly username: Username
  }

  export const layer: <
    Username extends Secret<unknown>,
    Password extends Secret<unknown>,
    Where extends $LayerOrigin = Origin
  >(
    options: DigestAuth.Options<Username, Password, Where>
  ) => effect_Layer.Layer<never, $ErrorOf<Password | Username | Where>, $ContextOf<Password | Username>>

  export const make: (options: DigestAuth.Options) => Credential
}

export class Discovery extends $Discovery_base {
  static readonly add: $Add<DiscoveryService>
}

export interface DiscoveryService {
  readonly backends: effect_Effect.Effect<ReadonlyArray<Backend>, unknown>
  readonly origin: string
  readonly strategy?: BalancingStrategy | undefined
}

export interface DnsOptions {
  readonly family?: 4 | 6 | undefined
  readonly overrides?: Readonly<Record<string, ReadonlyArray<string> | string>> | undefined
  readonly servers?: ReadonlyArray<string> | undefined
  readonly stagger?: effect_Duration.Input | undefined
  readonly ttl?: effect_Duration.Input | undefined
}

export namespace Download {
  export interface Checksum {
    readonly algorithm: string
    readonly digest: string
  }

  export interface Options<C extends $AnyClient | undefined = undefined>
    extends Omit<CallOptions, (typeof $NOT_FOR_DOWNLOADS)[number]>, $ClientOption<C> {
    readonly checksum?: Download.Checksum | undefined
    readonly resume?: boolean | effect_Schedule.Schedule<unknown, CallError> | undefined
  }

  export interface Result {
    readonly bytes: number
    readonly headers: Readonly<Record<string, string>>
    readonly path: string
    readonly resumedFrom: number
  }

  export const toFile: <
    const Url extends URL | string,
    C extends $AnyClient | undefined = undefined,
    Errors = unknown,
    const OnCall extends $AnyMiddleware = $AnyMiddleware,
    const OnAttempt extends $AnyMiddleware = $AnyMiddleware
  >(
    url: Url,
    path: URL | string,
    ...[options]: $Arguments<Url, Download.Options<C> & $TypedOptions<Errors, OnCall, OnAttempt>>
  ) => effect_Effect.Effect<
    Download.Result,
    $AddedError<Errors, $Given<OnAttempt> | $Given<OnCall>> | $ClientError<C> | CallError | DownloadError,
    $AddedContext<Errors, $Given<OnAttempt> | $Given<OnCall>> | $ClientContext<C>
  >
}

export class DownloadError extends $DownloadError_base {
  get message(): string
}

// Only the type is exported.
export class EncodedBody {
  #private
  readonly _tag = "EncodedBody"
}

export type ErrorMap = Partial<Readonly<Record<$StatusKey, ((response: HttpResponse) => unknown) | ResponseSchema>>>

export interface Exchange {
  readonly backend: string
  readonly body: AsyncIterable<Uint8Array> | Uint8Array | undefined
  onEnd(release: () => void): void
  report(step: ExchangeStep): void
  rewind(): boolean
  readonly size: number | undefined
}

export type ExchangeStep = "connected" | "connecting" | "resolved" | "secured" | "sending"

export namespace Fetch {
  export type Fetch = (input: Request | URL | string, init?: RequestInit) => Promise<Response>

  export type Options<C extends $AnyClient | undefined = undefined> = Omit<Options, "dedupe" | "hedge" | "ok"> &
    $ClientOption<C>

  export const make: <C extends $AnyClient | undefined = undefined>(
    options?: Fetch.Options<C>
  ) => effect_Effect.Effect<Fetch.Fetch, never, $ClientContext<C>>
}

export namespace FetchTransport {
  export interface Options {
    readonly credentials?: "include" | "omit" | "same-origin" | undefined
    readonly fetch?: $Fetch | undefined
  }

  export const layer: (options?: FetchTransport.Options) => effect_Layer.Layer<Transport>

  export const make: (options?: FetchTransport.Options) => effect_Effect.Effect<TransportService>
}

// Only the type is exported.
export class FileBody {
  #private
  readonly _tag = "FileBody"
}

export namespace FileCache {
  export interface Options {
    readonly directory: URL | string
    readonly maxBytes?: number | undefined
  }

  export const layer: (options: FileCache.Options) => effect_Layer.Layer<HttpCache>

  export const make: (options: FileCache.Options) => effect_Effect.Effect<HttpCacheService, never, effect_Scope.Scope>
}

export namespace FileCookieJar {
  export interface Options {
    readonly maxCookies?: number | undefined
    readonly path: URL | string
  }

  export const layer: (options: FileCookieJar.Options) => effect_Layer.Layer<CookieJar>

  export const make: (
    options: FileCookieJar.Options
  ) => effect_Effect.Effect<CookieJarService, never, effect_Scope.Scope>
}

export interface FileOptions {
  readonly contentType?: string | undefined
  readonly length?: number | undefined
  readonly offset?: number | undefined
}

export namespace GraphQL {
  export type Document<Data = unknown, Variables = Readonly<Record<string, unknown>>> =
    | ($Typed<Data, Variables> &
        (
          | {
              readonly definitions: ReadonlyArray<unknown>
            }
          | {
              readonly length: number
            }
        ))
    | string

  export class GraphQLError<A = unknown, Detail = never> extends $GraphQLError_base<$Fields<Detail>> {
    constructor(fields: $Fields<Detail>, data?: A)
    #private
    get data(): A | undefined
    get message(): string
  }

  export interface Issue<Detail = never> {
    readonly detail: Detail | undefined
    readonly extensions: Readonly<Record<string, unknown>>
    readonly locations: ReadonlyArray<{
      readonly column: number
      readonly line: number
    }>
    readonly message: string
    readonly path: ReadonlyArray<number | string>
  }

  export type Method<Kind extends "effect" | "stream"> = <
    const Url extends URL | string,
    Data = unknown,
    Variables = Readonly<Record<string, unknown>>,
    S extends ResponseSchema | undefined = undefined,
    D extends ResponseSchema | undefined = undefined,
    IsPartial extends boolean | undefined = undefined,
    C extends $AnyClient | undefined = undefined,
    Errors = unknown,
    const OnCall extends $AnyMiddleware = $AnyMiddleware,
    const OnAttempt extends $AnyMiddleware = $AnyMiddleware
  >(
    url: Url,
    document: GraphQL.Document<Data, Variables>,
    ...options: $Arguments$2<
      Url,
      Variables,
      (Kind extends "stream" ? GraphQL.SubscribeOptions : GraphQL.Options) &
        $ReadOptions<S, D, IsPartial> &
        $TypedOptions<Errors, OnCall, OnAttempt> &
        $ClientOption<C>
    >
  ) => $Outcome$2<
    Kind,
    $Value<$Decoded<S, Data>, $Decoded<D, never>, IsPartial>,
    | $ClientError<C>
    | $Fails<Errors, OnCall, OnAttempt>
    | CallError
    | GraphQL.GraphQLError<$Decoded<S, Data>, $Decoded<D, never>>,
    $ClientContext<C> | $MappedContext<D | S> | $Needs<Errors, OnCall, OnAttempt>
  >

  export type Options = Omit<CallOptions, "body" | "form" | "json" | "multipart"> & {
    readonly extensions?: Readonly<Record<string, unknown>> | undefined
    readonly operationName?: string | undefined
  }

  export interface Result<Data, Detail = never> {
    readonly data: Data
    readonly errors: ReadonlyArray<GraphQL.Issue<Detail>>
    readonly extensions: Readonly<Record<string, unknown>>
  }

  export type SubscribeOptions = GraphQL.Options & Pick<Sse.Options, "firstEvent" | "maxEventBytes" | "reconnect">

  export const request: GraphQL.Method<"effect">

  export const subscribe: GraphQL.Method<"stream">
}

export type Handler<E = never, R = never> = (
  request: HttpRequest
) => effect_Effect.Effect<HttpResponse, CallError | E, R>

export const Har: effect_Schema.Struct<{
  readonly log: effect_Schema.Struct<{
    readonly _cassette: effect_Schema.decodeTo<
      effect_Schema.optional<effect_Schema.toType<effect_Schema.Codec<number, number | string, never, never>>>,
      effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<number, number | string, never, never>>>,
      never,
      never
    >
    readonly comment: effect_Schema.decodeTo<
      effect_Schema.optional<effect_Schema.toType<effect_Schema.Codec<string, string, never, never>>>,
      effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<string, string, never, never>>>,
      never,
      never
    >
    readonly creator: effect_Schema.decodeTo<
      effect_Schema.toType<
        effect_Schema.Codec<
          {
            readonly name: string
            readonly version: string
          },
          {
            readonly name: string
            readonly version: string
          },
          never,
          never
        >
      >,
      effect_Schema.optional<
        effect_Schema.NullOr<
          effect_Schema.Codec<
            {
              readonly name: string
              readonly version: string
            },
            {
              readonly name: string
              readonly version: string
            },
            never,
            never
          >
        >
      >,
      never,
      never
    >
    readonly entries: effect_Schema.$Array<
      effect_Schema.Struct<{
        readonly cache: effect_Schema.decodeTo<
          effect_Schema.toType<effect_Schema.Codec<object, object, never, never>>,
          effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<object, object, never, never>>>,
          never,
          never
        >
        readonly request: effect_Schema.Struct<{
          readonly bodySize: effect_Schema.decodeTo<
            effect_Schema.toType<effect_Schema.Codec<number, number | string, never, never>>,
            effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<number, number | string, never, never>>>,
            never,
            never
          >
          readonly cookies: effect_Schema.decodeTo<
            effect_Schema.toType<
              effect_Schema.Codec<
                readonly {
                  readonly name: string
                  readonly value: string
                }[],
                readonly {
                  readonly name: string
                  readonly value?: number | string | null | undefined
                }[],
                never,
                never
              >
            >,
            effect_Schema.optional<
              effect_Schema.NullOr<
                effect_Schema.Codec<
                  readonly {
                    readonly name: string
                    readonly value: string
                  }[],
                  readonly {
                    readonly name: string
                    readonly value?: number | string | null | undefined
                  }[],
                  never,
                  never
                >
              >
            >,
            never,
            never
          >
          readonly headers: effect_Schema.decodeTo<
            effect_Schema.toType<
              effect_Schema.Codec<
                readonly {
                  readonly name: string
                  readonly value: string
                }[],
                readonly {
                  readonly name: string
                  readonly value?: number | string | null | undefined
                }[],
                never,
                never
              >
            >,
            effect_Schema.optional<
              effect_Schema.NullOr<
                effect_Schema.Codec<
                  readonly {
                    readonly name: string
                    readonly value: string
                  }[],
                  readonly {
                    readonly name: string
                    readonly value?: number | string | null | undefined
                  }[],
                  never,
                  never
                >
              >
            >,
            never,
            never
          >
          readonly headersSize: effect_Schema.decodeTo<
            effect_Schema.toType<effect_Schema.Codec<number, number | string, never, never>>,
            effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<number, number | string, never, never>>>,
            never,
            never
          >
          readonly httpVersion: effect_Schema.decodeTo<
            effect_Schema.toType<effect_Schema.Codec<string, string, never, never>>,
            effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<string, string, never, never>>>,
            never,
            never
          >
          readonly method: effect_Schema.NonEmptyString
          readonly postData: effect_Schema.decodeTo<
            effect_Schema.optional<
              effect_Schema.toType<
                effect_Schema.Codec<
                  {
                    readonly _encoding?: string | undefined
                    readonly comment?: string | undefined
                    readonly mimeType: string
                    readonly params?:
                      | readonly {
                          readonly name: string
                          readonly value: string
                        }[]
                      | undefined
                    readonly text?: string | undefined
                  },
                  {
                    readonly _encoding?: string | null | undefined
                    readonly comment?: string | null | undefined
                    readonly mimeType?: string | null | undefined
                    readonly params?:
                      | readonly {
                          readonly name: string
                          readonly value?: number | string | null | undefined
                        }[]
                      | null
                      | undefined
                    readonly text?: string | null | undefined
                  },
                  never,
                  never
                >
              >
            >,
            effect_Schema.optional<
              effect_Schema.NullOr<
                effect_Schema.Codec<
                  {
                    readonly _encoding?: string | undefined
                    readonly comment?: string | undefined
                    readonly mimeType: string
                    readonly params?:
                      | readonly {
                          readonly name: string
                          readonly value: string
                        }[]
                      | undefined
                    readonly text?: string | undefined
                  },
                  {
                    readonly _encoding?: string | null | undefined
                    readonly comment?: string | null | undefined
                    readonly mimeType?: string | null | undefined
                    readonly params?:
                      | readonly {
                          readonly name: string
                          readonly value?: number | string | null | undefined
                        }[]
                      | null
                      | undefined
                    readonly text?: string | null | undefined
                  },
                  never,
                  never
                >
              >
            >,
            never,
            never
          >
          readonly queryString: effect_Schema.decodeTo<
            effect_Schema.toType<
              effect_Schema.Codec<
                readonly {
                  readonly name: string
                  readonly value: string
                }[],
                readonly {
                  readonly name: string
                  readonly value?: number | string | null | undefined
                }[],
                never,
                never
              >
            >,
            effect_Schema.optional<
              effect_Schema.NullOr<
                effect_Schema.Codec<
                  readonly {
                    readonly name: string
                    readonly value: string
                  }[],
                  readonly {
                    readonly name: string
                    readonly value?: number | string | null | undefined
                  }[],
                  never,
                  never
                >
              >
            >,
            never,
            never
          >
          readonly url: effect_Schema.String
        }>
        readonly response: effect_Schema.Struct<{
          readonly _failure: effect_Schema.decodeTo<
            effect_Schema.optional<
              effect_Schema.toType<
                effect_Schema.Codec<
                  {
                    readonly code: string
                    readonly message: string
                    readonly reason?:
                      "Blocked" | "Closed" | "InvalidRequest" | "Network" | "Proxy" | "Redirect" | "Tls" | undefined
                    readonly sent: boolean
                    readonly transient?: boolean | undefined
                  },
                  {
                    readonly code: string
                    readonly message: string
                    readonly reason?:
                      | "Blocked"
                      | "Closed"
                      | "InvalidRequest"
                      | "Network"
                      | "Proxy"
                      | "Redirect"
                      | "Tls"
                      | null
                      | undefined
                    readonly sent: boolean
                    readonly transient?: boolean | null | undefined
                  },
                  never,
                  never
                >
              >
            >,
            effect_Schema.optional<
              effect_Schema.NullOr<
                effect_Schema.Codec<
                  {
                    readonly code: string
                    readonly message: string
                    readonly reason?:
                      "Blocked" | "Closed" | "InvalidRequest" | "Network" | "Proxy" | "Redirect" | "Tls" | undefined
                    readonly sent: boolean
                    readonly transient?: boolean | undefined
                  },
                  {
                    readonly code: string
                    readonly message: string
                    readonly reason?:
                      | "Blocked"
                      | "Closed"
                      | "InvalidRequest"
                      | "Network"
                      | "Proxy"
                      | "Redirect"
                      | "Tls"
                      | null
                      | undefined
                    readonly sent: boolean
                    readonly transient?: boolean | null | undefined
                  },
                  never,
                  never
                >
              >
            >,
            never,
            never
          >
          readonly _trailers: effect_Schema.decodeTo<
            effect_Schema.optional<
              effect_Schema.toType<
                effect_Schema.Codec<
                  readonly {
                    readonly name: string
                    readonly value: string
                  }[],
                  readonly {
                    readonly name: string
                    readonly value?: number | string | null | undefined
                  }[],
                  never,
                  never
                >
              >
            >,
            effect_Schema.optional<
              effect_Schema.NullOr<
                effect_Schema.Codec<
                  readonly {
                    readonly name: string
                    readonly value: string
                  }[],
                  readonly {
                    readonly name: string
                    readonly value?: number | string | null | undefined
                  }[],
                  never,
                  never
                >
              >
            >,
            never,
            never
          >
          readonly bodySize: effect_Schema.decodeTo<
            effect_Schema.toType<effect_Schema.Codec<number, number | string, never, never>>,
            effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<number, number | string, never, never>>>,
            never,
            never
          >
          readonly content: effect_Schema.decodeTo<
            effect_Schema.toType<
              effect_Schema.Codec<
                {
                  readonly _chunks?: readonly number[] | undefined
                  readonly _wire?:
                    | {
                        readonly base64: string
                        readonly sha256: string
                      }
                    | undefined
                  readonly comment?: string | undefined
                  readonly encoding?: string | undefined
                  readonly mimeType: string
                  readonly size: number
                  readonly text?: string | undefined
                },
                {
                  readonly _chunks?: readonly (number | string)[] | null | undefined
                  readonly _wire?:
                    | {
                        readonly base64: string
                        readonly sha256: string
                      }
                    | null
                    | undefined
                  readonly comment?: string | null | undefined
                  readonly encoding?: string | null | undefined
                  readonly mimeType?: string | null | undefined
                  readonly size?: number | string | null | undefined
                  readonly text?: string | null | undefined
                },
                never,
                never
              >
            >,
            effect_Schema.optional<
              effect_Schema.NullOr<
                effect_Schema.Codec<
                  {
                    readonly _chunks?: readonly number[] | undefined
                    readonly _wire?:
                      | {
                          readonly base64: string
                          readonly sha256: string
                        }
                      | undefined
                    readonly comment?: string | undefined
                    readonly encoding?: string | undefined
                    readonly mimeType: string
                    readonly size: number
                    readonly text?: string | undefined
                  },
                  {
                    readonly _chunks?: readonly (number | string)[] | null | undefined
                    readonly _wire?:
                      | {
                          readonly base64: string
                          readonly sha256: string
                        }
                      | null
                      | undefined
                    readonly comment?: string | null | undefined
                    readonly encoding?: string | null | undefined
                    readonly mimeType?: string | null | undefined
                    readonly size?: number | string | null | undefined
                    readonly text?: string | null | undefined
                  },
                  never,
                  never
                >
              >
            >,
            never,
            never
          >
          readonly cookies: effect_Schema.decodeTo<
            effect_Schema.toType<
              effect_Schema.Codec<
                readonly {
                  readonly name: string
                  readonly value: string
                }[],
                readonly {
                  readonly name: string
                  readonly value?: number | string | null | undefined
                }[],
                never,
                never
              >
            >,
            effect_Schema.optional<
              effect_Schema.NullOr<
                effect_Schema.Codec<
                  readonly {
                    readonly name: string
                    readonly value: string
                  }[],
                  readonly {
                    readonly name: string
                    readonly value?: number | string | null | undefined
                  }[],
                  never,
                  never
                >
              >
            >,
            never,
            never
          >
          readonly headers: effect_Schema.decodeTo<
            effect_Schema.toType<
              effect_Schema.Codec<
                readonly {
                  readonly name: string
                  readonly value: string
                }[],
                readonly {
                  readonly name: string
                  readonly value?: number | string | null | undefined
                }[],
                never,
                never
              >
            >,
            effect_Schema.optional<
              effect_Schema.NullOr<
                effect_Schema.Codec<
                  readonly {
                    readonly name: string
                    readonly value: string
                  }[],
                  readonly {
                    readonly name: string
                    readonly value?: number | string | null | undefined
                  }[],
                  never,
                  never
                >
              >
            >,
            never,
            never
          >
          readonly headersSize: effect_Schema.decodeTo<
            effect_Schema.toType<effect_Schema.Codec<number, number | string, never, never>>,
            effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<number, number | string, never, never>>>,
            never,
            never
          >
          readonly httpVersion: effect_Schema.decodeTo<
            effect_Schema.toType<effect_Schema.Codec<string, string, never, never>>,
            effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<string, string, never, never>>>,
            never,
            never
          >
          readonly redirectURL: effect_Schema.decodeTo<
            effect_Schema.toType<effect_Schema.Codec<string, string, never, never>>,
            effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<string, string, never, never>>>,
            never,
            never
          >
          readonly status: effect_Schema.Union<readonly [effect_Schema.Number, effect_Schema.NumberFromString]>
          readonly statusText: effect_Schema.decodeTo<
            effect_Schema.toType<effect_Schema.Codec<string, string, never, never>>,
            effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<string, string, never, never>>>,
            never,
            never
          >
        }>
        readonly startedDateTime: effect_Schema.decodeTo<
          effect_Schema.toType<effect_Schema.Codec<string, string, never, never>>,
          effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<string, string, never, never>>>,
          never,
          never
        >
        readonly time: effect_Schema.decodeTo<
          effect_Schema.toType<effect_Schema.Codec<number, number, never, never>>,
          effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<number, number, never, never>>>,
          never,
          never
        >
        readonly timings: effect_Schema.decodeTo<
          effect_Schema.toType<
            effect_Schema.Codec<
              {
                readonly blocked: number
                readonly connect: number
                readonly dns: number
                readonly receive: number
                readonly send: number
                readonly ssl: number
                readonly wait: number
              },
              {
                readonly blocked?: number | string | null | undefined
                readonly connect?: number | string | null | undefined
                readonly dns?: number | string | null | undefined
                readonly receive?: number | null | undefined
                readonly send?: number | null | undefined
                readonly ssl?: number | string | null | undefined
                readonly wait?: number | null | undefined
              },
              never,
              never
            >
          >,
          effect_Schema.optional<
            effect_Schema.NullOr<
              effect_Schema.Codec<
                {
                  readonly blocked: number
                  readonly connect: number
                  readonly dns: number
                  readonly receive: number
                  readonly send: number
                  readonly ssl: number
                  readonly wait: number
                },
                {
                  readonly blocked?: number | string | null | undefined
                  readonly connect?: number | string | null | undefined
                  readonly dns?: number | string | null | undefined
                  readonly receive?: number | null | undefined
                  readonly send?: number | null | undefined
                  readonly ssl?: number | string | null | undefined
                  readonly wait?: number | null | undefined
                },
                never,
                never
              >
            >
          >,
          never,
          never
        >
      }>
    >
    readonly version: effect_Schema.decodeTo<
      effect_Schema.toType<effect_Schema.Codec<string, string, never, never>>,
      effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<string, string, never, never>>>,
      never,
      never
    >
  }>
}>
export type Har = typeof Har.Type

export type HarEntry = typeof $Entry.Type

export class HarRecorder extends $HarRecorder_base {
  static readonly entries: effect_Stream.Stream<HarEntry, never, HarRecorder>
  static readonly har: effect_Effect.Effect<Har, never, HarRecorder>
  static layer(options?: HarRecorderOptions): effect_Layer.Layer<HarRecorder>
  static readonly reset: effect_Effect.Effect<void, never, HarRecorder>
}

export interface HarRecorderOptions {
  readonly maxBodyBytes?: number | undefined
  readonly maxEntries?: number | undefined
}

export type HeaderRecord = Readonly<Record<string, string>>

export type HeadersInput = Iterable<readonly [string, $HeaderInput]> | Readonly<Record<string, $HeaderInput>>

export type Health = "failure" | "ignored" | "success"

export namespace HmacAuth {
  export interface Options<Key = Secret, Where = Origin> extends $Origins<Where> {
    readonly algorithm?: "sha1" | "sha256" | "sha384" | "sha512" | undefined
    readonly encoding?: "base64" | "hex" | undefined
    readonly format?: ((signature: string, timestamp: string) => string) | undefined
    readonly includeBody?: boolean | undefined
    readonly secret: Key
    readonly secretEncoding?: "base64" | "hex" | "utf8" | undefined
    readonly signatureHeader?: string | undefined
    readonly text?: ((parts: HmacAuth.Parts) => HmacAuth.Text) | undefined
    readonly timestamp?: ((now: Date) => string) | undefined
    readonly timestampHeader?: false | string | undefined
  }

  export interface Parts {
    readonly body: Uint8Array
    readonly headers: HeaderRecord
    readonly method: string
    readonly timestamp: string
    readonly url: URL
  }

  export type Text = ReadonlyArray<Uint8Array | string> | Uint8Array | string

  export const layer: <Key extends Secret<unknown>, Where extends $LayerOrigin = Origin>(
    options: HmacAuth.Options<Key, Where>
  ) => effect_Layer.Layer<never, $ErrorOf<Key | Where>, $ContextOf<Key>>

  export const make: (options: HmacAuth.Options) => Credential
}

export interface HostTlsOptions {
  readonly ca?: Pem | ReadonlyArray<Pem> | undefined
  readonly cert?: Pem | undefined
  readonly insecure?: boolean | undefined
  readonly key?: Pem | undefined
  readonly legacyRenegotiation?: boolean | undefined
  readonly minVersion?: "TLSv1.2" | "TLSv1.3" | undefined
  readonly passphrase?: effect_Redacted.Redacted | string | undefined
  readonly pfx?:
    | Uint8Array
    | effect_Redacted.Redacted<Uint8Array>
    | {
        readonly file: URL | string
      }
    | undefined
  readonly pins?: ReadonlyArray<string> | false | string | undefined
  readonly serverName?: string | undefined
}

export class Http extends $Http_base {
  static readonly cache: ClientCache<Http>
  static readonly charge: (...args: Parameters<Client["charge"]>) => effect_Effect.Effect<void, never, Http>
  static readonly delete: CallMethod<never, Http>
  static readonly get: CallMethod<never, Http>
  static readonly head: CallMethod<never, Http>
  static readonly options: CallMethod<never, Http>
  static readonly patch: CallMethod<never, Http>
  static readonly post: CallMethod<never, Http>
  static readonly put: CallMethod<never, Http>
  static readonly request: CallMethod<never, Http, [method: string]>
  static readonly reset: effect_Effect.Effect<void, never, Http>
  static readonly state: effect_Effect.Effect<ClientState, never, Http>
  static readonly stream: StreamMethod<never, Http>
  static readonly with: WithMethod<never, never, Http>
  static readonly withDeadline: {
    <A, E, R>(effect: effect_Effect.Effect<A, E, R>, duration: effect_Duration.Input): effect_Effect.Effect<A, E, R>
    (duration: effect_Duration.Input): <A, E, R>(effect: effect_Effect.Effect<A, E, R>) => effect_Effect.Effect<A, E, R>
  }
  static readonly withOptions: {
    <A, E, R>(effect: effect_Effect.Effect<A, E, R>, options: AmbientOptions): effect_Effect.Effect<A, E, R>
    (options: AmbientOptions): <A, E, R>(effect: effect_Effect.Effect<A, E, R>) => effect_Effect.Effect<A, E, R>
  }
  static readonly withoutDeadline: <A, E, R>(effect: effect_Effect.Effect<A, E, R>) => effect_Effect.Effect<A, E, R>
}

export interface Http2Options {
  readonly onPush?: ((response: HttpResponse) => unknown) | undefined
  readonly pingInterval?: effect_Duration.Input | undefined
  readonly pingTimeout?: effect_Duration.Input | undefined
  readonly priorKnowledge?: boolean | undefined
}

export class HttpCache extends $HttpCache_base {}

export interface HttpCacheService {
  readonly clear: effect_Effect.Effect<void, unknown>
  delete(key: string): effect_Effect.Effect<void, unknown>
  get(key: string): effect_Effect.Effect<effect_Option.Option<Uint8Array>, unknown>
  readonly patienceMs?: number | undefined
  set(key: string, entry: Uint8Array, ttlMs: number): effect_Effect.Effect<void, unknown>
}

export class HttpError extends $HttpError_base {
  get message(): string
  get undecodedResponse(): HttpResponse | undefined
}

export type HttpEvent = $EventDetail & {
  readonly method: string
  readonly tags: Readonly<Record<string, string>>
  readonly url: string
}

export const HttpLive: effect_Layer.Layer<Http>

export class HttpRateLimiter extends $HttpRateLimiter_base {
  static readonly add: $Add<HttpRateLimiterService>
}

export interface HttpRateLimiterService {
  adjust(rate: Rate, cost: number, agoMs: number, now: number, hints?: LimiterHints): effect_Effect.Effect<void>
  pause?(key: string, ms: number): effect_Effect.Effect<void>
  pausedFor?(key: string, hints?: LimiterHints): effect_Effect.Effect<number>
  rates(url: URL): ReadonlyArray<Rate>
  remaining?(rate: Rate, now: number): effect_Effect.Effect<number>
  readonly reset: effect_Effect.Effect<void>
  take(rate: Rate, cost: number, now: number, hints?: LimiterHints): effect_Effect.Effect<number>
  waitFor(rate: Rate, cost: number, now: number, hints?: LimiterHints): effect_Effect.Effect<number>
}

export interface HttpRequest extends $OfCall {
  readonly attempt: number
  readonly body: RequestBody
  readonly deadline: number
  readonly headers: HeaderRecord
  readonly method: string
  readonly tags: Readonly<Record<string, string>>
  readonly url: URL
}
export const HttpRequest: {
  readonly modify: $Change<[changes: RequestChanges]>
  readonly remaining: (request: HttpRequest) => number
  readonly setHeader: $Change<[name: string, value: effect_Redacted.Redacted | string | undefined]>
  readonly setHeaders: $Change<[headers: Readonly<Record<string, effect_Redacted.Redacted | string | undefined>>]>
  readonly setQuery: $Change<[name: string, value: effect_Redacted.Redacted | string | undefined]>
}

export interface HttpResponse extends ResponseHead {
  readonly bytes: Uint8Array
  readonly decode: <S extends ResponseSchema>(
    schema: S
  ) => effect_Effect.Effect<OutputOf<S>, HttpError, SchemaContext<S>>
  readonly json: effect_Effect.Effect<unknown, HttpError>
  readonly text: effect_Effect.Effect<string>
  readonly trailers: HeaderRecord
  readonly truncated: boolean
}
export const HttpResponse: {
  readonly make: (init?: ResponseChanges) => HttpResponse
  readonly match: {
    <Response extends ResponseHead, const C extends $Cases<Response>>(response: Response, cases: C): $Matched<C>
    <const C extends $Cases<HttpResponse>>(cases: C): (response: HttpResponse) => $Matched<C>
  }
  readonly modify: {
    (response: HttpResponse, changes: ResponseChanges): HttpResponse
    (changes: ResponseChanges): (response: HttpResponse) => HttpResponse
  }
}

export class HttpTracer extends $HttpTracer_base {
  static readonly add: $Add<HttpTracerService>
}

export interface HttpTracerService {
  attempt?<E, R>(
    request: HttpRequest,
    attempt: TracedAttempt,
    next: (request: HttpRequest) => effect_Effect.Effect<HttpResponse, E, R>
  ): effect_Effect.Effect<HttpResponse, E, R>
  call?<E, R>(call: TracedCall, run: effect_Effect.Effect<HttpResponse, E, R>): effect_Effect.Effect<HttpResponse, E, R>
  event?(event: HttpEvent): unknown
}

export namespace JsonArray {
  export interface Options {
    readonly at?: ReadonlyArray<number | string> | string | undefined
    readonly maxItemBytes?: number | undefined
    readonly resume?: boolean | effect_Schedule.Schedule<unknown, CallError> | undefined
  }

  export const stream: $StreamOf<"values", JsonArray.Options>
}

export namespace KeyValueCache {
  export interface Options {
    readonly maxBytes?: number | undefined
    readonly prefix?: string | undefined
  }

  export const layer: (
    options?: KeyValueCache.Options
  ) => effect_Layer.Layer<HttpCache, never, effect_KeyValueStore.KeyValueStore>

  export const make: (
    options?: KeyValueCache.Options
  ) => effect_Effect.Effect<HttpCacheService, never, effect_KeyValueStore.KeyValueStore>
}

export interface Limit {
  readonly actualCost?:
    ((response: HttpResponse) => effect_Effect.Effect<number | undefined, unknown> | number | undefined) | undefined
  readonly cost?: number | undefined
  readonly key: string
  readonly limit: number
  readonly per: effect_Duration.Input
}

export interface LimitState {
  readonly key: string
  readonly queued: number
  readonly remaining?: number | undefined
  readonly retryIn: effect_Duration.Duration
  readonly source: "limit" | "server"
}

export interface LimiterHints {
  readonly patienceMs: number
  readonly queuedCost: number
}

export namespace LongPoll {
  export interface Options {
    readonly etag?: string | undefined
    readonly interval?: effect_Duration.Input | undefined
    readonly reconnect?: boolean | effect_Schedule.Schedule<unknown, CallError> | undefined
    readonly wait?: effect_Duration.Input | undefined
  }

  export const stream: <
    const Url extends URL | string,
    S extends ResponseSchema | undefined = undefined,
    WithResponse extends boolean | undefined = undefined,
    C extends $AnyClient | undefined = undefined,
    Errors = unknown,
    const OnCall extends $AnyMiddleware = $AnyMiddleware,
    const OnAttempt extends $AnyMiddleware = $AnyMiddleware,
    BodyR = never
  >(
    url: Url,
    ...options: $Arguments<
      Url,
      $AllowsOnlyOneBody<BodyR> &
        $ResultOptions<S, WithResponse> &
        $TypedOptions<Errors, OnCall, OnAttempt> &
        $ClientOption<C> &
        LongPoll.Options
    >
  ) => effect_Stream.Stream<
    $Result<S, WithResponse>,
    $ClientError<C> | $Fails$3<Errors, OnCall, OnAttempt> | CallError,
    $ClientContext<C> | $MappedContext<S> | $Needs$3<Errors, OnCall, OnAttempt> | BodyR
  >
}

export namespace LosslessJson {
  export const Decimal: effect_Schema.Codec<effect_BigDecimal.BigDecimal, LosslessJson.JsonNumber>

  export const Integer: effect_Schema.Codec<bigint, LosslessJson.JsonNumber>

  export type JsonNumber = bigint | effect_BigDecimal.BigDecimal | number

  export const Rounded: effect_Schema.Codec<number, LosslessJson.JsonNumber>

  export const codecs: Codecs

  export const parse: (text: string) => unknown

  export const stringify: (value: unknown) => string
}

export namespace MemoryBreaker {
  export interface HealthCheck {
    readonly interval?: effect_Duration.Input | undefined
    readonly url: ((backend: string) => string | undefined) | string
  }

  export interface Options extends $BreakerOptions {
    readonly health?: MemoryBreaker.HealthCheck | undefined
  }

  export const layer: (options?: MemoryBreaker.Options) => effect_Layer.Layer<CircuitBreaker>

  export const make: (
    options?: MemoryBreaker.Options
  ) => effect_Effect.Effect<CircuitBreakerService, never, effect_Scope.Scope>
}

export namespace MemoryCache {
  export interface Options {
    readonly maxBytes?: number | undefined
    readonly maxEntryBytes?: number | undefined
  }

  export const layer: (options?: MemoryCache.Options) => effect_Layer.Layer<HttpCache>

  export const make: (options?: MemoryCache.Options) => HttpCacheService
}

export namespace MemoryCookieJar {
  export interface Options {
    readonly maxCookies?: number | undefined
  }

  export const layer: (options?: MemoryCookieJar.Options) => effect_Layer.Layer<CookieJar>

  export const make: (options?: MemoryCookieJar.Options) => effect_Effect.Effect<CookieJarService>
}

export type Middleware<E = never, R = never> = (next: Handler) => Handler<E, R>

export type Multipart<R = never> =
  | FormData
  | Readonly<Record<string, MultipartValue<R>>>
  | ReadonlyArray<readonly [name: string, value: MultipartValue<R>]>

export type MultipartValue<R = never> =
  | $PartValue<R>
  | ReadonlyArray<$PartValue<R> | null | undefined>
  | effect_Option.Option<$PartValue<R>>
  | null
  | undefined

export namespace Ndjson {
  export interface Options {
    readonly maxLineBytes?: number | undefined
    readonly mediaTypes?: "any" | ReadonlyArray<string> | undefined
  }

  export const stream: $StreamOf<"values", Ndjson.Options>
}

export namespace OpenApiRuntime {
  export const BigInteger: effect_Schema.Codec<bigint, bigint | number>

  export interface Checks {
    readonly enum?: ReadonlyArray<unknown>
    readonly exclusiveMaximum?: number
    readonly exclusiveMinimum?: number
    readonly format?: string
    readonly maxItems?: number
    readonly maxLength?: number
    readonly maxProperties?: number
    readonly maximum?: number
    readonly minItems?: number
    readonly minLength?: number
    readonly minProperties?: number
    readonly minimum?: number
    readonly multipleOf?: number
    readonly pattern?: string
    readonly uniqueItems?: boolean
  }

  export const DateTime: effect_Schema.Codec<Date, string>

  export const Double: effect_Schema.Codec<number, bigint | number>

  export type EventsMethod<Args, A, E = never> = (
    ...args: $Arguments$3<Args, OpenApiRuntime.MethodOptions & Sse.Options>
  ) => effect_Stream.Stream<Sse.Event<A>, CallError | E>

  export type LayerOptions = Options

  export type LinesMethod<Args, A, E = never> = (
    ...args: $Arguments$3<Args, OpenApiRuntime.MethodOptions & Ndjson.Options>
  ) => effect_Stream.Stream<A, CallError | E>

  export interface Method<Args, A, E = never> {
    (
      args: Args,
      options: OpenApiRuntime.MethodOptions & {
        readonly raw: true
      }
    ): effect_Effect.Effect<HttpResponse, CallError | E>
    (
      args: Args,
      options: OpenApiRuntime.MethodOptions & {
        readonly response: true
      }
    ): effect_Effect.Effect<DecodedResponse<A>, CallError | E>
    (...args: $Arguments$3<Args, OpenApiRuntime.MethodOptions>): effect_Effect.Effect<A, CallError | E>
  }

  export type MethodOptions = Omit<CallOptions, "ok" | $BodyKind>

  export type Model<A> = effect_Schema.Codec<A, unknown>

  export type OneBody<Bodies> = {
    [Kind in keyof Bodies]-?: Pick<Bodies, Kind> & Partial<Readonly<Record<Exclude<keyof Bodies, Kind>, undefined>>>
  }[keyof Bodies]

  export interface Operation {
    readonly accept?: string
    readonly args?: $AnyEffectSchema
    readonly baseUrl?: string
    readonly contentTypes?: Partial<Readonly<Record<$BodyKind, string>>>
    readonly data?: $AnyEffectSchema
    readonly errors?: Readonly<Record<string, readonly [tag: string, body: $Reading]>>
    readonly lossless?: boolean
    readonly method: string
    readonly name: string
    readonly path: string
    readonly servers?: ReadonlyArray<string>
    readonly styles?: Partial<Readonly<Record<$BodyKind | $Location, Readonly<Record<string, $Style>>>>>
    readonly success?: Readonly<Record<string, $Reading>>
    readonly variants?: ReadonlyArray<readonly [contentTypes: ReadonlyArray<string>, args: $AnyEffectSchema]>
  }

  export type { HttpResponse as Response } from "./index"

  export type Scheme<Secrets extends string, Default> = <
    Given extends Readonly<Record<Secrets, Secret<unknown>>> & $Where<Default>
  >(
    options: Given
  ) => effect_Layer.Layer<never, $ErrorOf<Given[keyof Given]>, $ContextOf<Given[Secrets]>>

  export class StatusError<Tag extends string = string, Body = unknown> extends effect_Data.Error<{
    message: string
  }> {
    constructor(tag: Tag, body: Body, response: HttpResponse)
    #private
    readonly _tag: Tag
    readonly body: Body
    get response(): HttpResponse
    readonly status: number
  }

  export type Upload = Body | BodyPart
  export const Upload: effect_Schema.Codec<OpenApiRuntime.Upload>

  export const anyOf: $Choice

  export const apiKey: <Default extends string | undefined>(
    origin: Default,
    place:
      | {
          readonly cookie: string
        }
      | {
          readonly header: string
        }
      | {
          readonly query: string
        }
  ) => OpenApiRuntime.Scheme<"key", Default>

  export const basic: $Factory<"password" | "username">

  export const bearer: $Factory<"token">

  export const check: <A, I>(
    schema: effect_Schema.Codec<A, I>,
    ...checks: ReadonlyArray<OpenApiRuntime.Checks>
  ) => effect_Schema.Codec<A, I>

  export const digest: $Factory<"password" | "username">

  export const discriminated: <const Cases extends ReadonlyArray<$Case>>(
    key: string,
    cases: Cases
  ) => OpenApiRuntime.Model<Cases[number]["schema"]["Type"]>

  export const events: <Args, A, E>(
    client: Client,
    operation: OpenApiRuntime.Operation
  ) => OpenApiRuntime.EventsMethod<Args, A, E>

  export const lines: <Args, A, E>(
    client: Client,
    operation: OpenApiRuntime.Operation
  ) => OpenApiRuntime.LinesMethod<Args, A, E>

  export const method: <Args, A, E>(
    client: Client,
    operation: OpenApiRuntime.Operation
  ) => OpenApiRuntime.Method<Args, A, E>

  export const model: <A>(
    identifier: string,
    schema: $Of<NoInfer<A>> | (() => $Of<NoInfer<A>>)
  ) => OpenApiRuntime.Model<A>

  export const oneOf: $Choice

  export const openEnum: <const Value extends number | string>(
    ...known: ReadonlyArray<Value>
  ) => effect_Schema.Codec<$Wider<Value> | Value>

  export const optional: <A>(schema: $Of<A>) => effect_Schema.optional<OpenApiRuntime.Model<A>>

  export const orEmpty: <A>(kind: "list" | "map", schema: $Of<A>) => OpenApiRuntime.Model<A>

  export const tagged: <A, const Key extends string, const Tag extends effect_SchemaAST.LiteralValue>(
    member: $Of<A>,
    key: Key,
    tags: readonly [Tag, ...Array<Tag>]
  ) => OpenApiRuntime.Model<A & Readonly<Record<Key, Tag>>>

  export const tolerant: <A>(build: () => $Of<A>) => OpenApiRuntime.Model<A>

  export const withRest: <A>(
    struct: $Of<A> & {
      readonly fields: object
    },
    { patterns, others, omit }: $Rest
  ) => OpenApiRuntime.Model<A & Readonly<Record<string, unknown>>>
}

export interface Options {
  readonly baseUrl?: URL | string | undefined
  readonly breaker?:
    | boolean
    | {
        readonly key?: $PolicyKey | undefined
        readonly wait?: boolean | undefined
      }
    | undefined
  readonly cache?: CacheMode | CacheOptions | undefined
  readonly classify?:
    ((response: HttpResponse) => Classification | effect_Effect.Effect<Classification, unknown>) | undefined
  readonly codecs?: Codecs | undefined
  readonly compress?: Coding | CompressOptions | boolean | undefined
  readonly credentials?: Credential | ReadonlyArray<Credential> | undefined
  readonly decompress?: DecompressOptions | ReadonlyArray<Coding> | boolean | undefined
  readonly dedupe?: boolean | undefined
  readonly encoding?: $Encoding | undefined
  readonly headers?: HeadersInput | undefined
  readonly hedge?: "auto" | effect_Schedule.Schedule<unknown, void> | false | undefined
  readonly idempotencyHeader?: string | undefined
  readonly idempotencyKey?: boolean | undefined
  readonly idempotent?: boolean | undefined
  readonly limits?:
    | ReadonlyArray<Limit>
    | boolean
    | {
        readonly key: $PolicyKey
      }
    | undefined
  readonly maxBodyBytes?:
    | number
    | {
        readonly limit?: number | undefined
        readonly truncate?: boolean | undefined
      }
    | undefined
  readonly ok?: "any" | ((status: number) => boolean) | undefined
  readonly onEvent?: ((event: HttpEvent) => unknown) | undefined
  readonly priority?: number | undefined
  readonly query?: Params | undefined
  readonly redact?: ReadonlyArray<RegExp | string> | undefined
  readonly redirects?: RedirectOptions | false | number | undefined
  readonly retry?: RetryOptions | effect_Schedule.Schedule<unknown, CallError> | false | undefined
  readonly sendDeadline?: false | string | undefined
  readonly tags?: Readonly<Record<string, string | undefined>> | undefined
  readonly timeout?: TimeoutOptions | effect_Duration.Input | undefined
}

export type Origin = ReadonlyArray<URL | string> | URL | string

export type OutputOf<S> = S extends AnySchema ? S["Type"] : S extends StandardSchema<infer A> ? A : never

export namespace Pages {
  export type Cursor =
    | {
        readonly json: $Values
      }
    | {
        readonly query: $Values
      }
    | {
        readonly url: string
      }

  export type Next<A> =
    | ($Parameter &
        $Ending<A> & {
          readonly by: "cursor"
          readonly cursor: (page: A, response: DecodedResponse<A>) => $Maybe<number | string>
        })
    | ($Parameter &
        $Ending<A> & {
          readonly by: "offset" | "page"
          readonly first?: number | undefined
        })
    | ((page: A, response: DecodedResponse<A>) => $Maybe<Pages.Cursor | URL | string>)

  export type Options<S extends ResponseSchema, C extends $AnyClient | undefined = undefined> = CallOptions &
    $ClientOption<C> & {
      readonly from?: Pages.Cursor | undefined
      readonly idempotencyKey?: boolean | undefined
      readonly method?: string | undefined
      readonly next?: Pages.Next<OutputOf<NoInfer<S>>> | undefined
      readonly schema: S
    }

  export interface Page<A> {
    readonly next: Pages.Cursor | undefined
    readonly response: DecodedResponse<A>
    readonly value: A
  }

  export const items: <
    const Url extends URL | string,
    S extends ResponseSchema,
    C extends $AnyClient | undefined = undefined,
    Item = OutputOf<S> extends Iterable<infer Element> ? Element : never,
    Errors = unknown,
    const OnCall extends $AnyMiddleware = $AnyMiddleware,
    const OnAttempt extends $AnyMiddleware = $AnyMiddleware
  >(
    url: Url,
    options: (OutputOf<S> extends Iterable<unknown> & object ? unknown : $RequiresItemsWhenThePageIsNotAList) &
      $PathOption<Url> &
      Pages.Options<S, C> &
      $TypedOptions<Errors, OnCall, OnAttempt> & {
        readonly items?: ((page: OutputOf<S>) => Iterable<Item>) | undefined
      }
  ) => effect_Stream.Stream<
    NoInfer<Item>,
    $AddedError<Errors, $Given<OnAttempt> | $Given<OnCall>> | $ClientError<C> | CallError,
    $AddedContext<Errors, $Given<OnAttempt> | $Given<OnCall>> | $ClientContext<C> | SchemaContext<S>
  >

  export const itemsOf: <Args, A, E, Item = A extends Iterable<infer Element> ? Element : never>(
    method: OpenApiRuntime.Method<Args, A, E>,
    args: NoInfer<Args>,
    ...[options]: [A] extends [Iterable<unknown> & object]
      ? [options?: $Walk<NoInfer<A>, Item>]
      : [options: $RequiresItemsWhenThePageIsNotAList & $Walk<NoInfer<A>, Item>]
  ) => effect_Stream.Stream<NoInfer<Item>, CallError | E>

  export const stream: <
    const Url extends URL | string,
    S extends ResponseSchema,
    C extends $AnyClient | undefined = undefined,
    Errors = unknown,
    const OnCall extends $AnyMiddleware = $AnyMiddleware,
    const OnAttempt extends $AnyMiddleware = $AnyMiddleware
  >(
    url: Url,
    options: $PathOption<Url> &
      Pages.Options<S, C> &
      $TypedOptions<Errors, OnCall, OnAttempt> & {
        readonly items?: ((page: OutputOf<S>) => Iterable<unknown>) | undefined
      }
  ) => effect_Stream.Stream<
    Pages.Page<OutputOf<S>>,
    $AddedError<Errors, $Given<OnAttempt> | $Given<OnCall>> | $ClientError<C> | CallError,
    $AddedContext<Errors, $Given<OnAttempt> | $Given<OnCall>> | $ClientContext<C> | SchemaContext<S>
  >

  export const streamOf: <Args, A, E>(
    method: OpenApiRuntime.Method<Args, A, E>,
    args: NoInfer<Args>,
    options?: $Walk<NoInfer<A>, unknown>
  ) => effect_Stream.Stream<Pages.Page<A>, CallError | E>
}

export type Params = $Nested | Iterable<readonly [string, $ParamValue]> | Readonly<Record<string, $ParamValue>>

export interface PartOptions {
  readonly contentType?: string | undefined
  readonly filename?: string | undefined
  readonly size?: number | undefined
}

export type Pem =
  | Uint8Array
  | effect_Redacted.Redacted<Uint8Array | string>
  | string
  | {
      readonly file: URL | string
    }

export namespace PlatformClient {
  export type Options<C extends $AnyClient | undefined = undefined> = Omit<Options, "ok"> &
    $ClientOption<C> & {
      readonly buffer?: ((request: effect_HttpClientRequest.HttpClientRequest) => boolean) | boolean | undefined
    }

  export interface ServerOptions {
    readonly deadlineHeader?: string | undefined
    readonly requestIdHeader?: string | undefined
  }

  export const layer: <C extends $AnyClient | undefined = undefined>(
    options?: PlatformClient.Options<C>
  ) => effect_Layer.Layer<effect_HttpClient.HttpClient, never, $ClientContext<C>>

  export const serverMiddleware: (
    options?: PlatformClient.ServerOptions
  ) => <A, E, R>(
    app: effect_Effect.Effect<A, E, R>
  ) => effect_Effect.Effect<A, E, R | effect_HttpServerRequest.HttpServerRequest>
}

export namespace Poll {
  export interface Options<Status, Done extends Status = Status, E = never> {
    readonly deadline?: effect_Duration.Input | undefined
    readonly done?: ((status: Status) => boolean | undefined) | ((status: Status) => status is Done) | undefined
    readonly failed?: ((status: Status) => E | false | null | undefined) | undefined
    readonly method?: string | undefined
    readonly reconnect?: boolean | effect_Schedule.Schedule<unknown, CallError> | undefined
    readonly schedule?: effect_Schedule.Schedule<unknown, HttpResponse> | undefined
  }

  export const until: <
    const Target extends HttpResponse | URL | string,
    S extends ResponseSchema | undefined = undefined,
    WithResponse extends boolean | undefined = undefined,
    Done extends $Result<S, WithResponse> = $Result<S, WithResponse>,
    E = never,
    C extends $AnyClient | undefined = undefined,
    Errors = unknown,
    const OnCall extends $AnyMiddleware = $AnyMiddleware,
    const OnAttempt extends $AnyMiddleware = $AnyMiddleware,
    BodyR = never
  >(
    target: Target,
    ...options: $Arguments<
      Target extends string ? Target : URL,
      $AllowsOnlyOneBody<BodyR> &
        $ResultOptions<S, WithResponse> &
        $TypedOptions<Errors, OnCall, OnAttempt> &
        $ClientOption<C> &
        Poll.Options<$Result<S, WithResponse>, Done, E>
    >
  ) => effect_Effect.Effect<
    NoInfer<Done>,
    $ClientError<C> | $Fails$4<Errors, OnCall, OnAttempt> | CallError | NoInfer<E>,
    $ClientContext<C> | $MappedContext<S> | $Needs$4<Errors, OnCall, OnAttempt> | BodyR
  >
}

export interface PoolOptions {
  readonly continueTimeout?: effect_Duration.Input | undefined
  readonly dialer?: Dialer | undefined
  readonly idleTimeout?: effect_Duration.Input | undefined
  readonly keepAlive?: boolean | undefined
  readonly maxAge?: effect_Duration.Input | undefined
  readonly perOrigin?: number | undefined
  readonly tcpKeepAlive?: effect_Duration.Input | false | undefined
  readonly total?: number | undefined
}

export interface PoolState {
  readonly active: number
  readonly idle: number
  readonly origin: string
}

export interface Prepared<Token> {
  readonly identity: string
  readonly token: Token
}

export type Problem = typeof $Problem.Type

export interface Progress {
  readonly bytes: number
  readonly direction: "download" | "upload"
  readonly total: number | undefined
}

export type ProxyOptions =
  ((request: HttpRequest) => ProxyServer | false | undefined) | ProxyServer | ReadonlyArray<ProxyServer> | false

export type ProxyServer =
  | $Secret
  | URL
  | {
      readonly headers?: Readonly<Record<string, $Secret | undefined>> | undefined
      readonly password?: $Secret | undefined
      readonly tunnel?: boolean | undefined
      readonly url: $Secret | URL
      readonly username?: $Secret | undefined
    }

export type Rate =
  | {
      readonly _tag: "SlidingWindow"
      readonly key: string
      readonly limit: number
      readonly perMs: number
    }
  | {
      readonly _tag: "Spacing"
      readonly key: string
      readonly maxGapMs: number
      readonly minGapMs: number
    }
  | {
      readonly _tag: "TokenBucket"
      readonly burst: number
      readonly key: string
      readonly limit: number
      readonly perMs: number
    }

// Only the type is exported.
export const Reason: effect_Schema.Union<
  readonly [
    effect_Schema.TaggedStruct<
      "Status",
      {
        readonly body: effect_Schema.String
        readonly headers: effect_Schema.$Record<effect_Schema.String, effect_Schema.String>
        readonly problem: effect_Schema.optional<
          effect_Schema.Codec<
            {
              readonly detail?: string | undefined
              readonly instance?: string | undefined
              readonly status?: number | undefined
              readonly title?: string | undefined
              readonly type?: string | undefined
            } & Readonly<Record<string, unknown>>,
            {
              readonly detail?: string | undefined
              readonly instance?: string | undefined
              readonly status?: number | undefined
              readonly title?: string | undefined
              readonly type?: string | undefined
            } & Readonly<Record<string, unknown>>,
            never,
            never
          >
        >
        readonly retryAfter: effect_Schema.optional<
          effect_Schema.Codec<
            effect_Duration.Duration,
            | {
                readonly _tag: "Infinity"
              }
            | {
                readonly _tag: "Millis"
                readonly millis: number
              }
            | {
                readonly _tag: "Nanos"
                readonly nanos: string
              },
            never,
            never
          >
        >
        readonly status: effect_Schema.Number
        readonly statusText: effect_Schema.String
      }
    >,
    effect_Schema.TaggedStruct<
      "Network",
      {
        readonly code: effect_Schema.String
        readonly description: effect_Schema.String
      }
    >,
    effect_Schema.TaggedStruct<
      "Tls",
      {
        readonly code: effect_Schema.String
        readonly description: effect_Schema.String
      }
    >,
    effect_Schema.TaggedStruct<
      "Proxy",
      {
        readonly code: effect_Schema.String
        readonly description: effect_Schema.String
      }
    >,
    effect_Schema.TaggedStruct<
      "Decode",
      {
        readonly description: effect_Schema.String
        readonly excerpt: effect_Schema.String
        readonly path: effect_Schema.$Array<effect_Schema.Union<readonly [effect_Schema.String, effect_Schema.Number]>>
      }
    >,
    effect_Schema.TaggedStruct<
      "InvalidRequest",
      {
        description: effect_Schema.String
      }
    >,
    effect_Schema.TaggedStruct<
      "TooLarge",
      {
        readonly description: effect_Schema.String
        readonly limit: effect_Schema.Number
      }
    >,
    effect_Schema.TaggedStruct<
      "Redirect",
      {
        readonly chain: effect_Schema.$Array<effect_Schema.String>
        readonly description: effect_Schema.String
      }
    >,
    effect_Schema.TaggedStruct<
      "Credentials",
      {
        description: effect_Schema.String
      }
    >,
    effect_Schema.TaggedStruct<
      "RateLimited",
      {
        readonly description: effect_Schema.String
        readonly retryIn: effect_Schema.Codec<
          effect_Duration.Duration,
          | {
              readonly _tag: "Infinity"
            }
          | {
              readonly _tag: "Millis"
              readonly millis: number
            }
          | {
              readonly _tag: "Nanos"
              readonly nanos: string
            },
          never,
          never
        >
      }
    >,
    effect_Schema.TaggedStruct<
      "Overloaded",
      {
        description: effect_Schema.String
      }
    >,
    effect_Schema.TaggedStruct<
      "Blocked",
      {
        description: effect_Schema.String
      }
    >,
    effect_Schema.TaggedStruct<
      "Closed",
      {
        description: effect_Schema.String
      }
    >
  ]
>
export type Reason = typeof Reason.Type

export interface Redirect {
  readonly status: number
  readonly url: string
}

export interface RedirectOptions {
  readonly allow?: ((to: URL, from: URL) => boolean) | undefined
  readonly keepHeaders?: ReadonlyArray<string> | undefined
  readonly max?: number | undefined
}

export type RequestBody =
  | {
      readonly _tag: "Bytes"
      readonly bytes: Uint8Array
    }
  | {
      readonly _tag: "Empty"
    }
  | {
      readonly _tag: "Stream"
      readonly open: () => $ByteStream
      readonly replayable: boolean
      readonly size: number | undefined
    }

export type RequestChanges = Partial<Pick<HttpRequest, "body" | "deadline" | "headers" | "method" | "tags" | "url">>

export namespace RequestLog {
  export interface Options {
    readonly attachToErrors?: boolean | undefined
    readonly detail?: "dump" | "line" | "none" | undefined
    readonly failureLevel?: effect_LogLevel.LogLevel | effect_LogLevel.LogLevel | undefined
    readonly level?: effect_LogLevel.LogLevel | effect_LogLevel.LogLevel | undefined
    readonly maxBodyLength?: number | undefined
    readonly requestId?:
      | boolean
      | {
          readonly generate?: (() => string) | undefined
          readonly header?: string | undefined
        }
      | undefined
  }

  export const curl: (request: HttpRequest) => string

  export const dumpOf: (error: unknown) => string | undefined

  export const layer: (options?: RequestLog.Options) => effect_Layer.Layer<never>

  export const make: (options?: RequestLog.Options) => HttpTracerService

  export const withRequestId: {
    (id: string | null | undefined): <A, E, R>(effect: effect_Effect.Effect<A, E, R>) => effect_Effect.Effect<A, E, R>
    <A, E, R>(effect: effect_Effect.Effect<A, E, R>, id: string | null | undefined): effect_Effect.Effect<A, E, R>
  }
}

export interface ResponseChanges {
  readonly body?: Uint8Array | string | undefined
  readonly headers?: Readonly<Record<string, ReadonlyArray<string> | string | undefined>> | undefined
  readonly status?: number | undefined
  readonly statusText?: string | undefined
}

export interface ResponseHead {
  readonly attempts: number
  readonly cache: CacheResult
  readonly headers: HeaderRecord
  readonly httpVersion: string
  readonly redirects: ReadonlyArray<Redirect>
  readonly setCookies: ReadonlyArray<string>
  readonly status: number
  readonly statusText: string
  readonly timings: Timings
  readonly url: string
}

export type ResponseSchema = AnySchema | StandardSchema

export interface RetryOptions {
  readonly attempts?: number | undefined
  readonly budget?: BudgetOptions | boolean | undefined
  readonly schedule?: effect_Schedule.Schedule<unknown, CallError> | undefined
  readonly when?: ((error: CallError) => boolean) | undefined
}

export namespace RotatingToken {
  export interface FetchInput {
    readonly refreshToken: effect_Redacted.Redacted | undefined
    readonly send: Send
  }

  export interface Fetched {
    readonly expiresAt?: Date | undefined
    readonly expiresIn?: effect_Duration.Input | undefined
    readonly refreshToken?: effect_Redacted.Redacted | string | undefined
    readonly token: effect_Redacted.Redacted | string
  }

  export interface Options<R = never> extends $RefreshOptions<R> {
    readonly fetch: (input: RotatingToken.FetchInput) => effect_Effect.Effect<RotatingToken.Fetched, unknown, R>
    readonly header?: string | undefined
    readonly onRefresh?: ((tokens: RotatingToken.Refreshed) => effect_Effect.Effect<unknown, unknown, R>) | undefined
    readonly scheme?: string | undefined
  }

  export interface Refreshed {
    readonly expiresAt: Date | undefined
    readonly refreshToken: effect_Redacted.Redacted | undefined
    readonly token: effect_Redacted.Redacted
  }

  export const layer: <Given extends $InLayer<RotatingToken.Options<unknown>>>(
    options: $OnlyKnown<Given, RotatingToken.Options>
  ) => $TokenLayer<Given>

  export const make: (options: RotatingToken.Options) => Credential
}

export type SchemaContext<S> = S extends AnySchema ? S["DecodingServices"] : never

export type Secret<R = never> = $Text | effect_Config.Config<$Text> | effect_Effect.Effect<$Text, unknown, R>

export type Send = (
  method: string,
  url: URL | string,
  options?: Options & BodyOptions
) => effect_Effect.Effect<HttpResponse, CallError>

export namespace Signer {
  export interface Options<R = never, Where = Origin> extends $Origins<Where> {
    readonly identity?: ((request: HttpRequest) => string) | string | undefined
    readonly name?: string | undefined
    readonly sign: Signer.Sign<R>
  }

  export type Sign<R = never> = (
    request: HttpRequest
  ) => HttpRequest | PromiseLike<HttpRequest> | effect_Effect.Effect<HttpRequest, unknown, R>

  export const layer: <R = never, Where extends $LayerOrigin = Origin>(
    options: Signer.Options<R, Where>
  ) => effect_Layer.Layer<never, $ErrorOf<Where>, R>

  export const make: (options: Signer.Options) => Credential
}

export namespace SlidingWindow {
  export interface Options extends $RateScope {
    readonly limit: number
    readonly per: effect_Duration.Input
  }

  export const layer: (options: SlidingWindow.Options) => effect_Layer.Layer<never>

  export const layerConfig: (
    options: $WithConfigs<SlidingWindow.Options>
  ) => effect_Layer.Layer<never, effect_Config.ConfigError>

  export const make: (options: SlidingWindow.Options) => HttpRateLimiterService
}

export namespace Spacing {
  export interface Options extends $RateScope {
    readonly gap:
      | effect_Duration.Input
      | {
          readonly max: effect_Duration.Input
          readonly min: effect_Duration.Input
        }
  }

  export const layer: (options: Spacing.Options) => effect_Layer.Layer<never>

  export const layerConfig: (
    options: $WithConfigs<Spacing.Options>
  ) => effect_Layer.Layer<never, effect_Config.ConfigError>

  export const make: (options: Spacing.Options) => HttpRateLimiterService
}

export namespace SrvBackends {
  export interface Options extends $DiscoveryOptions {
    readonly name?: string | undefined
    readonly refresh?: effect_Duration.Input | undefined
    readonly servers?: ReadonlyArray<string> | undefined
  }

  export const layer: (options: SrvBackends.Options) => effect_Layer.Layer<never>

  export const make: (options: SrvBackends.Options) => effect_Effect.Effect<DiscoveryService, never, effect_Scope.Scope>
}

export namespace Sse {
  export interface Event<Data = string> {
    readonly data: Data
    readonly event: string
    readonly id: string | undefined
  }

  export interface FirstEventOptions {
    readonly retry?: boolean | effect_Schedule.Schedule<unknown, CallError> | undefined
    readonly timeout?: effect_Duration.Input | undefined
  }

  export interface Options {
    readonly end?: ((event: Sse.Event) => boolean) | string | undefined
    readonly events?: ReadonlyArray<string> | string | undefined
    readonly firstEvent?: Sse.FirstEventOptions | effect_Duration.Input | undefined
    readonly lastEventId?: string | undefined
    readonly maxEventBytes?: number | undefined
    readonly mediaTypes?: "any" | ReadonlyArray<string> | undefined
    readonly reconnect?: boolean | effect_Schedule.Schedule<unknown, CallError | undefined> | undefined
  }

  export interface ShareOptions {
    readonly capacity?: number | undefined
    readonly overflow?: "drop" | "fail" | undefined
  }

  export class SubscriberLagged extends $SubscriberLagged_base<{
    readonly capacity: number
  }> {
    get message(): string
  }

  export const share: <A, E, R>(
    source: effect_Stream.Stream<A, E, R>,
    options?: Sse.ShareOptions
  ) => effect_Effect.Effect<effect_Stream.Stream<A, E | Sse.SubscriberLagged>, never, R | effect_Scope.Scope>

  export const stream: $StreamOf<"events", Sse.Options>
}

export interface StandardSchema<A = unknown> {
  readonly "~standard": {
    readonly types?:
      | {
          readonly output: A
        }
      | undefined
    readonly validate: (value: unknown) => $StandardResult<A> | Promise<$StandardResult<A>>
    readonly version: 1
  }
}

export namespace StaticBackends {
  export interface Options extends $DiscoveryOptions {
    readonly backends: ReadonlyArray<Backend | URL | string>
  }

  export const layer: (options: StaticBackends.Options) => effect_Layer.Layer<never>

  export const make: (options: StaticBackends.Options) => DiscoveryService
}

export type StreamMethod<E, R> = <
  const Url extends URL | string,
  Errors = unknown,
  const OnCall extends $AnyMiddleware = $AnyMiddleware,
  const OnAttempt extends $AnyMiddleware = $AnyMiddleware,
  BodyR = never
>(
  method: string,
  url: Url,
  ...options: $Arguments<Url, $AllowsOnlyOneBody<BodyR> & $TypedOptions<Errors, OnCall, OnAttempt>>
) => effect_Effect.Effect<
  StreamedResponse,
  $ErrorAdded<Errors, $Given<OnAttempt> | $Given<OnCall>> | CallError | E,
  $ContextAdded<Errors, $Given<OnAttempt> | $Given<OnCall>> | BodyR | R | effect_Scope.Scope
>

export interface StreamedResponse extends ResponseHead {
  readonly body: effect_Stream.Stream<Uint8Array, HttpError | TimeoutError>
  readonly trailers: effect_Effect.Effect<HeaderRecord>
  readonly write?: ((bytes: Uint8Array) => effect_Effect.Effect<void, HttpError>) | undefined
}

export namespace Telemetry {
  export interface Options {
    readonly bodies?: boolean | number | undefined
    readonly metrics?: boolean | undefined
    readonly propagate?: ReadonlyArray<URL | string> | boolean | undefined
    readonly requestHeaders?: ReadonlyArray<string> | undefined
    readonly responseHeaders?: ReadonlyArray<string> | undefined
    readonly traces?: boolean | undefined
  }

  export const layer: (options?: Telemetry.Options) => effect_Layer.Layer<never>

  export const make: (options?: Telemetry.Options) => HttpTracerService

  export const parentFrom: (
    headers: Headers | Readonly<Record<string, ReadonlyArray<string> | string | undefined>>
  ) => effect_Tracer.ExternalSpan | undefined

  export const prometheus: effect_Effect.Effect<string>

  export const prometheusContentType = "text/plain; version=0.0.4; charset=utf-8"
}

export namespace TieredCache {
  export interface Options<Shared> {
    readonly memory?: MemoryCache.Options | undefined
    readonly memoryTtl?: effect_Duration.Input | undefined
    readonly shared: Shared
  }

  export const layer: <E, R>(
    options: TieredCache.Options<effect_Layer.Layer<HttpCache, E, R>>
  ) => effect_Layer.Layer<HttpCache, E, R>

  export const make: (
    options: TieredCache.Options<HttpCacheService>
  ) => effect_Effect.Effect<HttpCacheService, never, effect_Scope.Scope>
}

export class TimeoutError extends $TimeoutError_base {
  get message(): string
}

export interface TimeoutOptions {
  readonly attempt?:
    | "adaptive"
    | effect_Duration.Input
    | {
        readonly adaptive: AdaptiveTimeoutOptions
      }
    | undefined
  readonly connect?: effect_Duration.Input | undefined
  readonly headers?: effect_Duration.Input | undefined
  readonly idle?: effect_Duration.Input | undefined
  readonly total?: effect_Duration.Input | undefined
}

export type TimeoutPhase = typeof $TimeoutPhase.Type

export interface Timings {
  readonly connect: number
  readonly dns: number
  readonly download: number
  readonly firstByte: number
  readonly queue: number
  readonly tls: number
  readonly total: number
}

export type TlsOptions = HostTlsOptions & {
  readonly hosts?: Readonly<Record<string, HostTlsOptions>> | undefined
  readonly reloadInterval?: effect_Duration.Input | false | undefined
}

export namespace TokenBucket {
  export interface Options extends $RateScope {
    readonly burst?: number | undefined
    readonly limit: number
    readonly per: effect_Duration.Input
  }

  export const layer: (options: TokenBucket.Options) => effect_Layer.Layer<never>

  export const layerConfig: (
    options: $WithConfigs<TokenBucket.Options>
  ) => effect_Layer.Layer<never, effect_Config.ConfigError>

  export const make: (options: TokenBucket.Options) => HttpRateLimiterService
}

export class TokenStore extends $TokenStore_base {}

export interface TokenStoreService {
  lock(name: string): effect_Effect.Effect<boolean, unknown, effect_Scope.Scope>
  read(name: string): effect_Effect.Effect<string | undefined, unknown>
  write(name: string, record: string, revision: number, ttlMs: number): effect_Effect.Effect<boolean, unknown>
}

export interface TracedAttempt {
  readonly backend: string
  isFailure(response: HttpResponse): boolean
  readonly isHedge: boolean
  readonly redact: {
    headers(headers: Readonly<Record<string, string>>): Readonly<Record<string, string>>
    text(text: string): string
    url(url: URL | string): string
  }
  readonly resendCount: number
}

export interface TracedCall {
  readonly method: string
  readonly name: string | undefined
  readonly tags: Readonly<Record<string, string>>
  readonly template: string | undefined
}

export class Transport extends $Transport_base {}

export class TransportError extends $TransportError_base<{
  readonly cause?: unknown
  readonly code: string
  readonly message: string
  readonly reason?: "Blocked" | "Closed" | "InvalidRequest" | "Network" | "Proxy" | "Redirect" | "Tls" | undefined
  readonly sent: boolean
  readonly transient?: boolean | undefined
}> {}

export interface TransportResponse {
  readonly body: Uint8Array | effect_Stream.Stream<Uint8Array, TransportError>
  readonly decoded?: boolean | undefined
  readonly headers: HeaderRecord
  readonly httpVersion?: string | undefined
  readonly setCookies?: ReadonlyArray<string> | undefined
  readonly status: number
  readonly statusText?: string | undefined
  readonly trailers?: (() => HeaderRecord | undefined) | undefined
  readonly url?: string | undefined
  readonly write?: ((bytes: Uint8Array) => effect_Effect.Effect<void, TransportError>) | undefined
}

export interface TransportService {
  readonly closeIdle?: effect_Effect.Effect<void> | undefined
  readonly pools?: effect_Effect.Effect<ReadonlyArray<PoolState>> | undefined
  send(request: HttpRequest, exchange: Exchange): effect_Effect.Effect<TransportResponse, TransportError>
}

export type Verdict = "failed" | "ok" | "retryable" | "throttled" | "unprocessed"

export namespace WebSocket {
  export type Connection<In = WebSocket.Message, Out = WebSocket.Message, E = never> = $Typed$2<In, Out, E> &
    $IfInstalled<$PlatformSocket>

  export interface HeartbeatOptions {
    readonly interval?: effect_Duration.Input | undefined
    readonly message?: WebSocket.Message | undefined
    readonly timeout?: effect_Duration.Input | undefined
  }

  export type Message = Uint8Array | string

  export type Options<Out = WebSocket.Message> = Omit<Options, $NotForHandshakes> & {
    readonly heartbeat?: WebSocket.HeartbeatOptions | false | undefined
    readonly maxMessageBytes?: number | undefined
    readonly name?: string | undefined
    readonly onOpen?:
      | ((send: (message: Out) => effect_Effect.Effect<void, HttpError>) => effect_Effect.Effect<unknown, HttpError>)
      | undefined
    readonly protocols?: ReadonlyArray<string> | string | undefined
    readonly reconnect?: WebSocket.ReconnectOptions | effect_Schedule.Schedule<unknown, CallError> | false | undefined
  }

  export interface ReconnectOptions {
    readonly resetAfter?: effect_Duration.Input | undefined
    readonly schedule: effect_Schedule.Schedule<unknown, CallError>
    readonly when?: ((error: CallError) => boolean) | undefined
  }

  export const connect: <
    const Url extends URL | string,
    In extends AnySchema | undefined = undefined,
    Out extends AnySchema | undefined = undefined,
    C extends $AnyClient | undefined = undefined
  >(
    url: Url,
    ...options: [$RequiredNames<Url>] extends [never]
      ? [options?: $PathOption<Url> & $ConnectOptions<In, Out, C>]
      : [options: $PathOption<Url> & $ConnectOptions<In, Out, C>]
  ) => effect_Effect.Effect<
    WebSocket.Connection<$ValueOf<In>, $ValueOf<Out>, $ClientError<C>>,
    $ClientError<C> | CallError,
    $ClientContext<C> | $NeedsOf$2<In> | $NeedsOf$2<Out> | effect_Scope.Scope
  >
}

export type WithMethod<E, R, Needs = never> = <
  Errors = unknown,
  const OnCall extends $AnyMiddleware = $AnyMiddleware,
  const OnAttempt extends $AnyMiddleware = $AnyMiddleware
>(
  options: Options & $TypedOptions<Errors, OnCall, OnAttempt>
) => $Needing<
  Client<
    $ErrorAdded<Errors, $Given<OnAttempt> | $Given<OnCall>> | E,
    $ContextAdded<Errors, $Given<OnAttempt> | $Given<OnCall>> | R
  >,
  Needs
>

declare interface $Absent {
  readonly absent: never
}

declare type $Add<Service> = <E = never, R = never>(
  service: Service | effect_Effect.Effect<Service, E, R>
) => effect_Layer.Layer<never, E, Exclude<R, effect_Scope.Scope>>

declare type $AddedContext<Errors, Lists> = $ContextAdded<Errors, Lists>

declare type $AddedError<Errors, Lists> = $ErrorAdded<Errors, Lists>

declare type $AllowsOnlyOneBody<R = never> = Omit<Options, "idempotencyKey"> &
  ($OneBodyOf<R, $OnlyOneOfJsonFormBodyOrMultipart> | Partial<Readonly<Record<keyof BodyOptions, undefined>>>) &
  $PerCallOptions

declare type $AnyClient = Client<unknown, unknown>

declare type $AnyEffectSchema = effect_Schema.Top

declare type $AnyMiddleware = $Absent | $MiddlewareList<unknown, unknown>

declare type $Arguments<Url, Rest> = [$RequiredNames<Url>] extends [never]
  ? [options?: $PathOption<Url> & Rest]
  : [optionsWithPath: $PathOption<Url> & Rest]

declare type $Arguments$2<Url, V, Rest> = [
  $RequiredNames<Url> | (Record<string, never> extends V ? never : "variables")
] extends [never]
  ? [options?: $PathOption<Url> & NoInfer<$VariablesOption<V>> & Rest]
  : [options: $PathOption<Url> & NoInfer<$VariablesOption<V>> & Rest]

declare type $Arguments$3<Args, Rest> =
  Record<string, never> extends Args ? [args?: Args, options?: Rest] : [args: Args, options?: Rest]

declare type $BodyKind = "body" | "form" | "json" | "multipart"

declare interface $BreakerOptions {
  readonly consecutiveFailures?: false | number | undefined
  readonly failureRate?: false | number | undefined
  readonly openFor?:
    | effect_Duration.Input
    | {
        readonly factor?: number | undefined
        readonly initial?: effect_Duration.Input | undefined
        readonly jitter?: number | undefined
        readonly max?: effect_Duration.Input | undefined
      }
    | undefined
  readonly probeTimeout?: effect_Duration.Input | undefined
  readonly probes?: number | undefined
  readonly slowCalls?:
    | {
        readonly duration: effect_Duration.Input
        readonly rate?: number | undefined
      }
    | undefined
  readonly window?:
    | {
        readonly maxAge?: effect_Duration.Input | undefined
        readonly minimum?: number | undefined
        readonly size?: number | undefined
      }
    | undefined
}

declare type $ByteStream<R = never> = effect_Stream.Stream<Uint8Array, unknown, R>

declare type $CallFields = effect_Schema.Struct.Type<typeof $callFields>

declare interface $Case {
  readonly fill?: effect_SchemaAST.LiteralValue
  readonly isDefault?: boolean
  readonly schema: $Of<unknown>
  readonly tags?: ReadonlyArray<effect_SchemaAST.LiteralValue>
}

declare type $Cases<Response> = Partial<Readonly<Record<$StatusKey, (response: Response) => unknown>>> & {
  readonly orElse: (response: Response) => unknown
}

declare interface $Change<Args extends ReadonlyArray<unknown>> {
  (request: HttpRequest, ...args: Args): HttpRequest
  (...args: Args): (request: HttpRequest) => HttpRequest
}

declare type $Choice = <const Members extends ReadonlyArray<$Of<unknown>>>(
  ...members: Members
) => OpenApiRuntime.Model<Members[number]["Type"]>

declare const $CircuitBreaker_base: effect_Context.ServiceClass<
  CircuitBreaker,
  "effect-courier/CircuitBreaker",
  CircuitBreakerService
>

declare const $CircuitOpen_base: effect_Schema.Class<
  CircuitOpen,
  effect_Schema.TaggedStruct<
    "CircuitOpen",
    {
      readonly attempts: effect_Schema.Number
      readonly cutShort: effect_Schema.optional<
        effect_Schema.Struct<{
          readonly deadline: effect_Schema.Codec<
            effect_Duration.Duration,
            | {
                readonly _tag: "Infinity"
              }
            | {
                readonly _tag: "Millis"
                readonly millis: number
              }
            | {
                readonly _tag: "Nanos"
                readonly nanos: string
              },
            never,
            never
          >
          readonly retryIn: effect_Schema.Codec<
            effect_Duration.Duration,
            | {
                readonly _tag: "Infinity"
              }
            | {
                readonly _tag: "Millis"
                readonly millis: number
              }
            | {
                readonly _tag: "Nanos"
                readonly nanos: string
              },
            never,
            never
          >
        }>
      >
      readonly idempotencyKey: effect_Schema.optional<effect_Schema.String>
      readonly key: effect_Schema.String
      readonly method: effect_Schema.String
      readonly retryIn: effect_Schema.Codec<
        effect_Duration.Duration,
        | {
            readonly _tag: "Infinity"
          }
        | {
            readonly _tag: "Millis"
            readonly millis: number
          }
        | {
            readonly _tag: "Nanos"
            readonly nanos: string
          },
        never,
        never
      >
      readonly sent: effect_Schema.Boolean
      readonly url: effect_Schema.String
    }
  >,
  effect_Cause.YieldableError
>

declare type $ClientContext<C> = C extends Client<unknown, infer R> ? R : Http

declare type $ClientError<C> = C extends Client<infer E, unknown> ? E : never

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

declare interface $ClientOnlyOptions {
  readonly concurrency?: "adaptive" | ConcurrencyOptions | number | undefined
  readonly shutdownGrace?: effect_Duration.Input | undefined
  readonly telemetry?: boolean | undefined
}

declare interface $ClientOption<C extends $AnyClient | undefined> {
  readonly client?: C
}

declare type $ConfigErrorOf<Value> = Value extends effect_Config.Config<unknown> ? effect_Config.ConfigError : never

declare type $ConnectOptions<In, Out, C extends $AnyClient | undefined> = $ClientOption<C> &
  WebSocket.Options<NoInfer<$ValueOf<Out>>> & {
    readonly schema?: In
    readonly sendSchema?: Out
  }

declare type $ContextAdded<Errors, Lists> = $ContextOf$2<$Outcome<Lists>> | $MappedContext<Errors[keyof Errors]>

declare type $ContextOf<Given> = $ContextOf$2<Extract<Given, effect_Effect.Effect<unknown, unknown, unknown>>>

declare type $ContextOf$2<Out> = [Out] extends [never]
  ? never
  : [Out] extends [effect_Effect.Effect<unknown, unknown, infer R>]
    ? R
    : never

declare const $CookieJar_base: effect_Context.ServiceClass<CookieJar, "effect-courier/CookieJar", CookieJarService>

declare type $CoreClientOptions<R = never> = Options &
  $ClientOnlyOptions & {
    readonly attemptMiddleware?: $MiddlewareList<never, R> | undefined
    readonly middleware?: $MiddlewareList<never, R> | undefined
  }

declare const $CredentialProvider_base: effect_Context.ServiceClass<
  CredentialProvider,
  "effect-courier/CredentialProvider",
  Credential<unknown>
>

declare type $Decoded<S, Otherwise> = S extends ResponseSchema ? OutputOf<S> : Otherwise

declare interface $DiscoveryOptions {
  readonly origin: URL | string
  readonly strategy?: BalancingStrategy | undefined
}

declare const $Discovery_base: effect_Context.ServiceClass<Discovery, "effect-courier/Discovery", DiscoveryService>

declare const $DownloadError_base: effect_Schema.Class<
  DownloadError,
  effect_Schema.TaggedStruct<
    "DownloadError",
    {
      readonly path: effect_Schema.String
      readonly reason: effect_Schema.Union<
        readonly [
          effect_Schema.TaggedStruct<
            "FileSystem",
            {
              readonly code: effect_Schema.String
              readonly description: effect_Schema.String
            }
          >,
          effect_Schema.TaggedStruct<
            "Checksum",
            {
              readonly actual: effect_Schema.String
              readonly algorithm: effect_Schema.String
              readonly expected: effect_Schema.String
            }
          >
        ]
      >
    }
  >,
  effect_Cause.YieldableError
>

declare type $Encoding = "brackets" | "comma" | "repeat"

declare interface $Ending<A> {
  readonly hasMore?: ((page: A, response: DecodedResponse<A>) => boolean) | undefined
}

declare const $Entry: effect_Schema.Struct<{
  readonly cache: effect_Schema.decodeTo<
    effect_Schema.toType<effect_Schema.Codec<object, object, never, never>>,
    effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<object, object, never, never>>>,
    never,
    never
  >
  readonly request: effect_Schema.Struct<{
    readonly bodySize: effect_Schema.decodeTo<
      effect_Schema.toType<effect_Schema.Codec<number, number | string, never, never>>,
      effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<number, number | string, never, never>>>,
      never,
      never
    >
    readonly cookies: effect_Schema.decodeTo<
      effect_Schema.toType<
        effect_Schema.Codec<
          readonly {
            readonly name: string
            readonly value: string
          }[],
          readonly {
            readonly name: string
            readonly value?: number | string | null | undefined
          }[],
          never,
          never
        >
      >,
      effect_Schema.optional<
        effect_Schema.NullOr<
          effect_Schema.Codec<
            readonly {
              readonly name: string
              readonly value: string
            }[],
            readonly {
              readonly name: string
              readonly value?: number | string | null | undefined
            }[],
            never,
            never
          >
        >
      >,
      never,
      never
    >
    readonly headers: effect_Schema.decodeTo<
      effect_Schema.toType<
        effect_Schema.Codec<
          readonly {
            readonly name: string
            readonly value: string
          }[],
          readonly {
            readonly name: string
            readonly value?: number | string | null | undefined
          }[],
          never,
          never
        >
      >,
      effect_Schema.optional<
        effect_Schema.NullOr<
          effect_Schema.Codec<
            readonly {
              readonly name: string
              readonly value: string
            }[],
            readonly {
              readonly name: string
              readonly value?: number | string | null | undefined
            }[],
            never,
            never
          >
        >
      >,
      never,
      never
    >
    readonly headersSize: effect_Schema.decodeTo<
      effect_Schema.toType<effect_Schema.Codec<number, number | string, never, never>>,
      effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<number, number | string, never, never>>>,
      never,
      never
    >
    readonly httpVersion: effect_Schema.decodeTo<
      effect_Schema.toType<effect_Schema.Codec<string, string, never, never>>,
      effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<string, string, never, never>>>,
      never,
      never
    >
    readonly method: effect_Schema.NonEmptyString
    readonly postData: effect_Schema.decodeTo<
      effect_Schema.optional<
        effect_Schema.toType<
          effect_Schema.Codec<
            {
              readonly _encoding?: string | undefined
              readonly comment?: string | undefined
              readonly mimeType: string
              readonly params?:
                | readonly {
                    readonly name: string
                    readonly value: string
                  }[]
                | undefined
              readonly text?: string | undefined
            },
            {
              readonly _encoding?: string | null | undefined
              readonly comment?: string | null | undefined
              readonly mimeType?: string | null | undefined
              readonly params?:
                | readonly {
                    readonly name: string
                    readonly value?: number | string | null | undefined
                  }[]
                | null
                | undefined
              readonly text?: string | null | undefined
            },
            never,
            never
          >
        >
      >,
      effect_Schema.optional<
        effect_Schema.NullOr<
          effect_Schema.Codec<
            {
              readonly _encoding?: string | undefined
              readonly comment?: string | undefined
              readonly mimeType: string
              readonly params?:
                | readonly {
                    readonly name: string
                    readonly value: string
                  }[]
                | undefined
              readonly text?: string | undefined
            },
            {
              readonly _encoding?: string | null | undefined
              readonly comment?: string | null | undefined
              readonly mimeType?: string | null | undefined
              readonly params?:
                | readonly {
                    readonly name: string
                    readonly value?: number | string | null | undefined
                  }[]
                | null
                | undefined
              readonly text?: string | null | undefined
            },
            never,
            never
          >
        >
      >,
      never,
      never
    >
    readonly queryString: effect_Schema.decodeTo<
      effect_Schema.toType<
        effect_Schema.Codec<
          readonly {
            readonly name: string
            readonly value: string
          }[],
          readonly {
            readonly name: string
            readonly value?: number | string | null | undefined
          }[],
          never,
          never
        >
      >,
      effect_Schema.optional<
        effect_Schema.NullOr<
          effect_Schema.Codec<
            readonly {
              readonly name: string
              readonly value: string
            }[],
            readonly {
              readonly name: string
              readonly value?: number | string | null | undefined
            }[],
            never,
            never
          >
        >
      >,
      never,
      never
    >
    readonly url: effect_Schema.String
  }>
  readonly response: effect_Schema.Struct<{
    readonly _failure: effect_Schema.decodeTo<
      effect_Schema.optional<
        effect_Schema.toType<
          effect_Schema.Codec<
            {
              readonly code: string
              readonly message: string
              readonly reason?:
                "Blocked" | "Closed" | "InvalidRequest" | "Network" | "Proxy" | "Redirect" | "Tls" | undefined
              readonly sent: boolean
              readonly transient?: boolean | undefined
            },
            {
              readonly code: string
              readonly message: string
              readonly reason?:
                "Blocked" | "Closed" | "InvalidRequest" | "Network" | "Proxy" | "Redirect" | "Tls" | null | undefined
              readonly sent: boolean
              readonly transient?: boolean | null | undefined
            },
            never,
            never
          >
        >
      >,
      effect_Schema.optional<
        effect_Schema.NullOr<
          effect_Schema.Codec<
            {
              readonly code: string
              readonly message: string
              readonly reason?:
                "Blocked" | "Closed" | "InvalidRequest" | "Network" | "Proxy" | "Redirect" | "Tls" | undefined
              readonly sent: boolean
              readonly transient?: boolean | undefined
            },
            {
              readonly code: string
              readonly message: string
              readonly reason?:
                "Blocked" | "Closed" | "InvalidRequest" | "Network" | "Proxy" | "Redirect" | "Tls" | null | undefined
              readonly sent: boolean
              readonly transient?: boolean | null | undefined
            },
            never,
            never
          >
        >
      >,
      never,
      never
    >
    readonly _trailers: effect_Schema.decodeTo<
      effect_Schema.optional<
        effect_Schema.toType<
          effect_Schema.Codec<
            readonly {
              readonly name: string
              readonly value: string
            }[],
            readonly {
              readonly name: string
              readonly value?: number | string | null | undefined
            }[],
            never,
            never
          >
        >
      >,
      effect_Schema.optional<
        effect_Schema.NullOr<
          effect_Schema.Codec<
            readonly {
              readonly name: string
              readonly value: string
            }[],
            readonly {
              readonly name: string
              readonly value?: number | string | null | undefined
            }[],
            never,
            never
          >
        >
      >,
      never,
      never
    >
    readonly bodySize: effect_Schema.decodeTo<
      effect_Schema.toType<effect_Schema.Codec<number, number | string, never, never>>,
      effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<number, number | string, never, never>>>,
      never,
      never
    >
    readonly content: effect_Schema.decodeTo<
      effect_Schema.toType<
        effect_Schema.Codec<
          {
            readonly _chunks?: readonly number[] | undefined
            readonly _wire?:
              | {
                  readonly base64: string
                  readonly sha256: string
                }
              | undefined
            readonly comment?: string | undefined
            readonly encoding?: string | undefined
            readonly mimeType: string
            readonly size: number
            readonly text?: string | undefined
          },
          {
            readonly _chunks?: readonly (number | string)[] | null | undefined
            readonly _wire?:
              | {
                  readonly base64: string
                  readonly sha256: string
                }
              | null
              | undefined
            readonly comment?: string | null | undefined
            readonly encoding?: string | null | undefined
            readonly mimeType?: string | null | undefined
            readonly size?: number | string | null | undefined
            readonly text?: string | null | undefined
          },
          never,
          never
        >
      >,
      effect_Schema.optional<
        effect_Schema.NullOr<
          effect_Schema.Codec<
            {
              readonly _chunks?: readonly number[] | undefined
              readonly _wire?:
                | {
                    readonly base64: string
                    readonly sha256: string
                  }
                | undefined
              readonly comment?: string | undefined
              readonly encoding?: string | undefined
              readonly mimeType: string
              readonly size: number
              readonly text?: string | undefined
            },
            {
              readonly _chunks?: readonly (number | string)[] | null | undefined
              readonly _wire?:
                | {
                    readonly base64: string
                    readonly sha256: string
                  }
                | null
                | undefined
              readonly comment?: string | null | undefined
              readonly encoding?: string | null | undefined
              readonly mimeType?: string | null | undefined
              readonly size?: number | string | null | undefined
              readonly text?: string | null | undefined
            },
            never,
            never
          >
        >
      >,
      never,
      never
    >
    readonly cookies: effect_Schema.decodeTo<
      effect_Schema.toType<
        effect_Schema.Codec<
          readonly {
            readonly name: string
            readonly value: string
          }[],
          readonly {
            readonly name: string
            readonly value?: number | string | null | undefined
          }[],
          never,
          never
        >
      >,
      effect_Schema.optional<
        effect_Schema.NullOr<
          effect_Schema.Codec<
            readonly {
              readonly name: string
              readonly value: string
            }[],
            readonly {
              readonly name: string
              readonly value?: number | string | null | undefined
            }[],
            never,
            never
          >
        >
      >,
      never,
      never
    >
    readonly headers: effect_Schema.decodeTo<
      effect_Schema.toType<
        effect_Schema.Codec<
          readonly {
            readonly name: string
            readonly value: string
          }[],
          readonly {
            readonly name: string
            readonly value?: number | string | null | undefined
          }[],
          never,
          never
        >
      >,
      effect_Schema.optional<
        effect_Schema.NullOr<
          effect_Schema.Codec<
            readonly {
              readonly name: string
              readonly value: string
            }[],
            readonly {
              readonly name: string
              readonly value?: number | string | null | undefined
            }[],
            never,
            never
          >
        >
      >,
      never,
      never
    >
    readonly headersSize: effect_Schema.decodeTo<
      effect_Schema.toType<effect_Schema.Codec<number, number | string, never, never>>,
      effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<number, number | string, never, never>>>,
      never,
      never
    >
    readonly httpVersion: effect_Schema.decodeTo<
      effect_Schema.toType<effect_Schema.Codec<string, string, never, never>>,
      effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<string, string, never, never>>>,
      never,
      never
    >
    readonly redirectURL: effect_Schema.decodeTo<
      effect_Schema.toType<effect_Schema.Codec<string, string, never, never>>,
      effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<string, string, never, never>>>,
      never,
      never
    >
    readonly status: effect_Schema.Union<readonly [effect_Schema.Number, effect_Schema.NumberFromString]>
    readonly statusText: effect_Schema.decodeTo<
      effect_Schema.toType<effect_Schema.Codec<string, string, never, never>>,
      effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<string, string, never, never>>>,
      never,
      never
    >
  }>
  readonly startedDateTime: effect_Schema.decodeTo<
    effect_Schema.toType<effect_Schema.Codec<string, string, never, never>>,
    effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<string, string, never, never>>>,
    never,
    never
  >
  readonly time: effect_Schema.decodeTo<
    effect_Schema.toType<effect_Schema.Codec<number, number, never, never>>,
    effect_Schema.optional<effect_Schema.NullOr<effect_Schema.Codec<number, number, never, never>>>,
    never,
    never
  >
  readonly timings: effect_Schema.decodeTo<
    effect_Schema.toType<
      effect_Schema.Codec<
        {
          readonly blocked: number
          readonly connect: number
          readonly dns: number
          readonly receive: number
          readonly send: number
          readonly ssl: number
          readonly wait: number
        },
        {
          readonly blocked?: number | string | null | undefined
          readonly connect?: number | string | null | undefined
          readonly dns?: number | string | null | undefined
          readonly receive?: number | null | undefined
          readonly send?: number | null | undefined
          readonly ssl?: number | string | null | undefined
          readonly wait?: number | null | undefined
        },
        never,
        never
      >
    >,
    effect_Schema.optional<
      effect_Schema.NullOr<
        effect_Schema.Codec<
          {
            readonly blocked: number
            readonly connect: number
            readonly dns: number
            readonly receive: number
            readonly send: number
            readonly ssl: number
            readonly wait: number
          },
          {
            readonly blocked?: number | string | null | undefined
            readonly connect?: number | string | null | undefined
            readonly dns?: number | string | null | undefined
            readonly receive?: number | null | undefined
            readonly send?: number | null | undefined
            readonly ssl?: number | string | null | undefined
            readonly wait?: number | null | undefined
          },
          never,
          never
        >
      >
    >,
    never,
    never
  >
}>

declare type $ErrorAdded<Errors, Lists> = $MappedError<Errors[keyof Errors]> | $MiddlewareError<Lists>

declare type $ErrorOf<Given> = [Extract<Given, effect_Config.Config<unknown>>] extends [never]
  ? never
  : effect_Config.ConfigError

declare type $ErrorOf$2<Out> = Out extends effect_Effect.Effect<unknown, infer E, unknown> ? E : never

declare type $EventDetail =
  | {
      readonly _tag: "BreakerChange"
      readonly from: BreakerPhase
      readonly key: string
      readonly to: BreakerPhase
    }
  | {
      readonly _tag: "Cache"
      readonly result: CacheResult
    }
  | {
      readonly _tag: "Failure"
      readonly error: unknown
    }
  | {
      readonly _tag: "Hedge"
      readonly attempt: number
    }
  | {
      readonly _tag: "Redirect"
      readonly status: number
      readonly to: string
    }
  | {
      readonly _tag: "Retry"
      readonly attempt: number
      readonly delay: effect_Duration.Duration
      readonly error: CallError
    }
  | {
      readonly _tag: "Throttle"
      readonly delay: effect_Duration.Duration
      readonly source: "limit" | "server"
    }

declare type $Expressions<Template, Found = never> = Template extends `${string}{${infer Expression}}${infer Rest}`
  ? $Expressions<Rest, Expression | Found>
  : Found

declare type $Factory<Secrets extends string> = <Default extends string | undefined>(
  origin: Default
) => OpenApiRuntime.Scheme<Secrets, Default>

declare type $Fails<Errors, OnCall, OnAttempt> = $AddedError<Errors, $Given<OnAttempt> | $Given<OnCall>>

declare type $Fails$2<Errors, OnCall, OnAttempt> = $AddedError<Errors, $Given<OnAttempt> | $Given<OnCall>>

declare type $Fails$3<Errors, OnCall, OnAttempt> = $AddedError<Errors, $Given<OnAttempt> | $Given<OnCall>>

declare type $Fails$4<Errors, OnCall, OnAttempt> = $AddedError<Errors, $Given<OnAttempt> | $Given<OnCall>>

declare type $Failure<Mapped> = Mapped extends Error
  ? Mapped
  : Mapped extends effect_Effect.Effect<infer A, infer E, unknown>
    ? A | Exclude<E, HttpError>
    : Mapped

declare type $Fetch = (url: string, init: RequestInit) => Promise<Response>

declare interface $Fields<Detail> extends $CallFields {
  readonly errors: readonly [GraphQL.Issue<Detail>, ...Array<GraphQL.Issue<Detail>>]
  readonly status: number
}

declare type $Given<List> = $Absent extends List ? never : List

declare const $GraphQLError_base: new <A_1 extends Record<string, any> = {}>(
  args: effect_Types.VoidIfEmpty<{
    readonly [P in keyof A_1 as P extends "_tag" ? never : P]: A_1[P]
  }>
) => effect_Cause.YieldableError & {
  readonly _tag: "GraphQLError"
} & Readonly<A_1>

declare const $HarRecorder_base: effect_Context.ServiceClass<
  HarRecorder,
  "effect-courier/HarRecorder",
  {
    readonly entries: effect_Stream.Stream<HarEntry>
    readonly har: effect_Effect.Effect<Har>
    readonly reset: effect_Effect.Effect<void>
  }
>

declare type $HeaderInput = $HeaderValue | ((request: HttpRequest) => $HeaderValue)

declare type $HeaderValue = $Removable<$Scalar | ReadonlyArray<$Scalar>>

declare const $HttpCache_base: effect_Context.ServiceClass<HttpCache, "effect-courier/HttpCache", HttpCacheService>

declare const $HttpError_base: effect_Schema.Class<
  HttpError,
  effect_Schema.TaggedStruct<
    "HttpError",
    {
      readonly attempts: effect_Schema.Number
      readonly cutShort: effect_Schema.optional<
        effect_Schema.Struct<{
          readonly deadline: effect_Schema.Codec<
            effect_Duration.Duration,
            | {
                readonly _tag: "Infinity"
              }
            | {
                readonly _tag: "Millis"
                readonly millis: number
              }
            | {
                readonly _tag: "Nanos"
                readonly nanos: string
              },
            never,
            never
          >
          readonly retryIn: effect_Schema.Codec<
            effect_Duration.Duration,
            | {
                readonly _tag: "Infinity"
              }
            | {
                readonly _tag: "Millis"
                readonly millis: number
              }
            | {
                readonly _tag: "Nanos"
                readonly nanos: string
              },
            never,
            never
          >
        }>
      >
      readonly idempotencyKey: effect_Schema.optional<effect_Schema.String>
      readonly method: effect_Schema.String
      readonly reason: effect_Schema.Union<
        readonly [
          effect_Schema.TaggedStruct<
            "Status",
            {
              readonly body: effect_Schema.String
              readonly headers: effect_Schema.$Record<effect_Schema.String, effect_Schema.String>
              readonly problem: effect_Schema.optional<
                effect_Schema.Codec<
                  {
                    readonly detail?: string | undefined
                    readonly instance?: string | undefined
                    readonly status?: number | undefined
                    readonly title?: string | undefined
                    readonly type?: string | undefined
                  } & Readonly<Record<string, unknown>>,
                  {
                    readonly detail?: string | undefined
                    readonly instance?: string | undefined
                    readonly status?: number | undefined
                    readonly title?: string | undefined
                    readonly type?: string | undefined
                  } & Readonly<Record<string, unknown>>,
                  never,
                  never
                >
              >
              readonly retryAfter: effect_Schema.optional<
                effect_Schema.Codec<
                  effect_Duration.Duration,
                  | {
                      readonly _tag: "Infinity"
                    }
                  | {
                      readonly _tag: "Millis"
                      readonly millis: number
                    }
                  | {
                      readonly _tag: "Nanos"
                      readonly nanos: string
                    },
                  never,
                  never
                >
              >
              readonly status: effect_Schema.Number
              readonly statusText: effect_Schema.String
            }
          >,
          effect_Schema.TaggedStruct<
            "Network",
            {
              readonly code: effect_Schema.String
              readonly description: effect_Schema.String
            }
          >,
          effect_Schema.TaggedStruct<
            "Tls",
            {
              readonly code: effect_Schema.String
              readonly description: effect_Schema.String
            }
          >,
          effect_Schema.TaggedStruct<
            "Proxy",
            {
              readonly code: effect_Schema.String
              readonly description: effect_Schema.String
            }
          >,
          effect_Schema.TaggedStruct<
            "Decode",
            {
              readonly description: effect_Schema.String
              readonly excerpt: effect_Schema.String
              readonly path: effect_Schema.$Array<
                effect_Schema.Union<readonly [effect_Schema.String, effect_Schema.Number]>
              >
            }
          >,
          effect_Schema.TaggedStruct<
            "InvalidRequest",
            {
              description: effect_Schema.String
            }
          >,
          effect_Schema.TaggedStruct<
            "TooLarge",
            {
              readonly description: effect_Schema.String
              readonly limit: effect_Schema.Number
            }
          >,
          effect_Schema.TaggedStruct<
            "Redirect",
            {
              readonly chain: effect_Schema.$Array<effect_Schema.String>
              readonly description: effect_Schema.String
            }
          >,
          effect_Schema.TaggedStruct<
            "Credentials",
            {
              description: effect_Schema.String
            }
          >,
          effect_Schema.TaggedStruct<
            "RateLimited",
            {
              readonly description: effect_Schema.String
              readonly retryIn: effect_Schema.Codec<
                effect_Duration.Duration,
                | {
                    readonly _tag: "Infinity"
                  }
                | {
                    readonly _tag: "Millis"
                    readonly millis: number
                  }
                | {
                    readonly _tag: "Nanos"
                    readonly nanos: string
                  },
                never,
                never
              >
            }
          >,
          effect_Schema.TaggedStruct<
            "Overloaded",
            {
              description: effect_Schema.String
            }
          >,
          effect_Schema.TaggedStruct<
            "Blocked",
            {
              description: effect_Schema.String
            }
          >,
          effect_Schema.TaggedStruct<
            "Closed",
            {
              description: effect_Schema.String
            }
          >
        ]
      >
      readonly sent: effect_Schema.Boolean
      readonly status: effect_Schema.optional<effect_Schema.Number>
      readonly transient: effect_Schema.Boolean
      readonly url: effect_Schema.String
    }
  >,
  effect_Cause.YieldableError
>

declare const $HttpRateLimiter_base: effect_Context.ServiceClass<
  HttpRateLimiter,
  "effect-courier/HttpRateLimiter",
  HttpRateLimiterService
>

declare const $HttpTracer_base: effect_Context.ServiceClass<HttpTracer, "effect-courier/HttpTracer", HttpTracerService>

declare const $Http_base: effect_Context.ServiceClass<Http, "effect-courier/Http", Client<never, never>>

declare type $IfInstalled<Peer> = [unknown] extends [Peer] ? unknown : Peer

declare type $InLayer<Options> = {
  readonly [Name in keyof Options]: Name extends "store"
    ? Options[Name] | effect_Effect.Effect<TokenStoreService, unknown, unknown>
    : Options[Name] | effect_Config.Config<NonNullable<Options[Name]>>
}

declare type $Infallible = $Absent | $MiddlewareList<never, unknown>

declare type $LayerOrigin = Origin | effect_Config.Config<Origin>

declare type $Location = "cookies" | "headers" | "path" | "query"

declare type $MappedContext<M> = M extends AnySchema
  ? SchemaContext<M>
  : M extends (response: never) => effect_Effect.Effect<unknown, unknown, infer R>
    ? R
    : never

declare type $MappedError<M> = M extends ResponseSchema
  ? OutputOf<M>
  : M extends (response: never) => infer Out
    ? $Failure<Out>
    : never

declare type $Matched<C> = effect_Unify.Unify<
  {
    [K in keyof C]: C[K] extends (response: never) => infer Result ? Result : never
  }[keyof C]
>

declare type $Maybe<A> = A | effect_Option.Option<A> | null | undefined

declare type $MiddlewareContext<OnCall, OnAttempt> = $ContextOf$2<$Outcome<$Given<OnAttempt> | $Given<OnCall>>>

declare type $MiddlewareError<List> = Exclude<$ErrorOf$2<$Outcome<List>>, CallError>

declare type $MiddlewareList<E = never, R = never> = Middleware<E, R> | ReadonlyArray<Middleware<E, R>>

declare const $NOT_FOR_DOWNLOADS: readonly ["ok", "cache", "json", "form", "multipart", "body"]

declare type $Names<List> = List extends `${infer First},${infer Rest}`
  ? $Names<First> | $Names<Rest>
  : List extends `${infer Name}*`
    ? Name
    : List extends `${infer Name}:${string}`
      ? Name
      : List & string

declare type $Needing<A, Needs> = [Needs] extends [never] ? A : effect_Effect.Effect<A, never, Needs>

declare type $Needs<Errors, OnCall, OnAttempt> = $AddedContext<Errors, $Given<OnAttempt> | $Given<OnCall>>

declare type $Needs$2<Errors, OnCall, OnAttempt> = $AddedContext<Errors, $Given<OnAttempt> | $Given<OnCall>>

declare type $Needs$3<Errors, OnCall, OnAttempt> = $AddedContext<Errors, $Given<OnAttempt> | $Given<OnCall>>

declare type $Needs$4<Errors, OnCall, OnAttempt> = $AddedContext<Errors, $Given<OnAttempt> | $Given<OnCall>>

declare type $NeedsOf<Value> = Value extends {
  readonly [effect_Effect.TypeId]: {
    readonly _R: (_: never) => infer R
  }
}
  ? R
  : Value extends {
        readonly Identifier: infer Id
        readonly key: string
      }
    ? Id
    : Value extends (...args: never) => infer Result
      ? $NeedsOf<Result>
      : never

declare type $NeedsOf$2<S> = SchemaContext<S>

declare type $Nested =
  | (object & {
      readonly call?: never
    })
  | {
      readonly [name: string]: $ParamValue
    }

declare type $NotForHandshakes = "cache" | "compress" | "decompress" | "dedupe" | "hedge" | "maxBodyBytes" | "ok"

declare interface $Of<A> {
  readonly Type: A
  readonly ast: effect_SchemaAST.AST
}

declare interface $OfCall {
  readonly [$TripKey]: unknown
}

declare type $OneBodyOf<R, Others> =
  | {
      readonly body?: Body<R> | undefined
      readonly form?: Others
      readonly json?: Others
      readonly multipart?: Others
    }
  | {
      readonly body?: Others
      readonly form?: EncodedBody | Params | undefined
      readonly json?: Others
      readonly multipart?: Others
    }
  | {
      readonly body?: Others
      readonly form?: Others
      readonly json?: Others
      readonly multipart?: Multipart<R> | undefined
    }
  | {
      readonly body?: Others
      readonly form?: Others
      readonly json?: unknown
      readonly multipart?: Others
    }

declare type $OnlyKnown<Given, Options> = Given & Readonly<Record<Exclude<keyof Given, keyof Options>, never>>

declare type $OnlyOneOfJsonFormBodyOrMultipart =
  | (undefined &
      NoInfer<
        | {
            readonly call: true
          }
        | undefined
      >)
  | undefined

declare type $OnlyStatuses<Errors> = Readonly<Record<Exclude<keyof Errors, $StatusKey | `${number}`>, never>>

declare type $Opaque =
  | ((...args: never) => unknown)
  | Date
  | Iterable<unknown>
  | URL
  | {
      readonly pipe: unknown
    }

declare type $OptionalIn<Expression> = Expression extends `${"&" | "?"}${infer List}` ? $Names<List> : never

declare type $OptionalValue = $PathValue | effect_Option.Option<$PathValue> | null | undefined

declare interface $Origins<Given = Origin> {
  readonly origin: Given
}

declare type $Outcome<List> =
  List extends ReadonlyArray<infer Item>
    ? $Outcome<Item>
    : List extends (next: never) => (request: never) => infer Out
      ? Out
      : never

declare type $Outcome$2<Kind, A, E, R> = Kind extends "stream"
  ? effect_Stream.Stream<A, E, R>
  : effect_Effect.Effect<A, E, R>

declare type $ParamValue = $Removable<$Nested | $Scalar | ReadonlyArray<$Removable<$Nested | $Scalar>>>

declare interface $Parameter {
  readonly in?: "json" | "query" | undefined
  readonly param?: string | undefined
}

declare type $PartValue<R> = $Scalar | Body<R> | BodyPart<R> | Readonly<Record<string, unknown>>

declare type $PathOption<Url> = [$Expressions<Url>] extends [never]
  ? {
      readonly path?: (string extends Url ? Readonly<Record<string, $OptionalValue>> : never) | undefined
    }
  : [$RequiredNames<Url>] extends [never]
    ? {
        readonly path?: $RequiresEveryVariableOf<Url> | undefined
      }
    : $RequiresPath<Url>

declare type $PathValue = $Scalar | Readonly<Record<string, $Scalar>> | ReadonlyArray<$Scalar>

declare type $PerCallOptions = {
  readonly idempotencyKey?: boolean | string | undefined
  readonly name?: string | undefined
  readonly onProgress?: ((progress: Progress) => unknown) | undefined
}

declare type $Plain = Omit<ClientOptions, "attemptMiddleware" | "middleware">

declare type $PlatformSocket = effect_Socket.Socket

declare type $PolicyKey = ((request: HttpRequest) => string | undefined) | string

declare const $Problem: effect_Schema.Codec<
  {
    readonly detail?: string | undefined
    readonly instance?: string | undefined
    readonly status?: number | undefined
    readonly title?: string | undefined
    readonly type?: string | undefined
  } & Readonly<Record<string, unknown>>,
  {
    readonly detail?: string | undefined
    readonly instance?: string | undefined
    readonly status?: number | undefined
    readonly title?: string | undefined
    readonly type?: string | undefined
  } & Readonly<Record<string, unknown>>,
  never,
  never
>
declare type $Problem = typeof $Problem.Type

declare interface $RateScope {
  readonly host?: ReadonlyArray<string> | string | undefined
  readonly perHost?: boolean | undefined
}

declare interface $ReadOptions<S, D, IsPartial> {
  readonly errorSchema?: D
  readonly partial?: IsPartial
  readonly schema?: S
}

declare type $Reading = "bytes" | "empty" | "text" | $AnyEffectSchema

declare interface $RefreshOptions<R = never> extends $Origins {
  readonly identity?: string | undefined
  readonly refreshBefore?: effect_Duration.Input | undefined
  readonly refreshToken?: Secret<R> | undefined
  readonly singleUse?: boolean | undefined
  readonly store?: TokenStoreService | undefined
}

declare type $Removable<Value> = Value | effect_Option.Option<Value> | null | undefined

declare type $RequiredIn<Expression> = Expression extends `${"&" | "?"}${string}`
  ? never
  : Expression extends `${"#" | "+" | "." | "/" | ";"}${infer List}`
    ? $Names<List>
    : $Names<Expression>

declare type $RequiredNames<Url> = $RequiredIn<$Expressions<Url>>

declare type $RequiresEveryVariableOf<Url> = Readonly<Record<$RequiredNames<Url>, $PathValue>> &
  Partial<Readonly<Record<$OptionalIn<$Expressions<Url>>, $OptionalValue>>>

declare type $RequiresItemsWhenThePageIsNotAList = {
  readonly items: unknown
}

declare type $RequiresPath<Url> = {
  readonly path: $RequiresEveryVariableOf<Url>
}

declare interface $Rest {
  readonly omit?: ReadonlyArray<string>
  readonly others?: $Of<unknown>
  readonly patterns?: ReadonlyArray<readonly [pattern: string, schema: $Of<unknown>]>
}

declare type $Result<S, WithResponse> = S extends ResponseSchema
  ? WithResponse extends true
    ? DecodedResponse<OutputOf<S>>
    : OutputOf<S>
  : HttpResponse

declare interface $ResultOptions<S, WithResponse> {
  readonly response?: WithResponse
  readonly schema?: S
}

declare type $Scalar = Date | bigint | boolean | effect_Redacted.Redacted<number | string> | number | string

declare type $Secret = effect_Redacted.Redacted | string

declare interface $Slots<OnCall, OnAttempt> {
  readonly attemptMiddleware?: OnAttempt | undefined
  readonly middleware?: OnCall | undefined
}

declare interface $StandardIssue {
  readonly message: string
  readonly path?:
    | ReadonlyArray<
        | PropertyKey
        | {
            readonly key: PropertyKey
          }
      >
    | undefined
}

declare type $StandardResult<A> =
  | {
      readonly issues: ReadonlyArray<$StandardIssue>
    }
  | {
      readonly issues?: undefined
      readonly value: A
    }

declare type $StatusKey = "1xx" | "2xx" | "3xx" | "4xx" | "5xx" | number

declare type $StoreErrorOf<Given> = Given extends {
  readonly store: effect_Effect.Effect<unknown, infer E, unknown>
}
  ? E
  : never

declare type $StreamOf<Kind extends "events" | "values", Own> = <
  const Url extends URL | string,
  S extends ResponseSchema | undefined = undefined,
  C extends $AnyClient | undefined = undefined,
  Errors = unknown,
  const OnCall extends $AnyMiddleware = $AnyMiddleware,
  const OnAttempt extends $AnyMiddleware = $AnyMiddleware,
  BodyR = never
>(
  method: string,
  url: Url,
  ...options: $Arguments<
    Url,
    $AllowsOnlyOneBody<BodyR> &
      $TypedOptions<Errors, OnCall, OnAttempt> &
      $ClientOption<C> &
      Own & {
        readonly schema?: S
      }
  >
) => effect_Stream.Stream<
  Kind extends "events"
    ? Sse.Event<S extends ResponseSchema ? OutputOf<S> : string>
    : S extends ResponseSchema
      ? OutputOf<S>
      : unknown,
  $ClientError<C> | $Fails$2<Errors, OnCall, OnAttempt> | CallError,
  $ClientContext<C> | $MappedContext<S> | $Needs$2<Errors, OnCall, OnAttempt> | BodyR
>

declare interface $Style {
  readonly allowReserved?: boolean
  readonly contentType?: string
  readonly explode?: boolean
  readonly style?:
    "deepObject" | "form" | "label" | "matrix" | "pipeDelimited" | "simple" | "spaceDelimited" | "tabDelimited"
}

declare const $SubscriberLagged_base: new <A extends Record<string, any> = {}>(
  args: effect_Types.VoidIfEmpty<{
    readonly [P in keyof A as P extends "_tag" ? never : P]: A[P]
  }>
) => effect_Cause.YieldableError & {
  readonly _tag: "SubscriberLagged"
} & Readonly<A>

declare type $Text = effect_Redacted.Redacted | string

declare const $TimeoutError_base: effect_Schema.Class<
  TimeoutError,
  effect_Schema.TaggedStruct<
    "TimeoutError",
    {
      readonly attempts: effect_Schema.Number
      readonly cutShort: effect_Schema.optional<
        effect_Schema.Struct<{
          readonly deadline: effect_Schema.Codec<
            effect_Duration.Duration,
            | {
                readonly _tag: "Infinity"
              }
            | {
                readonly _tag: "Millis"
                readonly millis: number
              }
            | {
                readonly _tag: "Nanos"
                readonly nanos: string
              },
            never,
            never
          >
          readonly retryIn: effect_Schema.Codec<
            effect_Duration.Duration,
            | {
                readonly _tag: "Infinity"
              }
            | {
                readonly _tag: "Millis"
                readonly millis: number
              }
            | {
                readonly _tag: "Nanos"
                readonly nanos: string
              },
            never,
            never
          >
        }>
      >
      readonly idempotencyKey: effect_Schema.optional<effect_Schema.String>
      readonly lastFailure: effect_Schema.optional<typeof HttpError>
      readonly limit: effect_Schema.Codec<
        effect_Duration.Duration,
        | {
            readonly _tag: "Infinity"
          }
        | {
            readonly _tag: "Millis"
            readonly millis: number
          }
        | {
            readonly _tag: "Nanos"
            readonly nanos: string
          },
        never,
        never
      >
      readonly method: effect_Schema.String
      readonly phase: effect_Schema.Literals<readonly ["total", "attempt", "connect", "headers", "idle", "firstEvent"]>
      readonly sent: effect_Schema.Boolean
      readonly url: effect_Schema.String
      readonly waitingFor: effect_Schema.String
    }
  >,
  effect_Cause.YieldableError
>

declare const $TimeoutPhase: effect_Schema.Literals<
  readonly ["total", "attempt", "connect", "headers", "idle", "firstEvent"]
>
declare type $TimeoutPhase = typeof $TimeoutPhase.Type

declare type $TokenLayer<Given> = effect_Layer.Layer<
  never,
  $ConfigErrorOf<Given[keyof Given]> | $StoreErrorOf<Given>,
  Exclude<$NeedsOf<Given[keyof Given]>, effect_Scope.Scope>
>

declare const $TokenStore_base: effect_Context.ServiceClass<TokenStore, "effect-courier/TokenStore", TokenStoreService>

declare const $TransportError_base: new <A extends Record<string, any> = {}>(
  args: effect_Types.VoidIfEmpty<{
    readonly [P in keyof A as P extends "_tag" ? never : P]: A[P]
  }>
) => effect_Cause.YieldableError & {
  readonly _tag: "TransportError"
} & Readonly<A>

declare interface $TransportOptions {
  readonly allow?: AllowOptions | undefined
  readonly dns?: DnsOptions | undefined
  readonly http2?: "prior-knowledge" | Http2Options | boolean | undefined
  readonly pool?: PoolOptions | undefined
  readonly proxy?: ProxyOptions | undefined
  readonly socketPath?: string | undefined
  readonly tls?: TlsOptions | undefined
}

declare const $Transport_base: effect_Context.ServiceClass<Transport, "effect-courier/Transport", TransportService>

declare const $TripKey: unique symbol

declare type $TypeOf<S extends AnySchema> = S["Type"]

declare interface $Typed<Data, Variables> {
  readonly __apiType?: ((variables: Variables) => Data) | undefined
  readonly __ensureTypesOfVariablesAndResultMatching?: ((variables: Variables) => Data) | undefined
}

declare interface $Typed$2<In, Out, E> {
  readonly close: (code?: number, reason?: string) => effect_Effect.Effect<void, HttpError>
  readonly messages: effect_Stream.Stream<In, CallError | E>
  readonly protocol: string | undefined
  readonly send: (message: Out) => effect_Effect.Effect<void, CallError | E>
}

declare interface $TypedOptions<Errors, OnCall, OnAttempt> {
  readonly attemptMiddleware?: OnAttempt | undefined
  readonly errors?: (Errors & ErrorMap & $OnlyStatuses<Errors>) | undefined
  readonly middleware?: OnCall | undefined
}

declare type $Value<Data, Detail, IsPartial> = IsPartial extends true ? GraphQL.Result<Data, Detail> : Data

declare type $ValueOf<S> = S extends AnySchema ? S["Type"] : WebSocket.Message

declare type $Values = Readonly<Record<string, boolean | number | string>>

declare type $VariablesOption<V> =
  Record<string, never> extends V
    ? {
        readonly variables?: V | undefined
      }
    : {
        readonly variables: V
      }

declare type $Walk<A, Item> = Omit<OpenApiRuntime.MethodOptions, "idempotencyKey"> & {
  readonly from?: Pages.Cursor | undefined
  readonly idempotencyKey?: boolean | undefined
  readonly items?: ((page: A) => Iterable<Item>) | undefined
  readonly next?: Pages.Next<A> | undefined
}

declare type $Where<Default> = Default extends string
  ? {
      readonly origin?: $LayerOrigin | undefined
    }
  : {
      readonly origin: $LayerOrigin
    }

declare type $Wider<Value> = Value extends string ? string & {} : Value extends number ? number & {} : never

declare type $WithConfigs<A> =
  | (A extends $Opaque
      ? A
      : A extends object
        ? {
            readonly [Name in keyof A]: $WithConfigs<A[Name]>
          }
        : A)
  | effect_Config.Config<A>

declare const $callFields: {
  attempts: effect_Schema.Number
  cutShort: effect_Schema.optional<
    effect_Schema.Struct<{
      readonly deadline: effect_Schema.Codec<
        effect_Duration.Duration,
        | {
            readonly _tag: "Infinity"
          }
        | {
            readonly _tag: "Millis"
            readonly millis: number
          }
        | {
            readonly _tag: "Nanos"
            readonly nanos: string
          },
        never,
        never
      >
      readonly retryIn: effect_Schema.Codec<
        effect_Duration.Duration,
        | {
            readonly _tag: "Infinity"
          }
        | {
            readonly _tag: "Millis"
            readonly millis: number
          }
        | {
            readonly _tag: "Nanos"
            readonly nanos: string
          },
        never,
        never
      >
    }>
  >
  idempotencyKey: effect_Schema.optional<effect_Schema.String>
  method: effect_Schema.String
  sent: effect_Schema.Boolean
  url: effect_Schema.String
}
