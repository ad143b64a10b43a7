import * as Effect from "effect/Effect"
import type { CallError } from "../../schemas/errors.js"
import { alarm } from "../../runtime/Timer.js"
import { callOf } from "../../schemas/HttpRequest.js"
import { type CallRequest } from "../state/RequestState.js"
import { Watchdog } from "./Watchdog.js"
import { asyncInThisRequest } from "../../runtime/workers.js"

/**
 * Waits for a callback, within the request's limits. `start` returns what undoes it, which runs if the wait ends in
 * any other way.
 */
export const wait = <A, E = never>(
  request: CallRequest,
  activity: string,
  start: (done: (result: Effect.Effect<A, E>) => void) => () => void
): Effect.Effect<A, E | CallError> =>
  Effect.suspend(() => {
    let giveUp: (() => void) | undefined
    const waiting = asyncInThisRequest<A, E | CallError>((resume) => {
      const watchdog = new Watchdog(request, activity, (error) => {
        giveUp?.()
        resume(Effect.fail(error))
      }).start()
      const undo = start((result) => {
        watchdog.stop()
        resume(result)
      })
      giveUp = () => {
        giveUp = undefined
        watchdog.stop()
        undo()
      }
      return undefined
    })
    // The canceller of `Effect.async` is installed only after it has started, and an interruption can fall in between.
    return Effect.onInterrupt(waiting, () => Effect.sync(() => giveUp?.()))
  })

/** Ends a sleep. Once the client has closed it cannot, as the wait then fails. */
export interface Waker {
  readonly now: () => void
  /** Sets or moves the time at which it wakes. */
  readonly after: (ms: number) => void
}

/** Sleeps until it is woken. `forget` runs however the sleep ends. */
export const park = (
  request: CallRequest,
  activity: string,
  start: (wake: Waker) => void,
  forget?: () => void
): Effect.Effect<void, CallError> =>
  wait(request, activity, (done) => {
    const { timer } = callOf(request)
    const stop = (): void => {
      timer.clear(due)
      forget?.()
    }
    const now = (): void => {
      if (timer.isClosed) return
      stop()
      done(Effect.void)
    }
    const due = alarm(now)
    start({ now, after: (ms) => timer.set(due, timer.now() + ms) })
    return stop
  })

export const sleep = (request: CallRequest, activity: string, ms: number): Effect.Effect<void, CallError> =>
  park(request, activity, (wake) => wake.after(ms))
