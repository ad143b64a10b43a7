import { setImmediate } from "node:timers"

const resolved = Promise.resolve()

/** `queueMicrotask`, without the `AsyncResource` that Node makes for each. */
export const soon = (task: () => void): void => void resolved.then(task)

/** Taken now: as CommonJS, the import would follow a test's fake timers, and one lost turn would stall every call. */
const realSetImmediate = setImmediate

let waiting: Array<() => void> = []

const runWaiting = (): void => {
  const tasks = waiting
  waiting = []
  for (const task of tasks) task()
}

/**
 * Runs `task`, which must not throw, once this turn of the event loop has read every socket. To parse all responses
 * and then go on with all calls takes a quarter less CPU than to alternate, as each kind of code stays in the caches.
 */
export const afterReads = (task: () => void): void => {
  if (waiting.push(task) === 1) realSetImmediate(runWaiting)
}
