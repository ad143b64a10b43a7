import { check, cpuPerCall, printTable } from "../lib/harness.mjs"

const JOBS = {
  "Over the network, no cache": { entries: 1000, isCached: false },
  "Memory hit, 1,000 entries": { entries: 1000, isCached: true },
  "Memory hit, 100,000 entries": { entries: 100_000, isCached: true }
}

export default async ({ http }) => {
  const jobs = Object.values(JOBS).map((job) => ({ ...job, origin: http }))
  const micros = await cpuPerCall(jobs, 20_000, new URL("../lib/cacheWorker.mjs", import.meta.url))
  const [network, few, many] = micros
  const rows = Object.keys(JOBS).map((label, at) => [label, micros[at].toFixed(0), (micros[at] / network).toFixed(2)])
  printTable("GET of 1 kB of JSON with a Schema, 50 at a time", [["", "µs CPU per call", "÷ network"], ...rows])
  check("a memory hit against a network call", Math.max(few, many) / network, { atMost: 0.5 })
  check("a hit among 100,000 entries against one among 1,000", many / few, { atMost: 1.25 })
}
