// W3C Trace Context.
import * as Context from "effect/Context"
import * as Option from "effect/Option"
import * as Tracer from "effect/Tracer"
import { type AttemptRequest, copyOf } from "../../../pipeline/state/RequestState.js"
import { withField } from "../../../rules/http/headers.js"
import { callOf } from "../../../schemas/HttpRequest.js"
import { annotationsOf, withAnnotations, serviceIn } from "../../../runtime/fiber.js"

// By its key, so that the optional package is not loaded.
const TraceState = Context.GenericTag<{ serialize(): string }>("@effect/opentelemetry/Tracer/OtelTraceState")
// Not the key above, whose value the OpenTelemetry SDK expects to be of its own class.
const InboundState = Context.GenericTag<string>("effect-courier/TraceState")

const TRACEPARENT = /^(?!ff)([\da-f]{2})-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-([\da-f]{2})(-.*)?$/
const MEMBER = /^[a-z\d][a-z\d_*/@-]{0,255}=[\x20-\x2b\x2d-\x3c\x3e-\x7e]{1,256}$/
const MAX_MEMBERS = 32

/** The members that are well formed. The text comes from outside, and must not make a request invalid. */
export const soundState = (text: string): string =>
  text
    .split(",", 4 * MAX_MEMBERS)
    .map((member) => member.trim())
    .filter((member) => MEMBER.test(member))
    .slice(0, MAX_MEMBERS)
    .join(",")

/** A span of `@effect/opentelemetry`. Only the SDK's span inside it has a sampler's `tracestate`. */
interface SdkSpan {
  readonly span?: { readonly spanContext?: () => { readonly traceState?: { serialize(): string } } }
}

const stateOf = (start: Tracer.AnySpan): string => {
  for (let span: Tracer.AnySpan | undefined = start; span?.traceId === start.traceId;) {
    const state =
      (span as SdkSpan).span?.spanContext?.().traceState?.serialize() ??
      serviceIn(annotationsOf(span), TraceState)?.serialize() ??
      serviceIn(annotationsOf(span), InboundState)
    if (state) return soundState(state)
    span = span._tag === "Span" ? Option.getOrUndefined(span.parent) : undefined
  }
  return ""
}

/** Nothing for a span whose ids are not ids, as Effect gives when tracing is turned off. */
export const traceparentOf = ({ traceId, spanId, sampled }: Tracer.AnySpan): string | undefined => {
  const header = `00-${traceId}-${spanId}-${sampled ? "01" : "00"}`
  return header.length === 55 && TRACEPARENT.test(header) ? header : undefined
}

export const withTraceContext = (request: AttemptRequest, span: Tracer.AnySpan): AttemptRequest => {
  const traceparent = traceparentOf(span)
  if (traceparent === undefined) return request
  const headers = withField(request.headers, "traceparent", traceparent)
  const { incoming } = callOf(request)
  const state = stateOf(span) || (incoming?.traceId === span.traceId ? incoming.tracestate : "")
  if (state !== "") headers.tracestate = state
  // A state that the call forwards by hand belongs to the trace that came with it.
  else if (request.headers.traceparent?.includes(span.traceId) === false) delete headers.tracestate
  const sent = copyOf(request)
  sent.headers = headers
  return sent
}

/** The span that an incoming request's `traceparent` names, with its `tracestate`, for `Effect.withSpan`'s `parent`. */
export const parentFrom = (
  headers: Headers | Readonly<Record<string, string | ReadonlyArray<string> | undefined>>
): Tracer.ExternalSpan | undefined => {
  const get = (name: string): string => String((headers instanceof Headers ? headers.get(name) : headers[name]) ?? "")
  const [, version, traceId, spanId, flags = "", more] = TRACEPARENT.exec(get("traceparent").trim()) ?? []
  if (traceId === undefined || spanId === undefined || (version === "00" && more !== undefined)) return undefined
  const context = Context.make(InboundState, soundState(get("tracestate"))) as Context.Context<never>
  return Tracer.externalSpan({ traceId, spanId, sampled: (parseInt(flags, 16) & 1) === 1, ...withAnnotations(context) })
}
