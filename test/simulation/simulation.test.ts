import { Array as Arr, Effect } from "effect"
import { expect, it } from "vitest"
import { breaches } from "./invariants.js"
import { CALLS_PER_WORLD } from "./plan.js"
import { runWorld, transcript } from "./world.js"

const { SEED, FIRST_SEED = "1", SIMULATED_CALLS = "1000" } = process.env
const seeds = SEED
  ? [Number(SEED)]
  : Arr.makeBy(Math.ceil(Number(SIMULATED_CALLS) / CALLS_PER_WORLD), (index) => Number(FIRST_SEED) + index)

/** A TestClock idles for some real milliseconds at each wake-up, which other worlds can use. */
const WORLDS_AT_ONCE = 30
const REPLAYS_PER_BATCH = 3
const BATCH_TIMEOUT_MS = 180_000

const examine = (seed: number, index: number) =>
  Effect.gen(function* () {
    const history = yield* runWorld(seed)
    const found = breaches(history)
    const lines = transcript(history)
    if (SEED) process.stdout.write(`${JSON.stringify(history.plan)}\n${lines.join("\n")}\n`)
    if (index >= REPLAYS_PER_BATCH) return found
    const again = transcript(yield* runWorld(seed))
    const at = [...lines, undefined].findIndex((line, position) => line !== again[position])
    return at === -1 ? found : [...found, `SEED=${seed} breaks "a seed replays": ${lines[at]}, and then ${again[at]}`]
  })

for (const batch of Arr.chunksOf(seeds, WORLDS_AT_ONCE)) {
  it(
    `keeps every invariant in worlds ${batch[0]} to ${batch.at(-1)}`,
    async () => {
      const found = await Effect.runPromise(Effect.forEach(batch, examine, { concurrency: "unbounded" }))
      expect(found.flat()).toEqual([])
    },
    BATCH_TIMEOUT_MS
  )
}
