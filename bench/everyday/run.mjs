// Usage: npm run bench:everyday [-- world … --seed 1 --seeds 8]. Do the defaults lose calls that a plain client delivers?
import { choose, readArguments, wholeNumber } from "../lib/arguments.mjs"
import { printTable } from "../lib/harness.mjs"
import { shortfalls } from "./lib/bounds.mjs"
import { openCourier } from "./lib/courier.mjs"
import { openPlain } from "./lib/plain.mjs"
import { play } from "./lib/trial.mjs"
import { variants } from "./variants.mjs"
import { worlds } from "./worlds.mjs"

const SETS = { "Everyday worlds": worlds, Variants: variants }
const HEADINGS = ["", "calls", "lost", "plain", "refused", "plain", "seconds", "plain", ""]

const { values, positionals } = readArguments({
  seed: { type: "string", default: "1" },
  seeds: { type: "string", default: "8" }
})
const first = wholeNumber("seed", values.seed)
const seeds = Array.from({ length: wholeNumber("seeds", values.seeds, 1) }, (_, index) => first + index)
const chosen = choose("world", positionals, Object.values(SETS).flatMap(Object.keys))

const measure = async (name, world) => {
  const [ours, plain, misses] = [[], [], []]
  for (const seed of seeds) {
    ours.push(await play(world, seed, openCourier))
    plain.push(await play(world, seed, openPlain))
    const short = shortfalls(ours.at(-1), plain.at(-1))
    if (short.length > 0) misses.push(`seed ${seed}: ${short.join(", ")}`)
  }
  const sum = (results, figure) => results.reduce((total, result) => total + result[figure], 0)
  const both = (figure, unit = 1) => [ours, plain].map((results) => (sum(results, figure) / unit).toFixed(0))
  const figures = [String(sum(ours, "calls")), ...both("lost"), ...both("refused"), ...both("tookMs", 1000)]
  return { name, misses, row: [name, ...figures, misses.length > 0 ? "MISS" : "ok"] }
}

for (const [title, set] of Object.entries(SETS)) {
  const results = []
  for (const [name, world] of Object.entries(set)) if (chosen.includes(name)) results.push(await measure(name, world))
  if (results.length === 0) continue

  printTable(`${title}, summed over seeds ${first} to ${seeds.at(-1)}`, [HEADINGS, ...results.map(({ row }) => row)])
  const missed = results.filter(({ misses }) => misses.length > 0)
  for (const { name, misses } of missed) {
    console.log(`MISS ${name} on ${misses.length} of ${seeds.length} seeds, as on ${misses[0]}`)
  }
  console.log(`${results.length - missed.length} of ${results.length} kept their bounds on every seed.`)
  if (missed.length > 0) process.exitCode = 1
}
