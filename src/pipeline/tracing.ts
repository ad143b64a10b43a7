import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { ClientState } from "../schemas/ClientState.js"
import type { HttpResponse } from "../schemas/HttpResponse.js"
import { type ResponseValue } from "../schemas/ResponseValue.js"
import type { HttpTracerService, TracedAttempt, TracedCall } from "../services/HttpTracer.js"
import { callOf, stateOf } from "../schemas/HttpRequest.js"
import type { Dispatcher } from "./state/Call.js"
import { adopt, exposed } from "./foreign.js"
import { type AttemptRequest, type CallRequest, type Outcome, type Stage } from "./state/RequestState.js"
import { guard } from "./waiting/guard.js"

/** The part of a client's state that is cheap to read. Limits are left out, as each key may cost a trip to a store. */
export type Load = Pick<ClientState, "breakers" | "backends" | "pools">

/** What this package's own tracers use in place of the public interface: they are stages, and see the call's state. */
export interface Hooks {
  readonly call?: ((request: CallRequest, call: TracedCall, run: Outcome) => Outcome) | undefined
  readonly attempt?: Stage<AttemptRequest> | undefined
  readonly tally?: Dispatcher["tally"]
  /** Runs once for each client, in its scope. */
  readonly watch?: ((state: Effect.Effect<Load>) => Effect.Effect<void, never, Scope.Scope>) | undefined
}

const HooksKey = Symbol("effect-courier/Hooks")

export const ownTracer = (hooks: Hooks): HttpTracerService => ({ [HooksKey]: hooks }) as HttpTracerService

export const hooksOf = (tracer: HttpTracerService): Hooks | undefined => (tracer as { [HooksKey]?: Hooks })[HooksKey]

export const isFailure = (response: HttpResponse): boolean => (response as ResponseValue).notes.verdict !== "ok"

const WRAPS_STAGES = { wrapsStages: true }

/** Wraps a call in every tracer, the first outermost. */
export const traceCall = (
  tracers: ReadonlyArray<HttpTracerService>,
  call: TracedCall,
  request: CallRequest,
  run: Outcome
): Outcome => {
  callOf(request).traced = call
  return tracers.reduceRight((inner, tracer) => {
    if (tracer.call === undefined) return hooksOf(tracer)?.call?.(request, call, inner) ?? inner
    const traced = (): Outcome => (tracer.call?.(call, inner) ?? inner) as Outcome
    return guard(request, "a tracer", Effect.suspend(traced), WRAPS_STAGES)
  }, run)
}

export const traceAttempt =
  (tracer: HttpTracerService): Stage<AttemptRequest> =>
  (next) => {
    if (tracer.attempt === undefined) return hooksOf(tracer)?.attempt?.(next) ?? next
    const wrap = tracer.attempt.bind(tracer)
    const inner = exposed(next)
    return (request) => {
      const { call, attempt } = stateOf(request)
      const { backend, isHedge, resendCount } = attempt
      const traced: TracedAttempt = { backend, isHedge, resendCount, isFailure, redact: call.redactor }
      const run = (): Outcome => Effect.map(wrap(request, traced, inner), (response) => adopt(request, response))
      return guard(request, "a tracer", Effect.suspend(run), WRAPS_STAGES)
    }
  }
