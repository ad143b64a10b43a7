import { execFile } from "node:child_process"
import { fileURLToPath } from "node:url"
import { promisify } from "node:util"
import { build } from "esbuild"
import { check, median, printTable } from "../lib/harness.mjs"

const ROUNDS = 15
const WORKER = fileURLToPath(new URL("../lib/importWorker.mjs", import.meta.url))

/** The modules of Effect that importing the root loads. Those behind an `import()` count as the client's own time. */
const effectModules = async () => {
  const entry = fileURLToPath(import.meta.resolve("effect-courier"))
  const options = { bundle: true, write: false, metafile: true, format: "esm", platform: "node", packages: "external" }
  const { inputs } = (await build({ ...options, entryPoints: [entry], absWorkingDir: "/" })).metafile
  const reached = new Set([entry.slice(1)])
  for (const file of reached) {
    for (const { path, kind } of inputs[file]?.imports ?? []) if (kind === "import-statement") reached.add(path)
  }
  return [...reached].filter((name) => /^@?effect\//.test(name))
}

const timeOnce = async (job) => {
  const options = { env: { PATH: process.env.PATH }, timeout: 60_000 }
  return JSON.parse((await promisify(execFile)(process.execPath, [WORKER, JSON.stringify(job)], options)).stdout)
}

export default async (origin) => {
  const preload = await effectModules()
  const url = `${origin.http}/small`
  const jobs = [
    { label: `effect-courier, after ${preload.length} modules of Effect`, client: "effect-courier", preload, url },
    { label: "got, after the same modules", client: "got", preload, url },
    { label: "got, alone", client: "got", preload: [], url }
  ]
  const rounds = jobs.map(() => [])
  // They take turns, so that a change in the machine's load falls on all alike.
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, job] of jobs.entries()) rounds[at].push(await timeOnce(job))
  }
  const columns = ["before", "import", "firstCall", "cpu"]
  const [courier, ...got] = rounds.map((runs) =>
    Object.fromEntries(columns.map((column) => [column, median(runs.map((run) => run[column]))]))
  )
  // A run that takes much longer than its CPU time has waited for a core, and says little.
  printTable(`Milliseconds in a fresh process, the median of ${ROUNDS}`, [
    ["", "before the import", "import", "import and first call", "their CPU"],
    ...[courier, ...got].map((times, at) => [jobs[at].label, ...columns.map((column) => times[column].toFixed(0))])
  ])
  check("import and first call, over got's after the same modules", courier.firstCall / got[0].firstCall, {
    atMost: 1.2
  })
}
