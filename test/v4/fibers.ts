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
  make: (_, shouldYield) => ({
    executionMode: "async",
    makeDispatcher: () => usual.makeDispatcher(),
    shouldYield: (fiber) =>
      shouldYield({ id: () => fiber.id, unsafeInterruptAsFork: (by) => fiber.interruptUnsafe(by) })
  })
}

export const Scope = { ...E.Scope, extend: E.Scope.provide }

export const Supervisor = {
  AbstractSupervisor: class {
    onBlock() {}
    onUnblock() {}
  }
}
