import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type { HttpEvent } from "../schemas/Event.js"
import type { HttpRequest } from "../schemas/HttpRequest.js"
import type { HttpResponse } from "../schemas/HttpResponse.js"
import { type Add, adding } from "../runtime/context.js"

/** A call, as it is known before its request is built. Nothing in it is secret. */
export interface TracedCall {
  readonly method: string
  /** The `name` option. */
  readonly name: string | undefined
  /** The URL's template, without its origin, when `path` was given. */
  readonly template: string | undefined
  readonly tags: Readonly<Record<string, string>>
}

/** What a tracer may ask about an attempt. */
export interface TracedAttempt {
  /** The origin that the client connects to. */
  readonly backend: string
  readonly isHedge: boolean
  /** Requests of this call that went before it, for any reason: retries, hedges, redirects or challenges. */
  readonly resendCount: number
  /** Whether the client treats this response as a failure, by `classify` or by its status. */
  isFailure(response: HttpResponse): boolean
  /** Masks the call's secrets. */
  readonly redact: {
    url(url: URL | string): string
    text(text: string): string
    headers(headers: Readonly<Record<string, string>>): Readonly<Record<string, string>>
  }
}

/** A tracer runs what it is given exactly once, and passes its outcome on unchanged. */
export interface HttpTracerService {
  /** Wraps a whole call. */
  call?<E, R>(call: TracedCall, run: Effect.Effect<HttpResponse, E, R>): Effect.Effect<HttpResponse, E, R>
  /** Wraps an attempt that has passed the queues and the breaker. It may add headers to the request. */
  attempt?<E, R>(
    request: HttpRequest,
    attempt: TracedAttempt,
    next: (request: HttpRequest) => Effect.Effect<HttpResponse, E, R>
  ): Effect.Effect<HttpResponse, E, R>
  /** Like `onEvent`. */
  event?(event: HttpEvent): unknown
}

/** Observes calls, for spans, metrics and logs. Default: `Telemetry`. */
export class HttpTracer extends Context.Tag("effect-courier/HttpTracer")<HttpTracer, HttpTracerService>() {
  /** A layer that adds this tracer to any others. */
  static readonly add: Add<HttpTracerService> = adding(this.key)
}
