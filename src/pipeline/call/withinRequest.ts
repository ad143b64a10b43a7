import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { interrupt, withFiber } from "../../runtime/fiber.js"
import { continueFrom, forkInPlace } from "../../runtime/inPlace.js"
import { inThisRequest, watchRequest } from "../../runtime/workers.js"
import { callOf } from "../../schemas/HttpRequest.js"
import { httpError } from "../failures.js"
import type { CallRequest } from "../state/RequestState.js"

const GONE = "the Worker's request that made the call has ended or is suspended"

/**
 * On Workers, runs a call in a fork. If its request goes away, another can then interrupt the fork, which frees its
 * permits and its places in queues, without running the rest of the caller's program. `onGone` ends the call.
 */
export const withinRequest = <A>(
  request: CallRequest,
  outcome: Effect.Effect<A, unknown>,
  onGone: () => void
): Effect.Effect<A, unknown> =>
  withFiber((parent) => {
    const fork = forkInPlace(parent, outcome)
    const waiting = Effect.async<A, unknown>((resume) => {
      const goOn = inThisRequest(resume)
      const stopWatching = watchRequest(() => {
        // It arrives only if the request has not gone after all.
        goOn(Effect.fail(httpError(request, { _tag: "Closed", description: GONE }, false)))
        fork.addObserver(() => onGone())
        interrupt(fork, callOf(request).fiber)
      })
      fork.addObserver((exit) => {
        stopWatching()
        goOn(continueFrom(fork, parent, exit))
      })
    })
    return Effect.onInterrupt(waiting, () => Fiber.interrupt(fork))
  })
