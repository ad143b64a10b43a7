import * as Effect from "effect/Effect"
import { TripKey } from "../schemas/HttpRequest.js"
import type { HttpResponse } from "../schemas/HttpResponse.js"
import { NotesKey, type ResponseValue } from "../schemas/ResponseValue.js"
import type { HttpTracerService, TracedAttempt, TracedCall } from "../services/HttpTracer.js"
import { isPrompt } from "../services/prompt.js"
import { adopt, exposed } from "./runtime/foreign.js"
import type { AttemptRequest, CallRequest, Outcome, Stage } from "./runtime/Trip.js"
import { guard } from "./runtime/wait.js"

const isFailure = (response: HttpResponse): boolean => (response as ResponseValue)[NotesKey].verdict !== "ok"

const WRAPS_STAGES = { wrapsStages: true }

/** Wraps a call in every tracer, the farthest outermost. */
export const traceCall = (
  tracers: ReadonlyArray<HttpTracerService>,
  call: TracedCall,
  request: CallRequest,
  run: Outcome
): Outcome =>
  tracers.reduceRight((inner, tracer) => {
    if (tracer.call === undefined) return inner
    const traced = (): Outcome => (tracer.call?.(call, inner) ?? inner) as Outcome
    return isPrompt(tracer) ? traced() : guard(request, "a tracer", traced, WRAPS_STAGES)
  }, run)

export const traceAttempt =
  (tracer: HttpTracerService): Stage<AttemptRequest> =>
  (next) => {
    if (tracer.attempt === undefined) return next
    const wrap = tracer.attempt.bind(tracer)
    const isOurs = isPrompt(tracer)
    const inner = isOurs ? (next as ReturnType<typeof exposed>) : exposed(next)
    return (request) => {
      const { call, attempt } = request[TripKey]
      const { backend, isHedge, resendCount } = attempt
      const traced: TracedAttempt = { backend, isHedge, resendCount, isFailure, redact: call.redactor }
      if (isOurs) return wrap(request, traced, inner) as Outcome
      const run = (): Outcome => Effect.map(wrap(request, traced, inner), (response) => adopt(request, response))
      return guard(request, "a tracer", run, WRAPS_STAGES)
    }
  }
