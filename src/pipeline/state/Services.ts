import type * as Effect from "effect/Effect"
import type { Credential } from "../../schemas/Credential.js"
import type { ConcurrencySettings } from "../../options/clientSettings.js"
import type { CircuitBreakerService } from "../../services/CircuitBreaker.js"
import type { HttpRateLimiterService } from "../../services/HttpRateLimiterService.js"
import type { HttpTracerService } from "../../services/HttpTracer.js"
import type { Scoped } from "../../options/Setting.js"
import type { SharedPauses } from "../attempt/Quotas.js"
import type { AttemptRequest, HopRequest, Stage } from "./RequestState.js"
import type { LocalWork } from "./LocalWork.js"
import type { Upstreams } from "./Upstreams.js"

export type { Decoder, Encode, LocalWork } from "./LocalWork.js"

/** What differs between Node and a browser. */
export interface Platform extends LocalWork {
  /** The stage that compresses a request's body, or refuses to. */
  readonly compress: (platform: Platform) => Stage<AttemptRequest>
  /** The stage that takes HTTP/2 pushes, where there are any. */
  readonly pushes?: Stage<HopRequest>
  readonly defaultHeaders: Readonly<Record<string, string>>
  /** A hash that stands for secret text in a key. */
  readonly digest: (text: string) => string
}

/** What optional services add. Their stages arrive as values, so that a bundle without the service lacks its code. */
export interface OptionalStages {
  readonly cache?: Cache | undefined
  readonly jar?: Jar | undefined
  readonly pickBackend?: (breaker: CircuitBreakerService, upstreams: Upstreams) => Stage<AttemptRequest>
  readonly limiters?: ReadonlyArray<HttpRateLimiterService>
  readonly sharedPauses?: SharedPauses | undefined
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
