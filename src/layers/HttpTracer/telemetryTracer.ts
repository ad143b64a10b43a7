import type { AttemptRequest, Stage } from "../../pipeline/state/RequestState.js"
import { ownTracer } from "../../pipeline/tracing.js"
import type { HttpTracerService } from "../../services/HttpTracer.js"
import { makeCatalogs } from "./metrics/Catalog.js"
import { watchState } from "./metrics/levels.js"
import { measureAttempt, tally } from "./metrics/measure.js"
import { attemptSpan, callSpans, type SpanSettings } from "./spans/spans.js"

/** What only an option turns on is given as a function, so that a client with the defaults does not import it. */
export interface TelemetrySettings extends SpanSettings {
  readonly metrics: boolean
  readonly forwardBaggage?: Stage<AttemptRequest>
}

export const DEFAULT_TELEMETRY: TelemetrySettings = { traces: true, propagate: true, metrics: true }

export interface Telemetry {
  /** The origins that `propagate` lists. */
  readonly trusted: ReadonlyArray<string>
  /** Each client gets a tracer of its own, and with it its own allowance of labels. */
  readonly makeTracer: () => HttpTracerService
}

const ours = new WeakMap<HttpTracerService, Telemetry>()

export const telemetryIn = (tracer: HttpTracerService): Telemetry | undefined => ours.get(tracer)

export const makeTelemetry = (settings: TelemetrySettings): HttpTracerService => {
  const { traces, propagate, metrics, forwardBaggage } = settings
  const trusted = typeof propagate === "boolean" ? [] : propagate
  const makeTracer = (): HttpTracerService => {
    const catalogOf = makeCatalogs()
    return ownTracer({
      call: traces ? callSpans() : undefined,
      attempt: (next) => {
        const spanned = traces || propagate !== false ? attemptSpan(settings)(next) : next
        const forwarding = forwardBaggage?.(spanned) ?? spanned
        return metrics ? measureAttempt(catalogOf)(forwarding) : forwarding
      },
      ...(metrics && { tally: tally(catalogOf), watch: (state) => watchState(state, catalogOf) })
    })
  }
  const tracer = makeTracer()
  ours.set(tracer, { trusted, makeTracer })
  return tracer
}
