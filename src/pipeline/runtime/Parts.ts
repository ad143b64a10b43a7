import type { ByteSource } from "../../schemas/ByteSource.js"
import type { ByteStream } from "../../schemas/Body.js"
import type { Credential } from "../../schemas/Credential.js"
import type { ConcurrencySettings } from "../../schemas/settings/clientSettings.js"
import type { Compression } from "../../schemas/settings/compression.js"
import type { Scoped } from "../../schemas/settings/Settings.js"
import type { CircuitBreakerService } from "../../services/CircuitBreaker.js"
import type { CookieJarService } from "../../services/CookieJar.js"
import type { DiscoveryService } from "../../services/Discovery.js"
import type { HttpCacheService } from "../../services/HttpCache.js"
import type { HttpRateLimiterService } from "../../services/HttpRateLimiter.js"
import type { HttpTracerService } from "../../services/HttpTracer.js"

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
  /** Without it, `compress` is refused. */
  readonly encode?: Encode | undefined
  readonly defaultHeaders: Readonly<Record<string, string>>
  readonly openFile: (path: string | URL) => Promise<{ readonly size: number; readonly open: () => ByteStream }>
  /** A hash that stands for secret text in a key. */
  readonly digest: (text: string) => string
}

/** The services that a pipeline is built from. Lists have the farthest first. */
export interface Parts {
  readonly platform: Platform
  readonly concurrency: ConcurrencySettings
  readonly takesPushes: boolean
  readonly standpoint: string
  readonly breaker: CircuitBreakerService
  readonly limiters: readonly [HttpRateLimiterService, ...ReadonlyArray<HttpRateLimiterService>]
  readonly credentials: ReadonlyArray<Scoped<Credential>>
  /** One that never fails. */
  readonly cache: HttpCacheService | undefined
  readonly jar: CookieJarService | undefined
  readonly tracers: ReadonlyArray<HttpTracerService>
  readonly discoveries: ReadonlyMap<string, DiscoveryService>
}
