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
  /** Aborts the call and frees its connection. The rejection is the signal's `reason`. */
  readonly signal?: AbortSignal | null | undefined
}

/** A Promise has no error type for these to add to, and no way to give them services. */
interface FailureOptions {
  /**
   * Maps a status (`404`, `"4xx"`) to your own error. If the body does not match that error's schema, the call fails
   * with the reason `Status`.
   */
  readonly errors?: ErrorMap | undefined
  /** Runs once per call. It wraps redirects, retries and the status check. */
  readonly middleware?: MiddlewareList<unknown> | undefined
  /** Runs once per attempt, before it is signed. */
  readonly attemptMiddleware?: MiddlewareList<unknown> | undefined
}

/** Refuses a schema that needs services. */
type SelfContained<S> = [MappedContext<S>] extends [never] ? unknown : never

/** A response whose body has been read and decompressed. Printing it shows neither secrets nor the body. */
export interface PromiseResponse extends ResponseHead {
  /** The body. */
  readonly bytes: Uint8Array
  /** Whether `bytes` is only the start of the body, under `maxBodyBytes: { truncate }`. */
  readonly truncated: boolean
  /** The trailer fields, which follow the body. */
  readonly trailers: HeaderRecord
  /** Decoded by byte order mark, else by `charset`, else as UTF-8. */
  readonly text: () => Promise<string>
  /** The body as JSON, unchecked. */
  readonly json: () => Promise<unknown>
  /** The body, decoded with a schema. */
  readonly decode: <S extends ResponseSchema>(schema: S & SelfContained<S>) => Promise<OutputOf<S>>
}

/**
 * What `stream` returns. It holds its connection until the body ends, you leave its loop, or it is cancelled or
 * aborted.
 */
export interface PromiseStreamedResponse extends ResponseHead {
  /** Can be read once. If the body is cut short, it throws instead of ending normally. */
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
  /** Sends a GET. Returns the response or, with `schema`, the decoded body. By default only a 2xx status succeeds. */
  readonly get: PromiseMethod
  /** Sends a HEAD, whose response has no body. */
  readonly head: PromiseMethod
  /** Sends a POST. Once the server may have processed it, it is retried only with `idempotencyKey` or `idempotent`. */
  readonly post: PromiseMethod
  /** Sends a PUT, which is idempotent, and so is retried like a GET. */
  readonly put: PromiseMethod
  /** Sends a PATCH. Once the server may have processed it, it is retried only with `idempotencyKey` or `idempotent`. */
  readonly patch: PromiseMethod
  /** Sends a DELETE, which is idempotent, and so is retried like a GET. */
  readonly delete: PromiseMethod
  /** Sends an OPTIONS, which is retried like a GET. */
  readonly options: PromiseMethod
  /** Sends a request with any method. */
  readonly request: PromiseMethod<[method: string]>
  /**
   * Returns the response as soon as its headers arrive, and streams its body. From then on there are no retries, and
   * `timeout.idle` applies in place of `timeout.total`.
   */
  readonly stream: <const Url extends string | URL>(
    method: string,
    url: Url,
    ...options: Arguments<Url, AllowsOnlyOneBody & FailureOptions & SignalOptions>
  ) => Promise<PromiseStreamedResponse>
  /** Runs an Effect on this client, such as a download or a generated client's call. */
  readonly run: <A>(effect: Effect.Effect<A, unknown, Http>, options?: SignalOptions) => Promise<A>
  /** Reads a Stream on this client, such as `Sse.stream(…)`. Each loop runs it again, and `break` stops it. */
  readonly iterate: <A>(stream: Stream.Stream<A, unknown, Http>, options?: SignalOptions) => AsyncIterable<A>
  /** A client with other defaults, which shares this one's pools, breakers and limits, and closes with it. */
  readonly with: (options: Options & FailureOptions) => Omit<PromiseClient, "close">
  /** Removes entries from the client's `HttpCache`. */
  readonly cache: {
    /** Removes the entry that a GET with these options would use. Entries cached for other credentials are kept. */
    readonly delete: <const Url extends string | URL>(
      url: Url,
      ...options: Arguments<Url, Options & SignalOptions>
    ) => Promise<void>
    /** Removes every entry, whichever credentials it was cached for. */
    readonly clear: () => Promise<void>
  }
  /** A snapshot of the circuit breakers, rate limits and connection pools. */
  readonly state: () => Promise<ClientState>
  /**
   * Closes circuit breakers, refills rate limits and retry budgets, forgets the limits that servers announced, and
   * closes idle connections.
   */
  readonly reset: () => Promise<void>
  /** Charges `cost` to a quota without making a call, or refunds it if negative. */
  readonly charge: (limit: Omit<Limit, "actualCost">) => Promise<void>
  /**
   * Rejects new calls with the reason `Closed`, waits up to `shutdownGrace` for running ones, and then releases the
   * layers.
   */
  readonly close: () => Promise<void>
}

export type CreateClient = (
  options?: ClientOptions,
  ...layers: ReadonlyArray<Layer.Layer<never, unknown>>
) => PromiseClient
