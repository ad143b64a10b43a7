import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import { LONGEST_TIMER_MS } from "../rules/longestTimer.js"
import { type AnyFiber, forkFrom, interrupt } from "./fiber.js"
import { asyncInThisRequest, outliveRequest } from "./workers.js"

/** A spent refresh token whose successor is lost costs a login, which is worth this wait whatever the grace. */
const LEAST_WAIT_MS = 10_000

/** Work of a client's credentials that belongs to no single call. */
export class BackgroundTasks {
  isClosed = false
  /** Each with whether closing lets it finish. */
  readonly #running = new Map<AnyFiber, boolean>()
  #onIdle: (() => void) | undefined

  /** Starts at once, with the caller's services but not its fate. */
  start<A>(caller: AnyFiber, work: Effect.Effect<A>, mustFinish: boolean): Fiber.RuntimeFiber<A> {
    const fiber = outliveRequest(forkFrom(caller, work))
    this.#running.set(fiber, mustFinish)
    fiber.addObserver(() => {
      this.#running.delete(fiber)
      if (this.#running.size === 0) this.#onIdle?.()
    })
    if (this.isClosed && !mustFinish) interrupt(fiber)
    return fiber
  }

  /** Waits, in real time, for the work that must finish, and interrupts the rest. */
  close(graceMs: number): Effect.Effect<void> {
    return asyncInThisRequest((resume) => {
      this.isClosed = true
      const done = (): void => {
        clearTimeout(limit)
        resume(Effect.void)
      }
      const limit = graceMs <= LONGEST_TIMER_MS ? setTimeout(done, Math.max(graceMs, LEAST_WAIT_MS)) : undefined
      if (this.#running.size === 0) done()
      else this.#onIdle = done
      for (const [fiber, mustFinish] of this.#running) if (!mustFinish) interrupt(fiber)
      return undefined
    })
  }
}
