// Code that is not ours may hang, even uninterruptibly. So it runs in a fork, which is left behind when a limit runs
// out. The fork starts at once, and only if it has not ended by then is there a wait to watch.
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type { CallError } from "../../schemas/errors.js"
import { afterOthers, type AnyFiber, currentFiber, exitOf, interrupt } from "../../runtime/fiber.js"
import { continueFrom, forkInPlace } from "../../runtime/inPlace.js"
import { isInstant } from "../../runtime/instant.js"
import { asyncInThisRequest } from "../../runtime/workers.js"
import type { CallRequest } from "../state/RequestState.js"
import { Watchdog } from "./Watchdog.js"

export interface GuardOptions {
  /** The effect runs further stages. They meet the same deadline, and get a moment to report it themselves. */
  readonly wrapsStages?: boolean
}

/** A fork that is waiting, and its parent's wait for it. */
class Guarded<A, E> {
  readonly #parent: AnyFiber
  readonly #fork: Fiber.RuntimeFiber<A, E>
  readonly #watchdog: Watchdog
  #endGrace: (() => void) | undefined
  #outcome: Effect.Effect<A, E | CallError> | undefined
  #resume: ((outcome: Effect.Effect<A, E | CallError>) => void) | undefined

  constructor(
    request: CallRequest,
    activity: string,
    parent: AnyFiber,
    fork: Fiber.RuntimeFiber<A, E>,
    options: GuardOptions | undefined
  ) {
    this.#parent = parent
    this.#fork = fork
    const expire = (error: CallError): void => {
      this.#settle(Effect.fail(error))
      interrupt(fork, parent)
    }
    this.#watchdog = new Watchdog(request, activity, (error) => {
      if (options?.wrapsStages) this.#endGrace = afterOthers(parent, () => expire(error))
      else expire(error)
    }).start()
    fork.addObserver((exit) => {
      this.#watchdog.stop()
      this.#endGrace?.()
      this.#settle(continueFrom(fork, parent, exit))
    })
  }

  get outcome(): Effect.Effect<A, E | CallError> {
    return asyncInThisRequest((resume) => {
      if (this.#outcome) resume(this.#outcome)
      else this.#resume = resume
      return undefined
    })
  }

  /** For a parent that was interrupted. It waits for the fork's finalizers, but no longer than for its result. */
  get stop(): Effect.Effect<void> {
    if (this.#outcome) return Effect.void
    return Effect.async((resume: (done: Effect.Effect<void>) => void) => {
      const done = (): void => resume(Effect.void)
      this.#endGrace?.()
      interrupt(this.#fork, this.#parent)
      if (this.#watchdog.slot === -1) done()
      else {
        this.#watchdog.onExpiry = done
        this.#fork.addObserver(done)
      }
    })
  }

  #settle(outcome: Effect.Effect<A, E | CallError>): void {
    if (this.#outcome) return
    this.#outcome = outcome
    this.#resume?.(outcome)
  }
}

/** Runs code that is not ours so that it cannot outlast the request's limits. */
export const guard = <A, E>(
  request: CallRequest,
  activity: string,
  foreign: Effect.Effect<A, E>,
  options?: GuardOptions
): Effect.Effect<A, E | CallError> => {
  if (isInstant(foreign)) return foreign
  return Effect.uninterruptibleMask((restore) => {
    const parent = currentFiber()
    const fork = forkInPlace(parent, foreign)
    const exit = exitOf(fork)
    if (exit) return continueFrom(fork, parent, exit)
    const guarded = new Guarded(request, activity, parent, fork, options)
    return Effect.catchAllCause(restore(guarded.outcome), (cause) =>
      Effect.zipRight(guarded.stop, Effect.failCause(cause))
    )
  })
}

/** Asks a service now, and guards its answer. `fallible` first wraps an answer that may wait or fail. */
export const ask = <A, E, E2 = E>(
  request: CallRequest,
  activity: string,
  question: () => Effect.Effect<A, E>,
  fallible?: (answer: Effect.Effect<A, E>) => Effect.Effect<A, E2>
): Effect.Effect<A, E2 | CallError> => {
  let answer: Effect.Effect<A, unknown>
  try {
    const asked = question()
    answer = fallible === undefined || isInstant(asked) ? asked : fallible(asked)
  } catch (thrown) {
    return Effect.die(thrown)
  }
  return guard(request, activity, answer as Effect.Effect<A, E2>)
}

/** For an option that may give its answer plainly or in an Effect. */
export const settle = <A>(
  request: CallRequest,
  activity: string,
  answer: A | Effect.Effect<A, unknown>
): Effect.Effect<A | undefined, CallError> =>
  Effect.isEffect(answer)
    ? guard(
        request,
        activity,
        Effect.orElseSucceed(answer, () => undefined)
      )
    : Effect.succeed(answer)
