// Usage: npm run bench:storm [-- scenario … --seed 1 --seeds 1]. How much do the defaults help a service in trouble?
// A seed fixes the origin's faults, and not the client's jitter.
import { cpus } from "node:os"
import { choose, readArguments, wholeNumber } from "../lib/arguments.mjs"
import { median } from "../lib/harness.mjs"
import { loadScenario, NAMES } from "./lib/catalog.mjs"
import { percentile } from "./lib/figures.mjs"
import { play } from "./lib/trial.mjs"

/** Calls that start later than this show that the CPU was short. */
const NOISY_LAG_MS = 50

const { values, positionals } = readArguments({
  seed: { type: "string", default: "1" },
  seeds: { type: "string", default: "1" }
})
const first = wholeNumber("seed", values.seed)
const seeds = Array.from({ length: wholeNumber("seeds", values.seeds, 1) }, (_, index) => first + index)
const chosen = choose("scenario", positionals, NAMES)

/** Prints a figure's median and range, and gives whether it met its target on every seed. */
const report = (name, results, target) => {
  const { min = -Infinity, max = Infinity } = target ?? {}
  const holds = results.every((value) => value >= min && value <= max)
  const show = (value) => (Number.isFinite(value) ? Number(value.toFixed(name.endsWith("Ms") ? 0 : 2)) : "never")
  const range = results.length > 1 ? `, from ${show(Math.min(...results))} to ${show(Math.max(...results))}` : ""
  const bound = target ? ` (${max < Infinity ? `at most ${max}` : `at least ${min}`})` : ""
  console.log(`${(target ? (holds ? "ok" : "MISS") : "").padEnd(4)} ${name}: ${show(median(results))}${range}${bound}`)
  return holds
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, seeds ${first} to ${seeds.at(-1)}`)
let passed = 0
for (const name of chosen) {
  console.log(`\n${name}`)
  const scenario = await loadScenario(name)
  const runs = []
  for (const seed of seeds) {
    const trial = await play(scenario, seed)
    runs.push(scenario.figures(trial))
    const lags = trial.calls.map(({ lag }) => lag)
    const lagMs = Math.round(percentile(lags, 99))
    if (lagMs > NOISY_LAG_MS) console.log(`     Seed ${seed} ran ${lagMs} ms late (p99): repeat it on a quiet machine.`)
  }
  const resultsOf = (figure) => runs.map((run) => run[figure])
  const verdicts = Object.keys(runs[0]).map((figure) => report(figure, resultsOf(figure), scenario.targets[figure]))
  if (verdicts.every(Boolean)) passed++
}
console.log(`\n${passed} of ${chosen.length} met their targets on every seed.`)
process.exitCode = passed === chosen.length ? 0 : 1
