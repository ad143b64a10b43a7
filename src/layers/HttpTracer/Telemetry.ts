import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { HttpTracer, type HttpTracerService } from "../../services/HttpTracer.js"
import { makeTelemetry } from "./spans.js"

/** A span per call and a client span per attempt, through Effect's Tracer, with W3C `traceparent` sent along. */
export const make = (): HttpTracerService => makeTelemetry()

/** Every client has this tracer unless it is given `telemetry: false`. */
export const layer = (): Layer.Layer<never> => HttpTracer.add(Effect.sync(make))
