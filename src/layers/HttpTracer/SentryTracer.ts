import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { messageOf } from "../../rules/InputError.js"
import { HttpError, isCallError, TimeoutError } from "../../schemas/errors.js"
import type { HttpRequest } from "../../schemas/HttpRequest.js"
import type { HttpResponse } from "../../schemas/HttpResponse.js"
import * as read from "../../options/read.js"
import { HttpTracer, type HttpTracerService, type TracedAttempt, type TracedCall } from "../../services/HttpTracer.js"
import { kindOfHttpError } from "./conventions.js"
import { runningSentry, unreachableSentry } from "./runningSentry.js"

interface Breadcrumb {
  type: string
  category: string
  level: "info" | "warning" | "error"
  data: Record<string, unknown>
}

interface Report {
  tags: Record<string, string>
  contexts: Record<string, Record<string, unknown>>
  fingerprint: Array<string>
}

/** What is used of Sentry. Any of its SDKs fits, and so does a `Scope`. */
export interface Sdk {
  addBreadcrumb(breadcrumb: Breadcrumb): unknown
  captureException(error: unknown, hint: { captureContext: Report }): unknown
}

/** Which Sentry SDK is used, and what is reported to it. */
export interface Options {
  /** As in `import * as Sentry from "@sentry/node"`. Default: the SDK that is running, from version 8.9 on. */
  readonly sentry?: Sdk | undefined
  /** Whether each attempt adds a breadcrumb. Default: `true`. */
  readonly breadcrumbs?: boolean | undefined
  /** Which final failures are reported. Default: `HttpError`, `TimeoutError` and `CircuitOpen`, not those of `errors`. */
  readonly capture?: ((error: unknown) => boolean) | undefined
}

const readOptions = read.fields({
  sentry: (value: unknown, name: string): Sdk => {
    const sdk = read.record(value, name)
    for (const method of ["addBreadcrumb", "captureException"]) read.callback()(sdk[method], `${name}.${method}`)
    return value as Sdk
  },
  breadcrumbs: read.boolean,
  capture: read.callback<(error: unknown) => boolean>()
})

const kindOf = (error: unknown): string => {
  if (error instanceof HttpError) return kindOfHttpError(error)
  if (error instanceof TimeoutError) return `timeout.${error.phase}`
  return read.isRecord(error) && typeof error._tag === "string" ? error._tag : "Error"
}

const breadcrumbOf = (
  request: HttpRequest,
  attempt: TracedAttempt,
  exit: Exit.Exit<HttpResponse, unknown>
): Breadcrumb => {
  const data = { method: request.method, url: attempt.redact.url(request.url), attempt: request.attempt }
  const crumb = (level: Breadcrumb["level"], outcome: object): Breadcrumb => ({
    type: "http",
    category: "http",
    level,
    data: { ...data, ...(attempt.isHedge && { hedge: true }), ...outcome }
  })
  if (exit._tag === "Success") {
    const { status } = exit.value
    const isFine = !attempt.isFailure(exit.value) && status < 400
    return crumb(isFine ? "info" : status >= 500 ? "error" : "warning", { status_code: status })
  }
  if (Cause.isInterruptedOnly(exit.cause)) return crumb("info", { reason: "Interrupted" })
  return crumb("error", { reason: kindOf(Cause.squash(exit.cause)) })
}

const reportOf = ({ method, name, template, tags }: TracedCall, error: unknown): Report => {
  const kind = kindOf(error)
  const route = name ?? template
  const known = isCallError(error) ? error : undefined
  const origin = /^\w+:\/\/[^/?]*/.exec(known?.url ?? "")?.[0] ?? ""
  return {
    tags: { ...tags, "http.request.method": method, "error.type": kind, ...(route && { "http.route": route }) },
    contexts: known ? { http_call: { method, url: known.url, attempts: known.attempts, sent: known.sent } } : {},
    // By its stack, every failure would be one issue; by its message, every id in a URL would be another.
    fingerprint: ["effect-courier", method, origin, route ?? "", kind]
  }
}

/** Adds a breadcrumb for each attempt, and reports a call once if it still fails after its retries. */
export const make = (options: Options = {}): HttpTracerService => {
  const { sentry, breadcrumbs = true, capture = isCallError } = readOptions(options, "SentryTracer")
  let hasWarned = false
  const warn = (problem: string): Effect.Effect<void> => {
    if (hasWarned) return Effect.void
    hasWarned = true
    return Effect.logWarning(`effect-courier: SentryTracer ${problem}`)
  }
  const tell = (use: (sdk: Sdk) => unknown): Effect.Effect<void> => {
    try {
      const sdk = sentry ?? runningSentry()
      if (sdk !== undefined) {
        use(sdk)
        return Effect.void
      }
    } catch (thrown) {
      return warn(`failed: ${messageOf(thrown)}`)
    }
    const stray = hasWarned ? undefined : unreachableSentry()
    if (stray === undefined) return Effect.void
    return warn(`cannot reach Sentry ${stray}. Call its init first, or pass your SDK as "sentry".`)
  }

  return {
    call: (call, run) =>
      Effect.tapErrorCause(run, (cause) => {
        const failure = Cause.failureOption(cause)
        if (Option.isNone(failure)) return Effect.void
        const error = failure.value
        return tell((sdk) => capture(error) && sdk.captureException(error, { captureContext: reportOf(call, error) }))
      }),
    attempt: (request, attempt, next) =>
      breadcrumbs
        ? Effect.onExit(next(request), (exit) => tell((sdk) => sdk.addBreadcrumb(breadcrumbOf(request, attempt, exit))))
        : next(request)
  }
}

/** Adds Sentry to the client's tracers. The app initialises the SDK. */
export const layer = (options?: Options): Layer.Layer<never> => HttpTracer.add(Effect.sync(() => make(options)))
