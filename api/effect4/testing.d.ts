// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export type Answer<Request> = ((request: Request) => Reply | effect_Effect.Effect<Reply>) | Reply

export class Cassette extends $Cassette_base {
  static readonly har: effect_Effect.Effect<Har, never, Cassette>
  static layer(options: CassetteOptions): effect_Layer.Layer<Cassette, CassetteError>
  static readonly unplayed: effect_Effect.Effect<ReadonlyArray<HarEntry>, never, Cassette>
}

export class CassetteError extends $CassetteError_base<{
  readonly message: string
}> {}

export interface CassetteOptions {
  readonly har?: object | string | undefined
  readonly match?: MatchOptions | undefined
  readonly mode?: "missing" | "record" | "replay" | undefined
  readonly path?: URL | string | undefined
  readonly redact?: ReadonlyArray<RegExp | string> | undefined
  readonly repeat?: boolean | undefined
  readonly secrets?: ReadonlyArray<effect_Redacted.Redacted | string> | undefined
}

export interface CassetteRequest {
  readonly body: Uint8Array | undefined
  readonly headers: HeaderRecord
  readonly method: string
  readonly url: URL
}

export class Chaos extends $Chaos_base {
  static readonly counts: effect_Effect.Effect<ChaosCounts, never, Chaos>
  static layer(options: ChaosOptions): effect_Layer.Layer<Chaos>
}

export type ChaosCounts = Readonly<Record<"attempts" | "cuts" | "delays" | "refusals" | "resets" | "statuses", number>>

export interface ChaosOptions {
  readonly cuts?: number | undefined
  readonly latency?:
    | effect_Duration.Input
    | {
        readonly max: effect_Duration.Input
        readonly min?: effect_Duration.Input | undefined
        readonly rate?: number | undefined
      }
    | undefined
  readonly refusals?: number | undefined
  readonly resets?: number | undefined
  readonly seed?: number | string | undefined
  readonly statuses?: Readonly<Record<number, number>> | undefined
  readonly when?: ((request: HttpRequest) => boolean) | undefined
}

export interface DelayOptions {
  readonly delay?: effect_Duration.Input | undefined
}

export interface FailureOptions extends DelayOptions {
  readonly code?: string | undefined
  readonly reason?: "Network" | "Proxy" | "Tls" | undefined
  readonly sent?: boolean | undefined
}

export interface MatchOptions {
  readonly body?: boolean | undefined
  readonly headers?: ReadonlyArray<string> | undefined
  readonly ignore?: ReadonlyArray<string> | undefined
  readonly origin?: boolean | undefined
  readonly query?: boolean | undefined
  readonly when?: ((request: CassetteRequest, recorded: CassetteRequest) => boolean) | undefined
}

export interface MockRequest {
  readonly aborted: boolean
  readonly at: number
  readonly attempt: number
  readonly backend: string
  readonly body: Uint8Array
  readonly headers: Readonly<Record<string, string>>
  readonly method: string
  readonly params: Readonly<Record<string, string>>
  readonly path: string
  readonly query: URLSearchParams
  readonly text: string
  readonly url: string
}

export class MockTransport extends $MockTransport_base {
  static readonly clear: effect_Effect.Effect<void, never, MockTransport>
  static layer(routes: Routes): effect_Layer.Layer<MockTransport>
  static readonly requests: effect_Effect.Effect<ReadonlyArray<MockRequest>, never, MockTransport>
}

export interface Reply {
  readonly _tag: "Reply"
}
export const Reply: {
  readonly bytes: (bytes: Uint8Array, options?: ReplyOptions) => Reply
  readonly delay: ((duration: effect_Duration.Input) => (self: Reply) => Reply) &
    ((self: Reply, duration: effect_Duration.Input) => Reply)
  readonly fail: (options?: FailureOptions) => Reply
  readonly json: (value: unknown, options?: ReplyOptions) => Reply
  readonly never: Reply
  readonly raw: (message: $Content, options?: DelayOptions) => Reply
  readonly status: (
    status: number,
    options?: Omit<ReplyOptions, "status"> & {
      readonly body?: $Content | undefined
    }
  ) => Reply
  readonly stream: (
    chunks: ReadonlyArray<$Content> | effect_Stream.Stream<$Content, unknown>,
    options?: ReplyOptions
  ) => Reply
  readonly text: (text: string, options?: ReplyOptions) => Reply
}

export interface ReplyOptions extends DelayOptions {
  readonly headers?: Readonly<Record<string, ReadonlyArray<string> | string | undefined>> | undefined
  readonly status?: number | undefined
  readonly statusText?: string | undefined
  readonly trailers?: Readonly<Record<string, string>> | undefined
}

export type Routes = Readonly<Record<string, Answer<MockRequest> | ReadonlyArray<Answer<MockRequest>>>>

export interface ServedRequest {
  readonly aborted: boolean
  readonly at: number
  readonly body: Uint8Array
  readonly connection: number
  readonly headers: Readonly<Record<string, string>>
  readonly method: string
  readonly path: string
  readonly query: URLSearchParams
  readonly text: string
  readonly url: string
}

export class TestServer extends $TestServer_base {
  static layer(options?: TestServerOptions): effect_Layer.Layer<TestServer>
  static readonly make: (
    options?: TestServerOptions
  ) => effect_Effect.Effect<TestServerService, never, effect_Scope.Scope>
}

export interface TestServerOptions {
  readonly fallback?: Answer<ServedRequest> | undefined
  readonly replies?: ReadonlyArray<Answer<ServedRequest>> | undefined
}

export interface TestServerService {
  enqueue(...answers: ReadonlyArray<Answer<ServedRequest>>): effect_Effect.Effect<void>
  readonly requests: effect_Effect.Effect<ReadonlyArray<ServedRequest>>
  readonly takeRequest: effect_Effect.Effect<ServedRequest>
  readonly url: string
}

declare const $CassetteError_base: new <A extends Record<string, any> = {}>(
  args: effect_Types.VoidIfEmpty<{
    readonly [P in keyof A as P extends "_tag" ? never : P]: A[P]
  }>
) => effect_Cause.YieldableError & {
  readonly _tag: "CassetteError"
} & Readonly<A>

declare const $Cassette_base: effect_Context.ServiceClass<
  Cassette,
  "effect-courier/Cassette",
  {
    readonly har: effect_Effect.Effect<Har>
    readonly unplayed: effect_Effect.Effect<ReadonlyArray<HarEntry>>
  }
>

declare const $Chaos_base: effect_Context.ServiceClass<
  Chaos,
  "effect-courier/Chaos",
  {
    readonly counts: effect_Effect.Effect<ChaosCounts>
  }
>

declare type $Content = Uint8Array | string

declare const $MockTransport_base: effect_Context.ServiceClass<
  MockTransport,
  "effect-courier/MockTransport",
  {
    readonly clear: effect_Effect.Effect<void>
    readonly requests: effect_Effect.Effect<ReadonlyArray<MockRequest>>
  }
>

declare const $TestServer_base: effect_Context.ServiceClass<TestServer, "effect-courier/TestServer", TestServerService>
