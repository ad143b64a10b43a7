// Usage: npm run soak [-- part … --scale 0.01 --seed 7 --only text --no-timing].
// It needs openssl and a `ulimit -n` above 10,200, and takes about 35 minutes at scale 1. It exits with 1 on a miss.
// The seed fixes each call's client, fault and interruption, but not how the calls interleave. `--no-timing`, as in CI,
// skips the CPU ratio and runs the parts side by side.
//
// parts/ has the work. About 9% of the calls in `calls` meet a fault, and another 4% are interrupted. The checks are:
// - Each response is the call's own and whole, and each failure is a typed error that fits its fault.
// - A POST is processed twice only under one key, and never if its error has `sent: false`.
// - Descriptors, timers, listeners and fibers end as they began, nothing is left in `http.state`, and the process ends.
// - Memory after a collection, against the start, keeps the bounds in lib/soak.mjs, with the clients open and closed.
//   The start is taken after a warm-up. The servers have processes of their own, and do not count.
// - CPU time is at most 15 times that of a tenth of the work. The tenth runs before and after, and the cheaper counts.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { cpus } from "node:os"
import { text } from "node:stream/consumers"
import { fileURLToPath } from "node:url"
import { choose, readArguments, refuse } from "../lib/arguments.mjs"

const PARTS = ["calls", "crowd", "origins"]
/** A part that takes longer is stopped, and counts as a miss. */
const minutesFor = (scale) => Math.ceil(5 + 85 * scale)

const { values, positionals } = readArguments({
  scale: { type: "string", default: "1" },
  seed: { type: "string", default: "1" },
  only: { type: "string", default: "" },
  "no-timing": { type: "boolean", default: false }
})
const [scale, seed] = [Number(values.scale), Number(values.seed)]
const chosen = choose("part", positionals, PARTS)
if (!(scale >= 0.005 && scale <= 10)) refuse(`--scale must be from 0.005 to 10, not ${values.scale}.`)
if (!Number.isSafeInteger(seed)) refuse(`--seed must be a whole number, not ${values.seed}.`)
if (values.only !== "" && positionals.length !== 1) refuse("--only picks scenarios of one part: name that part.")

const isTimed = !values["no-timing"]
const worker = fileURLToPath(new URL("worker.mjs", import.meta.url))
const missed = []

const run = async (part) => {
  const job = JSON.stringify({ part, scale, seed, only: values.only, isTimed })
  // Only PATH is inherited, so no proxy variable applies. Flushed bytecode would hide a leak of its size.
  const child = spawn(process.execPath, ["--expose-gc", "--no-flush-bytecode", worker, job], {
    env: { PATH: process.env.PATH },
    stdio: ["ignore", isTimed ? "inherit" : "pipe", "inherit"],
    timeout: minutesFor(scale) * 60_000
  })
  const [[status, signal], output] = await Promise.all([once(child, "exit"), child.stdout ? text(child.stdout) : ""])
  process.stdout.write(output)
  if (child.killed) console.log(`MISS ${part} did not end in ${minutesFor(scale)} minutes`)
  else if (signal) console.log(`MISS ${part} was ended by ${signal}`)
  if (status !== 0) missed.push(part)
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, scale ${scale}, seed ${seed}`)
if (isTimed) for (const part of chosen) await run(part)
else await Promise.all(chosen.map(run))
console.log(missed.length === 0 ? "\nEvery check held." : `\nMissed in: ${missed.join(", ")}`)
process.exitCode = missed.length === 0 ? 0 : 1
