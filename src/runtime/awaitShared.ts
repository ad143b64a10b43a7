import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type * as Fiber from "effect/Fiber"
import { type AnyFiber, isRunning } from "./fiber.js"
import { asyncInThisRequest } from "./workers.js"

type Waiter = (exit: Exit.Exit<unknown, unknown>) => void

const waitersByFiber = new WeakMap<AnyFiber, Set<Waiter>>()

const waitersOf = (fiber: AnyFiber): Set<Waiter> => {
  const known = waitersByFiber.get(fiber)
  if (known !== undefined) return known
  const waiters = new Set<Waiter>()
  waitersByFiber.set(fiber, waiters)
  fiber.addObserver((exit) => {
    waitersByFiber.delete(fiber)
    for (const wake of waiters) wake(exit)
  })
  return waiters
}

/**
 * `Fiber.await` for a fiber that any number of calls wait for. A fiber copies its list of observers whenever one
 * leaves, so a crowd that gives up would cost the square of its size.
 */
export const awaitShared = <A, E>(fiber: Fiber.RuntimeFiber<A, E>): Effect.Effect<Exit.Exit<A, E>> =>
  asyncInThisRequest((resume) => {
    const wake: Waiter = (exit) => resume(Effect.succeed(exit as Exit.Exit<A, E>))
    if (!isRunning(fiber)) {
      fiber.addObserver(wake)
      return undefined
    }
    const waiters = waitersOf(fiber).add(wake)
    return Effect.sync(() => void waiters.delete(wake))
  })
