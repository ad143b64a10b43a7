import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as DefaultServices from "effect/DefaultServices"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Tracer from "effect/Tracer"
import { callOf, type CallRequest } from "../../pipeline/runtime/Trip.js"
import { bareHostname, portOf } from "../../rules/url.js"
import { HttpError } from "../../schemas/errors.js"
import { HttpRequest } from "../../schemas/HttpRequest.js"
import type { HttpResponse } from "../../schemas/HttpResponse.js"
import type { HttpTracerService, TracedAttempt } from "../../services/HttpTracer.js"
import { markPrompt } from "../../services/prompt.js"
import { pageOrigin } from "../platform/page.js"

/** In a browser, a header for another origin costs a preflight, and fails the call unless that server allows it. */
const needsPreflight = (request: HttpRequest): boolean =>
  callOf(request as CallRequest).settings.pageUrl !== undefined &&
  (pageOrigin() ?? request.url.origin) !== request.url.origin

const defaultTracer = Context.get(DefaultServices.liveServices, Tracer.Tracer)
const KNOWN_METHODS = new Set(["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE", "QUERY"])

/** A span costs as much as a call, so none is opened that nobody could see. */
const whenTraced = <A, E, R>(
  traced: () => Effect.Effect<A, E, R>,
  plain: () => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime((fiber) =>
    fiber.currentSpan === undefined && fiber.currentTracer === defaultTracer ? plain() : traced()
  )

const errorType = (error: unknown): string => {
  if (error instanceof HttpError) {
    const { reason } = error
    return reason._tag === "Status" ? String(reason.status) : "code" in reason ? reason.code : reason._tag
  }
  const { _tag, name } = (error ?? {}) as { readonly _tag?: unknown; readonly name?: unknown }
  return typeof _tag === "string" ? _tag : typeof name === "string" ? name : "_OTHER"
}

const recordOutcome = (span: Tracer.Span, exit: Exit.Exit<HttpResponse, unknown>): Effect.Effect<void> => {
  if (exit._tag === "Success") span.attribute("http.response.status_code", exit.value.status)
  else if (!Cause.isInterruptedOnly(exit.cause)) {
    const error = Cause.squash(exit.cause)
    span.attribute("error.type", errorType(error))
    if (error instanceof HttpError && error.status !== undefined)
      span.attribute("http.response.status_code", error.status)
  }
  return Effect.void
}

const methodAttributes = (method: string): Record<string, string> =>
  KNOWN_METHODS.has(method)
    ? { "http.request.method": method }
    : { "http.request.method": "_OTHER", "http.request.method_original": method }

const spanName = (method: string): string => (KNOWN_METHODS.has(method) ? method : "HTTP")

/** A response that is a failure passes through its span as one, so that the span ends in error. */
class FailedResponse extends Error {
  override readonly name = "HttpStatus"
}

const attemptSpan = <E, R>(
  request: HttpRequest,
  attempt: TracedAttempt,
  next: (request: HttpRequest) => Effect.Effect<HttpResponse, E, R>
): Effect.Effect<HttpResponse, E, R> => {
  const attributes = {
    ...methodAttributes(request.method),
    "url.full": attempt.redact.url(request.url),
    "server.address": attempt.redact.url(bareHostname(request.url)),
    "server.port": portOf(request.url),
    ...(attempt.resendCount > 0 && { "http.request.resend_count": attempt.resendCount })
  }
  let failed: HttpResponse | undefined
  const spanned = Effect.useSpan(
    spanName(request.method),
    { kind: "client", attributes, captureStackTrace: false },
    (span) => {
      // With tracing turned off, Effect gives a span whose ids are not ids.
      const traceparent = `00-${span.traceId}-${span.spanId}-${span.sampled ? "01" : "00"}`
      const isSent = traceparent.length === 55 && !needsPreflight(request)
      const sent = isSent ? HttpRequest.setHeader(request, "traceparent", traceparent) : request
      const answered = Effect.onExit(
        Effect.suspend(() => next(sent)),
        (exit) => recordOutcome(span, exit)
      )
      return Effect.flatMap(Effect.withParentSpan(answered, span), (response) => {
        span.attribute("network.protocol.version", response.httpVersion)
        if (!attempt.isFailure(response)) return Effect.succeed(response)
        failed = response
        span.attribute("error.type", String(response.status))
        return Effect.fail(new FailedResponse(String(response.status)))
      })
    }
  )
  return Effect.catchAll(spanned, (error) => (failed ? Effect.succeed(failed) : Effect.fail(error as E)))
}

const ours = new WeakSet<HttpTracerService>()

export const makeTelemetry = (): HttpTracerService => {
  const tracer = markPrompt<HttpTracerService>({
    call: ({ method, name, template, tags }, run) =>
      whenTraced(
        () => {
          const attributes = { ...tags, ...methodAttributes(method), ...(template && { "url.template": template }) }
          const title = name ?? (template ? `${spanName(method)} ${template}` : spanName(method))
          return Effect.useSpan(title, { attributes, captureStackTrace: false }, (span) =>
            Effect.withParentSpan(
              Effect.onExit(run, (exit) => recordOutcome(span, exit)),
              span
            )
          )
        },
        () => run
      ),
    attempt: (request, attempt, next) =>
      whenTraced(
        () => attemptSpan(request, attempt, next),
        () => next(request)
      )
  })
  ours.add(tracer)
  return tracer
}

/** Tracers add up, but two of ours would double every span: the nearest stands, or else the default. */
export const withOneTelemetry = (
  tracers: ReadonlyArray<HttpTracerService>,
  wantsDefault: boolean
): ReadonlyArray<HttpTracerService> => {
  const telemetry = tracers.findLast((tracer) => ours.has(tracer)) ?? (wantsDefault ? makeTelemetry() : undefined)
  const others = tracers.filter((tracer) => !ours.has(tracer))
  return telemetry ? [telemetry, ...others] : others
}
