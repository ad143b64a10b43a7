// Runs the HTTP cache suite, which reports a score and never fails by itself, and fails if the score has dropped.
import { execFileSync } from "node:child_process"

const LEAST = { required: 133, optimal: 68 }

const report = execFileSync(process.execPath, ["../shared/cache-suite/run.mjs"], { encoding: "utf8" })
console.log(report.replace(/^no .*\n/gm, ""))
for (const [kind, least] of Object.entries(LEAST)) {
  const score = Number(new RegExp(`${kind} (\\d+)/\\d+`).exec(report.trim().split("\n").at(-1))?.[1])
  if (score >= least) continue
  console.error(`${score} ${kind} tests passed, and at least ${least} must.`)
  process.exitCode = 1
}
