import * as Effect from "effect/Effect"
import { command } from "./frame/command.js"
import { probeFlags } from "./probe/flags.js"

export const probe = command({
  name: "probe",
  usage: "probe URL...",
  summary: "Check status, latency and certificates",
  flags: probeFlags,
  headings: { status: "Checks", watch: "Output", request: "Request", maxTime: "Connection" },
  examples: [
    "courier probe example.com/health --max-latency 500ms --min-days 14",
    "courier probe --watch localhost:3000 localhost:3001"
  ],
  run: (flags, operands) =>
    Effect.flatMap(
      Effect.promise(() => import("./probe/run.js")),
      ({ run }) => run(flags, operands)
    )
})
