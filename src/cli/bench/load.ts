import * as Effect from "effect/Effect"
import type { Failure } from "../frame/exit.js"

export interface Load {
  /** One of these two is finite. */
  readonly count: number
  readonly durationMs: number
  readonly concurrency: number
  /** Between planned starts, at a fixed rate. */
  readonly gapMs: number | undefined
}

/**
 * Runs `send` under this load, and gives the number of planned requests that never started. `send` gets the time to
 * count from. At a fixed rate that is the planned start, so that a stall also counts against the requests it held up.
 */
export const applyLoad = (
  { count, durationMs, concurrency, gapMs }: Load,
  startedAt: number,
  send: (from: number) => Effect.Effect<void, Failure>
): Effect.Effect<number, Failure> =>
  Effect.gen(function* () {
    const planned = gapMs === undefined ? count : Math.min(count, Math.ceil(durationMs / gapMs - 1e-9))
    let taken = 0
    const worker = Effect.gen(function* () {
      while (taken < planned && performance.now() < startedAt + durationMs) {
        const due = gapMs === undefined ? performance.now() : startedAt + taken * gapMs
        taken++
        if (due > performance.now()) yield* Effect.sleep(Math.max(0, due - performance.now()))
        // A timer may fire a little early.
        yield* send(Math.min(due, performance.now()))
      }
    })
    yield* Effect.replicateEffect(worker, Math.min(concurrency, planned), { concurrency: "unbounded", discard: true })
    return gapMs === undefined ? 0 : planned - taken
  })
