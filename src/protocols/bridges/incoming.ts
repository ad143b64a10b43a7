import * as Effect from "effect/Effect"
import { REQUEST_ID } from "../../layers/HttpTracer/conventions.js"
import { soundId } from "../../layers/HttpTracer/log/requestIds.js"
import { soundBaggage } from "../../layers/HttpTracer/spans/baggage.js"
import { parentFrom, soundState } from "../../layers/HttpTracer/spans/propagation.js"
import { spanOf, withFiber } from "../../runtime/fiber.js"
import { withDeadline } from "../../services/Deadline.js"
import { Incoming } from "../../services/Incoming.js"

export interface IncomingHeaders {
  readonly deadlineHeader?: string | undefined
  readonly requestIdHeader?: string | undefined
}

const MILLISECONDS = /^\d{1,15}(\.\d+)?$/

/** Runs a server's handler with what the request's headers hand down. One that is malformed is as if absent. */
export const withIncoming = <A, E, R>(
  handler: Effect.Effect<A, E, R>,
  headers: Readonly<Record<string, string | undefined>>,
  { deadlineHeader, requestIdHeader = "x-request-id" }: IncomingHeaders
): Effect.Effect<A, E, R> =>
  withFiber((fiber) => {
    const parent = parentFrom(headers)
    const requestId = soundId(headers[requestIdHeader])
    const left = deadlineHeader === undefined ? "" : (headers[deadlineHeader]?.trim() ?? "")
    const timed = MILLISECONDS.test(left) ? withDeadline(handler, Number(left)) : handler
    // The server's own span may be opened before this, after it, or not at all.
    const traced = parent && spanOf(fiber)?.traceId !== parent.traceId ? Effect.withParentSpan(timed, parent) : timed
    return Effect.provideService(Effect.annotateLogs(traced, REQUEST_ID, requestId), Incoming, {
      requestId,
      baggage: soundBaggage(headers.baggage ?? ""),
      traceId: parent?.traceId,
      tracestate: soundState(headers.tracestate ?? "")
    })
  })
