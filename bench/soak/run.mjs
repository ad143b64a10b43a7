// Usage: npm run soak [-- part … --scale 0.01 --seed 7 --only text --no-timing]. See docs/soak.md.
import { spawnSync } from "node:child_process"
import { cpus } from "node:os"
import { fileURLToPath } from "node:url"
import { parseArgs } from "node:util"

const PARTS = ["calls", "crowd", "origins"]
/** A part that takes longer is stopped, and counts as a miss. */
const minutesFor = (scale) => Math.ceil(2 + 40 * scale)

const refuse = (message) => {
  console.error(message)
  process.exit(2)
}

const readArguments = () => {
  const options = {
    scale: { type: "string", default: "1" },
    seed: { type: "string", default: "1" },
    only: { type: "string", default: "" },
    "no-timing": { type: "boolean", default: false }
  }
  try {
    return parseArgs({ options, allowPositionals: true })
  } catch (error) {
    return refuse(error.message)
  }
}

const { values, positionals } = readArguments()
const [scale, seed] = [Number(values.scale), Number(values.seed)]
const unknown = positionals.filter((name) => !PARTS.includes(name))
if (unknown.length > 0) refuse(`No part is named ${unknown.join(" or ")}. There are: ${PARTS.join(", ")}.`)
if (!(scale >= 0.01 && scale <= 10)) refuse(`--scale must be from 0.01 to 10, not ${values.scale}.`)
if (!Number.isSafeInteger(seed)) refuse(`--seed must be a whole number, not ${values.seed}.`)
if (values.only !== "" && positionals.length !== 1) refuse("--only picks scenarios of one part: name that part.")

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, scale ${scale}, seed ${seed}`)
const worker = fileURLToPath(new URL("worker.mjs", import.meta.url))
const missed = (positionals.length > 0 ? positionals : PARTS).filter((part) => {
  const job = JSON.stringify({ part, scale, seed, only: values.only, isTimed: !values["no-timing"] })
  // Only PATH is inherited, so no proxy variable applies. Flushed bytecode would hide a leak of its size.
  const { status, error } = spawnSync(process.execPath, ["--expose-gc", "--no-flush-bytecode", worker, job], {
    env: { PATH: process.env.PATH },
    stdio: ["ignore", "inherit", "inherit"],
    timeout: minutesFor(scale) * 60_000
  })
  if (error?.code === "ETIMEDOUT") console.log(`MISS ${part} did not end in ${minutesFor(scale)} minutes`)
  else if (error) throw error
  return status !== 0
})
console.log(missed.length === 0 ? "\nEvery check held." : `\nMissed in: ${missed.join(", ")}`)
process.exitCode = missed.length === 0 ? 0 : 1
