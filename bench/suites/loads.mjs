import { compare } from "../lib/compare.mjs"
import { check } from "../lib/harness.mjs"

const RIVALS = ["platform", "got", "axios", "ky"]

const LOADS = [
  ["GET of 1 kB, one at a time", { concurrency: 1 }, 1500],
  ["GET of 1 kB, 1,000 at a time", { concurrency: 1000 }, 3000],
  ["POST of 1 kB, 50 at a time", { method: "POST" }, 2000],
  ["GET of 1 MB, 50 at a time", { document: "large" }, 150]
]

export default async ({ http }) => {
  for (const [title, load, calls] of LOADS) {
    const job = { url: `${http}/${load.document ?? "small"}`, ...load }
    const ratios = await compare(title, job, calls, ["courier", "undici", ...RIVALS])
    const nearest = Math.max(...RIVALS.map((name) => ratios[name]))
    check("CPU per call against the cheapest of @effect/platform, got, axios and ky", nearest, { atMost: 1 })
  }
}
