import * as E from "effect"
import { interruptFork } from "../../src/v4/Fiber.js"

export const Deferred = { ...E.Deferred, unsafeMake: E.Deferred.makeUnsafe, unsafeDone: E.Deferred.doneUnsafe }

export const Fiber = {
  ...E.Fiber,
  interruptFork,
  poll: (fiber) => E.Effect.sync(() => E.Option.fromUndefinedOr(fiber.pollUnsafe()))
}

export const FiberId = { none: undefined }

export const Queue = {
  ...E.Queue,
  unbounded: () =>
    E.Effect.map(E.Queue.unbounded(), (queue) => Object.assign(queue, { offer: (item) => E.Queue.offer(queue, item) }))
}

const usual = E.Context.get(E.Context.empty(), E.Scheduler.Scheduler)

export const Scheduler = {
  /**
   * `onStep` may interrupt a fiber. The running one then yields, and the interruption comes between its two steps, as
   * another fiber's would. From inside `shouldYield` it would come a step late even if that step masks interruption,
   * which Effect 4's own `acquireUseRelease` does not survive.
   */
  make: (_, onStep) => {
    let isDue = false
    const handleOf = (fiber) => ({
      id: () => fiber.id,
      unsafeInterruptAsFork: () => {
        isDue = true
        queueMicrotask(() => fiber.interruptUnsafe())
      }
    })
    return {
      executionMode: "async",
      makeDispatcher: () => usual.makeDispatcher(),
      shouldYield: (fiber) => {
        isDue = false
        onStep(handleOf(fiber))
        return isDue
      }
    }
  }
}

export const Scope = { ...E.Scope, extend: E.Scope.provide }

export const Supervisor = {
  AbstractSupervisor: class {
    onBlock() {}
    onUnblock() {}
  }
}
