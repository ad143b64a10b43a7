import * as Effect from "effect/Effect"
import { benchFlags } from "./bench/flags.js"
import { command } from "./frame/command.js"

export const bench = command({
  name: "bench",
  usage: "bench [METHOD] URL",
  summary: "Measure latency under load",
  flags: benchFlags,
  headings: { count: "Load", request: "Request", maxTime: "Connection" },
  examples: [
    "courier bench localhost:3000 -n 5000 -c 50",
    "courier bench localhost:3000 --duration 30s --rate 200/s --json"
  ],
  run: (flags, operands) =>
    Effect.flatMap(
      Effect.promise(() => import("./bench/run.js")),
      ({ run }) => run(flags, operands)
    )
})
