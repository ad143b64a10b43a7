// Effect 3 goes on with a fiber in a microtask. Effect 4 does so at once, or else in the next turn of the event loop.
import * as Context from "effect/Context"
import * as Scheduler from "effect/Scheduler"

type Task = () => void

const SETTLED = Promise.resolve()
const USUAL = Context.get(Context.empty(), Scheduler.Scheduler)

/** Any other may be a TestClock's. */
export const isUsual = (scheduler: Scheduler.Scheduler): boolean => scheduler === USUAL

/** Books a place with the Scheduler now, and gives what runs a task in it early. Unused, it lapses in the next turn. */
const book = (scheduler: Scheduler.Scheduler): ((task: Task) => void) => {
  const dispatcher = scheduler.makeDispatcher()
  let booked: Task | undefined
  let isGone = false
  dispatcher.scheduleTask(() => {
    isGone = true
    booked?.()
  }, 0)
  return (task) => {
    if (isGone) return task()
    booked = task
    dispatcher.flush()
  }
}

const spares = new WeakMap<Scheduler.Scheduler, (task: Task) => void>()

/**
 * Runs `task` in a microtask.
 *
 * Once a TestClock has woken a fiber, it stands still until all that descends from that through its Scheduler has run.
 * A Promise breaks the descent, and bodies are read through Promises. So each task leaves a spare place behind, in
 * which the next one runs.
 */
export const soon = (scheduler: Scheduler.Scheduler, task: Task): void => {
  if (isUsual(scheduler)) return void SETTLED.then(task)
  const own = book(scheduler)
  const run = (): void =>
    own(() => {
      spares.set(scheduler, book(scheduler))
      task()
    })
  void SETTLED.then(() => {
    const spare = spares.get(scheduler)
    if (spare) spare(run)
    else run()
  })
}

/** Keeps a TestClock from moving before the Promises that are about to settle have been followed up. */
export const holdClock = (scheduler: Scheduler.Scheduler): void => {
  if (!isUsual(scheduler)) soon(scheduler, () => undefined)
}
