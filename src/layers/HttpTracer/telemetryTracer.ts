import { ownTracer } from "../../pipeline/tracing.js"
import { isToken } from "../../rules/http/headers.js"
import * as read from "../../options/read.js"
import type { HttpTracerService } from "../../services/HttpTracer.js"
import { makeCatalogs } from "./metrics/Catalog.js"
import { watchState } from "./metrics/levels.js"
import { measureAttempt, tally } from "./metrics/measure.js"
import { forwardBaggage } from "./spans/baggage.js"
import { attemptSpan, callSpan, type SpanSettings } from "./spans/spans.js"

const DEFAULT_BODY_LENGTH = 2048

export const headerName: read.Reader<string> = (value, name) => {
  if (typeof value !== "string" || !isToken(value)) throw read.wrong(name, "the name of a header", value)
  return value.toLowerCase()
}

export const bodyLength = read.number(
  "a whole number from 0 to 1048576",
  (value) => Number.isInteger(value) && value >= 0 && value <= 2 ** 20
)

const readOptions = read.fields({
  traces: read.boolean,
  metrics: read.boolean,
  propagate: (value, name) => (typeof value === "boolean" ? value : read.list(read.origin)(value, name)),
  requestHeaders: read.list(headerName),
  responseHeaders: read.list(headerName),
  bodies: (value, name) => (typeof value === "boolean" ? Number(value) * DEFAULT_BODY_LENGTH : bodyLength(value, name))
})

export interface Telemetry {
  /** The origins that `propagate` lists. */
  readonly trusted: ReadonlyArray<string>
  /** Each client gets a tracer of its own, and with it its own allowance of labels. */
  readonly makeTracer: () => HttpTracerService
}

const ours = new WeakMap<HttpTracerService, Telemetry>()

export const telemetryIn = (tracer: HttpTracerService): Telemetry | undefined => ours.get(tracer)

/** Throws an `InputError` that names a wrong option. */
export const makeTelemetry = (options: unknown = {}): HttpTracerService => {
  const { metrics = true, traces = true, ...given } = readOptions(options, "Telemetry")
  const spans: SpanSettings = {
    traces,
    propagate: traces,
    requestHeaders: [],
    responseHeaders: [],
    bodies: 0,
    ...given
  }
  const trusted = typeof spans.propagate === "boolean" ? [] : spans.propagate
  const makeTracer = (): HttpTracerService => {
    const catalogOf = makeCatalogs()
    return ownTracer({
      call: traces ? callSpan : undefined,
      attempt: (next) => {
        const spanned = traces || spans.propagate !== false ? attemptSpan(spans)(next) : next
        const forwarding = trusted.length > 0 ? forwardBaggage(trusted)(spanned) : spanned
        return metrics ? measureAttempt(catalogOf)(forwarding) : forwarding
      },
      ...(metrics && { tally: tally(catalogOf), watch: (state) => watchState(state, catalogOf) })
    })
  }
  const tracer = makeTracer()
  ours.set(tracer, { trusted, makeTracer })
  return tracer
}
