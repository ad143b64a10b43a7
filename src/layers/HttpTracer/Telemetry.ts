import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { HttpTracer, type HttpTracerService } from "../../services/HttpTracer.js"
import { sampleAll } from "./metrics/levels.js"
import { toPrometheus } from "./metrics/prometheus.js"
import { readings } from "../../runtime/metrics/readings.js"
import { readTelemetry } from "./telemetryOptions.js"
import { makeTelemetry } from "./telemetryTracer.js"

export { parentFrom } from "./spans/propagation.js"

/** What is recorded, and which origins the trace is propagated to. */
export interface Options {
  /** A span per call and a client span per attempt. Default: on. */
  readonly traces?: boolean | undefined
  /** Default: on. */
  readonly metrics?: boolean | undefined
  /**
   * The origins that get `traceparent` and `tracestate`: all, none, or these. Only listed ones also get the `baggage`
   * and the request id that came in through `PlatformClient.serverMiddleware`. Default: as `traces`.
   */
  readonly propagate?: boolean | ReadonlyArray<string | URL> | undefined
  /** Headers to record on an attempt's span, masked. Default: none. */
  readonly requestHeaders?: ReadonlyArray<string> | undefined
  /** Like `requestHeaders`, for the response. Default: none. */
  readonly responseHeaders?: ReadonlyArray<string> | undefined
  /** How many characters of each body to record on an attempt's span, masked. `true` is 2048. Default: none. */
  readonly bodies?: boolean | number | undefined
}

/**
 * Spans and metrics by OpenTelemetry's conventions, through Effect's Tracer and Metric. Throws on an invalid option.
 *
 * Headers are recorded as `http.request.header.<name>` and bodies as `http.request.body.content`, and likewise for the
 * response. A cancelled attempt has no `error.type`. The metrics of all the clients in a process add up, and series
 * over the limit are merged into one with `otel.metric.overflow="true"`.
 */
export const make = (options?: Options): HttpTracerService => makeTelemetry(readTelemetry(options))

/** Replaces the tracer that every client has unless it is given `telemetry: false`. */
export const layer = (options?: Options): Layer.Layer<never> => HttpTracer.add(Effect.sync(() => make(options)))

/** Every Effect metric of the process, the application's own included, in Prometheus's text format. */
export const prometheus: Effect.Effect<string> = Effect.map(Effect.zipRight(sampleAll, readings), toPrometheus)

/** The `Content-Type` to serve `prometheus` with. */
export const prometheusContentType = "text/plain; version=0.0.4; charset=utf-8"
