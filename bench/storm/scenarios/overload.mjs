// Past its capacity an origin spends all its time on answers that come too late, unless the client holds back.
import { latencyMs, percent, succeeded } from "../lib/figures.mjs"

const WORKERS = 4
const WORK_MS = 40
const FOR_MS = 8000

// Work is booked on arrival, so the queue is FIFO, has no bound, and keeps the requests of clients that left.
const serve = () => {
  const freeAt = Array(WORKERS).fill(0)
  return ({ at }) => {
    const doneAt = Math.max(at, freeAt.shift()) + WORK_MS
    freeAt.push(doneAt)
    return { afterMs: doneAt - at }
  }
}

export default {
  options: { timeout: 1000, concurrency: "adaptive" },
  load: { perSecond: 200, forMs: FOR_MS },
  serve,
  figures: ({ calls }) => ({
    goodputPct: percent(succeeded(calls).filter((call) => call.end <= FOR_MS).length, (WORKERS * FOR_MS) / WORK_MS),
    p99Ms: latencyMs(calls, 99)
  }),
  targets: { goodputPct: { min: 85 }, p99Ms: { max: 600 } }
}
