import { compare } from "../lib/compare.mjs"
import { check, cpuPerCall, printTable } from "../lib/harness.mjs"

export default async ({ http }) => {
  const url = `${http}/small`
  const title = "GET of 1 kB of JSON with spans on, 50 at a time"
  const ratios = await compare(title, { url, spans: true }, 3000, ["courier", "platform"])
  check("CPU per call with spans on against @effect/platform", ratios.platform, { atMost: 0.5 })

  const job = { client: "courier", method: "GET", document: "small", concurrency: 50, url }
  const [on, off] = await cpuPerCall([job, { ...job, telemetry: false }], 5000)
  printTable("The same with no Tracer", [
    ["", "µs CPU per call"],
    ["effect-courier (defaults: metrics on)", on.toFixed(0)],
    ["effect-courier (telemetry: false)", off.toFixed(0)]
  ])
}
