import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type { CallError } from "../../schemas/errors.js"
import { isNonWaiting } from "../../internal/neverWaits.js"
import {
  afterOthers,
  continueFrom,
  forkInPlace,
  inOneStep,
  interrupt,
  isRunning,
  withFiber
} from "../../runtime/fiber.js"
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

export interface GuardOptions {
  /** The effect runs further stages. They meet the same deadline, and get a moment to report it themselves. */
  readonly wrapsStages?: boolean
}

/** Runs code that is not ours in an interruptible fork, so that it cannot outlast the request's limits. */
export const guard = <A, E>(
  request: CallRequest,
  activity: string,
  foreign: () => Effect.Effect<A, E>,
  options?: GuardOptions
): Effect.Effect<A, E | CallError> =>
  withFiber((parent) => {
    let child: Fiber.RuntimeFiber<A, E> | undefined
    let watchdog: Watchdog | undefined
    let endGrace: (() => void) | undefined

    const abandon = (): void => {
      interrupt(child, parent)
      child = undefined
    }

    const running = asyncInThisRequest<A, E | CallError>((resume) => {
      const fiber = (child = forkInPlace(parent, foreign))
      if (isRunning(fiber)) {
        const expire = (error: CallError): void => {
          resume(Effect.fail(error))
          abandon()
        }
        watchdog = new Watchdog(request, activity, (error) => {
          if (options?.wrapsStages) endGrace = afterOthers(parent, () => expire(error))
          else expire(error)
        }).start()
      }
      fiber.addObserver((exit) => {
        watchdog?.stop()
        endGrace?.()
        resume(continueFrom(fiber, parent, exit))
      })
      return undefined
    })

    // The caller waits for the fork's finalizers, but no longer than it would have waited for its result.
    const stop = Effect.async((resume: (done: Effect.Effect<void>) => void) => {
      const fiber = child
      const done = (): void => {
        resume(Effect.void)
      }
      endGrace?.()
      abandon()
      if (fiber === undefined || watchdog === undefined || watchdog.slot === -1) done()
      else {
        watchdog.onExpiry = done
        fiber.addObserver(done)
      }
    })
    return Effect.onInterrupt(running, () => stop)
  })

/** Asks a service, with a guard unless it is one of ours that never waits. */
export const ask = <A, E>(
  request: CallRequest,
  activity: string,
  service: object,
  question: () => Effect.Effect<A, E>
): Effect.Effect<A, E | CallError> =>
  isNonWaiting(service) ? inOneStep(question()) : guard(request, activity, question)

/** For an option that may give its answer plainly or in an Effect. */
export const settle = <A>(
  request: CallRequest,
  activity: string,
  answer: A | Effect.Effect<A, unknown>
): Effect.Effect<A | undefined, CallError> =>
  Effect.isEffect(answer)
    ? guard(request, activity, () => Effect.orElseSucceed(answer, () => undefined))
    : Effect.succeed(answer)
