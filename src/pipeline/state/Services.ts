import type * as Effect from "effect/Effect"
import type { ByteSource } from "../../schemas/ByteSource.js"
import type { ByteStream, FileOptions } from "../../schemas/Body.js"
import type { Credential } from "../../schemas/Credential.js"
import type { ConcurrencySettings } from "../../options/clientSettings.js"
import type { Compression } from "../../options/compression.js"
import type { CircuitBreakerService } from "../../services/CircuitBreaker.js"
import type { HttpRateLimiterService } from "../../services/HttpRateLimiter.js"
import type { HttpTracerService } from "../../services/HttpTracer.js"
import type { Scoped } from "../../options/Setting.js"
import type { AttemptRequest, HopRequest, Stage } from "./RequestState.js"
import type { Upstreams } from "./Upstreams.js"

/** Undoes one content coding. Bad data is reported with an `InputError`. */
export interface Decoder {
  /** For a small body that is already here. Nothing if the result is too large to make in one go. */
  whole(bytes: Uint8Array): Uint8Array | undefined
  streaming(source: ByteSource, dictionaries?: ReadonlyArray<Uint8Array>): ByteSource
}

/** Compresses a body as it is read. With `isLive`, what has come so far goes out whenever the source pauses. */
export type Encode = (
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  compression: Compression,
  isLive: boolean
) => AsyncIterable<Uint8Array>

/** What differs between Node and a browser. */
export interface Platform {
  /** By coding, in the order of `Accept-Encoding`. */
  readonly decoders: ReadonlyMap<string, Decoder>
  readonly encode?: Encode | undefined
  /** The stage that compresses a request's body, or refuses to. */
  readonly compress: (platform: Platform) => Stage<AttemptRequest>
  /** The stage that takes HTTP/2 pushes, where there are any. */
  readonly pushes?: Stage<HopRequest>
  readonly defaultHeaders: Readonly<Record<string, string>>
  readonly openFile: (
    path: string | URL,
    options: FileOptions
  ) => Promise<{ readonly size: number; readonly open: () => ByteStream }>
  /** A hash that stands for secret text in a key. */
  readonly digest: (text: string) => string
}

/** What a platform does for a call that takes real time, but no network. */
export type LocalWork = Pick<Platform, "decoders" | "encode" | "openFile">

/** What optional services add. Their stages arrive as values, so that a bundle without the service lacks its code. */
export interface OptionalStages {
  readonly cache?: Cache | undefined
  readonly jar?: Jar | undefined
  readonly pickBackend?: (breaker: CircuitBreakerService, upstreams: Upstreams) => Stage<AttemptRequest>
}

export interface Jar {
  readonly identity: string
  readonly stage: Stage<AttemptRequest>
  /** The request with the cookies that it would be sent with now. */
  readonly withStored: (request: HopRequest) => Effect.Effect<HopRequest, unknown>
}

interface Cache {
  readonly stage: (jar: Jar | undefined) => Stage<HopRequest>
  readonly clear: Effect.Effect<void>
}

/** The services that a pipeline is built from. Lists have the outermost first. */
export interface Services extends OptionalStages {
  readonly platform: Platform
  readonly concurrency: ConcurrencySettings
  readonly takesPushes: boolean
  readonly breaker: CircuitBreakerService
  readonly limiters: readonly [HttpRateLimiterService, ...ReadonlyArray<HttpRateLimiterService>]
  readonly credentials: ReadonlyArray<Scoped<Credential>>
  readonly tracers: ReadonlyArray<HttpTracerService>
}
