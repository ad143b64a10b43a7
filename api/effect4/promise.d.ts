// Written by `npm run api`. A type that is not exported has a name that starts with `$`.

export interface PromiseClient {
  readonly cache: {
    readonly clear: () => Promise<void>
    readonly delete: <const Url extends URL | string>(
      url: Url,
      ...options: $Arguments<Url, Options & $SignalOptions>
    ) => Promise<void>
  }
  readonly charge: (limit: Omit<Limit, "actualCost">) => Promise<void>
  readonly close: () => Promise<void>
  readonly delete: $PromiseMethod
  readonly get: $PromiseMethod
  readonly head: $PromiseMethod
  readonly iterate: <A>(stream: effect_Stream.Stream<A, unknown, Http>, options?: $SignalOptions) => AsyncIterable<A>
  readonly options: $PromiseMethod
  readonly patch: $PromiseMethod
  readonly post: $PromiseMethod
  readonly put: $PromiseMethod
  readonly request: $PromiseMethod<[method: string]>
  readonly reset: () => Promise<void>
  readonly run: <A>(effect: effect_Effect.Effect<A, unknown, Http>, options?: $SignalOptions) => Promise<A>
  readonly state: () => Promise<ClientState>
  readonly stream: <const Url extends URL | string>(
    method: string,
    url: Url,
    ...options: $Arguments<Url, $AllowsOnlyOneBody & $FailureOptions & $SignalOptions>
  ) => Promise<PromiseStreamedResponse>
  readonly with: (options: Options & $FailureOptions) => Omit<PromiseClient, "close">
}

export interface PromiseResponse extends ResponseHead {
  readonly bytes: Uint8Array
  readonly decode: <S extends ResponseSchema>(schema: S & $SelfContained<S>) => Promise<OutputOf<S>>
  readonly json: () => Promise<unknown>
  readonly text: () => Promise<string>
  readonly trailers: HeaderRecord
  readonly truncated: boolean
}

export interface PromiseStreamedResponse extends ResponseHead {
  readonly body: AsyncIterable<Uint8Array>
  readonly cancel: () => Promise<void>
  readonly trailers: () => Promise<HeaderRecord>
  readonly write?: ((bytes: Uint8Array) => Promise<void>) | undefined
}

export const createClient: $CreateClient

declare type $AllowsOnlyOneBody<R = never> = Omit<Options, "idempotencyKey"> &
  ($OneBodyOf<R, $OnlyOneOfJsonFormBodyOrMultipart> | Partial<Readonly<Record<keyof BodyOptions, undefined>>>) &
  $PerCallOptions

declare type $Arguments<Url, Rest> = [$RequiredNames<Url>] extends [never]
  ? [options?: $PathOption<Url> & Rest]
  : [optionsWithPath: $PathOption<Url> & Rest]

declare type $CreateClient = (
  options?: ClientOptions,
  ...layers: ReadonlyArray<effect_Layer.Layer<never, unknown>>
) => PromiseClient

declare type $Expressions<Template, Found = never> = Template extends `${string}{${infer Expression}}${infer Rest}`
  ? $Expressions<Rest, Expression | Found>
  : Found

declare interface $FailureOptions {
  readonly attemptMiddleware?: $MiddlewareList<unknown> | undefined
  readonly errors?: ErrorMap | undefined
  readonly middleware?: $MiddlewareList<unknown> | undefined
}

declare type $MappedContext<M> = M extends AnySchema
  ? SchemaContext<M>
  : M extends (response: never) => effect_Effect.Effect<unknown, unknown, infer R>
    ? R
    : never

declare type $MiddlewareList<E = never, R = never> = Middleware<E, R> | ReadonlyArray<Middleware<E, R>>

declare type $Names<List> = List extends `${infer First},${infer Rest}`
  ? $Names<First> | $Names<Rest>
  : List extends `${infer Name}*`
    ? Name
    : List extends `${infer Name}:${string}`
      ? Name
      : List & string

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

declare type $OnlyOneOfJsonFormBodyOrMultipart =
  | (undefined &
      NoInfer<
        | {
            readonly call: true
          }
        | undefined
      >)
  | undefined

declare type $OptionalIn<Expression> = Expression extends `${"&" | "?"}${infer List}` ? $Names<List> : never

declare type $OptionalValue = $PathValue | effect_Option.Option<$PathValue> | null | undefined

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

declare type $PromiseMethod<Before extends ReadonlyArray<unknown> = []> = <
  const Url extends URL | string,
  S extends ResponseSchema | undefined = undefined,
  WithResponse extends boolean | undefined = undefined
>(
  ...args: [
    ...Before,
    url: Url,
    ...$Arguments<
      Url,
      $AllowsOnlyOneBody & $ResultOptions<S & $SelfContained<S>, WithResponse> & $FailureOptions & $SignalOptions
    >
  ]
) => Promise<$PromiseResult<S, WithResponse>>

declare type $PromiseResult<S, WithResponse> = S extends ResponseSchema
  ? WithResponse extends true
    ? PromiseResponse & {
        readonly value: OutputOf<S>
      }
    : OutputOf<S>
  : PromiseResponse

declare type $RequiredIn<Expression> = Expression extends `${"&" | "?"}${string}`
  ? never
  : Expression extends `${"#" | "+" | "." | "/" | ";"}${infer List}`
    ? $Names<List>
    : $Names<Expression>

declare type $RequiredNames<Url> = $RequiredIn<$Expressions<Url>>

declare type $RequiresEveryVariableOf<Url> = Readonly<Record<$RequiredNames<Url>, $PathValue>> &
  Partial<Readonly<Record<$OptionalIn<$Expressions<Url>>, $OptionalValue>>>

declare type $RequiresPath<Url> = {
  readonly path: $RequiresEveryVariableOf<Url>
}

declare interface $ResultOptions<S, WithResponse> {
  readonly response?: WithResponse
  readonly schema?: S
}

declare type $Scalar = Date | bigint | boolean | effect_Redacted.Redacted<number | string> | number | string

declare type $SelfContained<S> = [$MappedContext<S>] extends [never] ? unknown : never

declare interface $SignalOptions {
  readonly signal?: AbortSignal | null | undefined
}
