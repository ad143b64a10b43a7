import type * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Stream from "effect/Stream"
import type { ClientOptions } from "../../layers/client/clientLayers.js"
import type { HeaderRecord } from "../../rules/http/headers.js"
import type { OutputOf, ResponseSchema } from "../../runtime/schema/AnySchema.js"
import type { AllowsOnlyOneBody, Arguments, MappedContext, ResultOptions } from "../../schemas/Client.js"
import type { ClientState } from "../../schemas/ClientState.js"
import type { ResponseHead } from "../../schemas/HttpResponse.js"
import type { ErrorMap, Limit, MiddlewareList, Options } from "../../schemas/Options.js"
import type { Http } from "../../services/Http.js"

export interface SignalOptions {
  /** Stops the work and frees its connection. The rejection is the signal's `reason`. */
  readonly signal?: AbortSignal | null | undefined
}

/** A Promise has no error type for these to add to, and no way to give them services. */
interface FailureOptions {
  /** From a status (`404`, `"4xx"`) to the failure that it becomes. A body that does not fit gives a `Status` error. */
  readonly errors?: ErrorMap | undefined
  /** Runs once per call, outside redirects, retries and the check of the status. */
  readonly middleware?: MiddlewareList<unknown> | undefined
  /** Runs once per attempt, before it is signed. */
  readonly attemptMiddleware?: MiddlewareList<unknown> | undefined
}

/** Refuses a schema that needs services. */
type SelfContained<S> = [MappedContext<S>] extends [never] ? unknown : never

/** A response whose body has been read and decompressed. Printing it shows no secret and no body. */
export interface PromiseResponse extends ResponseHead {
  /** The body. */
  readonly bytes: Uint8Array
  /** Whether `bytes` is only the start of the body, under `maxBodyBytes: { truncate }`. */
  readonly truncated: boolean
  /** The fields that followed the body. */
  readonly trailers: HeaderRecord
  /** Decoded by byte order mark, else by `charset`, else as UTF-8. */
  readonly text: () => Promise<string>
  /** The body as JSON, unchecked. */
  readonly json: () => Promise<unknown>
  /** The body, checked by a schema. */
  readonly decode: <S extends ResponseSchema>(schema: S & SelfContained<S>) => Promise<OutputOf<S>>
}

/** What `stream` gives. It holds its connection until the body ends, its loop is left, or it is cancelled or aborted. */
export interface PromiseStreamedResponse extends ResponseHead {
  /** Can be read once. It throws, and never just ends, when the body is cut short. */
  readonly body: AsyncIterable<Uint8Array>
  /** Frees the connection of a body that will not be read. */
  readonly cancel: () => Promise<void>
  /** Empty until the body has ended. */
  readonly trailers: () => Promise<HeaderRecord>
  /** After `101 Switching Protocols`: writes to the connection, whose incoming bytes are `body`. */
  readonly write?: ((bytes: Uint8Array) => Promise<void>) | undefined
}

type PromiseResult<S, WithResponse> = S extends ResponseSchema
  ? WithResponse extends true
    ? PromiseResponse & { readonly value: OutputOf<S> }
    : OutputOf<S>
  : PromiseResponse

type PromiseMethod<Before extends ReadonlyArray<unknown> = []> = <
  const Url extends string | URL,
  S extends ResponseSchema | undefined = undefined,
  WithResponse extends boolean | undefined = undefined
>(
  ...args: [
    ...Before,
    url: Url,
    ...Arguments<
      Url,
      AllowsOnlyOneBody & ResultOptions<S & SelfContained<S>, WithResponse> & FailureOptions & SignalOptions
    >
  ]
) => Promise<PromiseResult<S, WithResponse>>

/** A client whose calls are Promises. Each starts at once, and rejects with the client's own error. */
export interface PromiseClient {
  /** Sends a GET. It gives the response or, with `schema`, the decoded body. By default only a 2xx succeeds. */
  readonly get: PromiseMethod
  /** Sends a HEAD, whose response has no body. */
  readonly head: PromiseMethod
  /** Sends a POST. If it may have been processed, only `idempotencyKey` or `idempotent` lets it be retried. */
  readonly post: PromiseMethod
  /** Sends a PUT, which is idempotent, and so is retried as a GET is. */
  readonly put: PromiseMethod
  /** Sends a PATCH. If it may have been processed, only `idempotencyKey` or `idempotent` lets it be retried. */
  readonly patch: PromiseMethod
  /** Sends a DELETE, which is idempotent, and so is retried as a GET is. */
  readonly delete: PromiseMethod
  /** Sends an OPTIONS, which is retried as a GET is. */
  readonly options: PromiseMethod
  /** A call with any method. */
  readonly request: PromiseMethod<[method: string]>
  /** Gives the response as soon as its head has come. `total` and retries end there, and `idle` takes over. */
  readonly stream: <const Url extends string | URL>(
    method: string,
    url: Url,
    ...options: Arguments<Url, AllowsOnlyOneBody & FailureOptions & SignalOptions>
  ) => Promise<PromiseStreamedResponse>
  /** Runs an Effect on this client, such as a download or a generated client's call. */
  readonly run: <A>(effect: Effect.Effect<A, unknown, Http>, options?: SignalOptions) => Promise<A>
  /** Reads a Stream on this client, such as `Sse.stream(…)`. Each loop runs it anew, and leaving the loop stops it. */
  readonly iterate: <A>(stream: Stream.Stream<A, unknown, Http>, options?: SignalOptions) => AsyncIterable<A>
  /** A client with other defaults, which shares this one's pools, breakers and limits, and closes with it. */
  readonly with: (options: Options & FailureOptions) => Omit<PromiseClient, "close">
  /** Drops entries from the client's `HttpCache`. */
  readonly cache: {
    /** Drops what a GET with these options would find. Other identities keep their entries. */
    readonly delete: <const Url extends string | URL>(
      url: Url,
      ...options: Arguments<Url, Options & SignalOptions>
    ) => Promise<void>
    /** Drops every entry of every identity. */
    readonly clear: () => Promise<void>
  }
  /** Breakers, limits and pools as they are now. */
  readonly state: () => Promise<ClientState>
  /** Closes breakers, refills limits and budgets, forgets announced limits and closes idle connections. */
  readonly reset: () => Promise<void>
  /** Spends `cost` of a quota without a call, or gives it back if negative. */
  readonly charge: (limit: Omit<Limit, "actualCost">) => Promise<void>
  /** Refuses new calls as `Closed`, gives the running ones `shutdownGrace`, and then releases the layers. */
  readonly close: () => Promise<void>
}

export type CreateClient = (
  options?: ClientOptions,
  ...layers: ReadonlyArray<Layer.Layer<never, unknown>>
) => PromiseClient
