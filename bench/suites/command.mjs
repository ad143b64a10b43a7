import { execFile } from "node:child_process"
import { mkdtempSync, readFileSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { promisify } from "node:util"
import { check, median, printTable } from "../lib/harness.mjs"

const ROUNDS = 21
const manifest = new URL("../../package.json", import.meta.url)
const bin = fileURLToPath(new URL(JSON.parse(readFileSync(manifest, "utf8")).bin.courier, manifest))

const timeOnce = async ({ args, env }) => {
  const startedAt = performance.now()
  await promisify(execFile)(process.execPath, args, { env: { PATH: process.env.PATH, ...env }, timeout: 60_000 })
  return performance.now() - startedAt
}

export default async (origin) => {
  const caches = mkdtempSync(join(tmpdir(), "courier-bench-"))
  const get = [bin, `${origin.http}/small`]
  const jobs = [
    { label: "node -e 0", args: ["-e", "0"] },
    { label: "courier URL", args: get, env: { XDG_CACHE_HOME: caches } },
    { label: "courier URL, with no bytecode cache", args: get, env: { NODE_DISABLE_COMPILE_CACHE: "1" } }
  ]
  const rounds = jobs.map(() => [])
  try {
    // They take turns, so that a change in the machine's load falls on all alike.
    for (let round = 0; round < ROUNDS; round++) {
      for (const [at, job] of jobs.entries()) rounds[at].push(await timeOnce(job))
    }
  } finally {
    rmSync(caches, { recursive: true })
  }
  const times = rounds.map(median)
  printTable(`From the start of a process to its end, the median of ${ROUNDS}`, [
    ["", "ms", "times node -e 0"],
    ...times.map((ms, at) => [jobs[at].label, ms.toFixed(0), (ms / times[0]).toFixed(1)])
  ])
  check("one GET by the command over node -e 0", times[1] / times[0], { atMost: 5 })
}
