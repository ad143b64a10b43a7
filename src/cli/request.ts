import * as Effect from "effect/Effect"
import { command } from "./frame/command.js"
import { requestFlags } from "./request/flags.js"

export const request = command({
  name: "courier",
  usage: "[METHOD] URL...",
  summary: "Send an HTTP request with curl's flags, safe retries and deadlines",
  flags: requestFlags,
  headings: { request: "Request", output: "Output", sse: "Events and pages", retry: "Policies", maxTime: "Connection" },
  examples: [
    `courier localhost:3000/users --json '{"login":"ada"}'`,
    "courier -iH 'Accept: text/csv' api.example.com/report --retry 5 --timing",
    "courier example.com/disk.iso -o disk.iso"
  ],
  run: (flags, operands) =>
    Effect.flatMap(
      Effect.promise(() => import("./request/run.js")),
      ({ run }) => run(flags, operands)
    )
})
