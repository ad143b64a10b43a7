// What the process holds. The counts include what does not keep it alive, such as an idle socket or an unref'd timer.
import { readdirSync } from "node:fs"
import { setImmediate as nextTurn } from "node:timers/promises"
import { getHeapSpaceStatistics } from "node:v8"
import { Fiber, Metric } from "effect"

const MB = 1024 * 1024

// Node lists only the timers that hold the process, and an async hook would slow every promise.
let timers = []
let pruneAt = 0
const prune = () => {
  timers = timers.filter((timer) => !timer._destroyed)
  pruneAt = 2 * timers.length + 100
  return timers.length
}
for (const name of ["setTimeout", "setInterval"]) {
  const set = globalThis[name]
  globalThis[name] = (...given) => {
    const timer = set(...given)
    if (timers.push(timer) > pruneAt) prune()
    return timer
  }
}

export const handles = () => ({
  descriptors: readdirSync("/dev/fd").length,
  timers: prune(),
  "handles that hold the process": process.getActiveResourcesInfo().length,
  listeners: process.eventNames().reduce((sum, name) => sum + process.listenerCount(name), 0),
  fibers: Math.max(Fiber.unsafeRoots().length, Metric.fiberActive.unsafeValue([]).count)
})

export const memory = async () => {
  prune()
  // What one collection frees lets finalizers run, and they free more.
  for (let pass = 0; pass < 3; pass++) {
    await nextTurn()
    globalThis.gc()
  }
  // Machine code grows as the compiler sees fit, whatever the client does.
  const spaces = getHeapSpaceStatistics().filter(({ space_name }) => !space_name.startsWith("code"))
  const heap = spaces.reduce((sum, { space_used_size }) => sum + space_used_size, 0)
  return { heap: heap / MB, external: process.memoryUsage().external / MB }
}
