// Runs one part in a process of its own, which must then end by itself.
import { start } from "../lib/harness.mjs"
import { miss } from "./lib/Ledger.mjs"
import { soak } from "./lib/soak.mjs"

const EXIT_WITHIN_MS = 3000

const job = JSON.parse(process.argv[2])
process.on("unhandledRejection", (error) => miss(`an unhandled rejection: ${error?.stack ?? error}`))
process.on("uncaughtException", (error) => miss(`an uncaught exception: ${error?.stack ?? error}`))
process.on("warning", (warning) => miss(`a process warning: ${warning.stack}`))

let isDone = false
process.on("exit", () => isDone || miss(`${job.part} ended before its work did`))

const part = await import(`./parts/${job.part}.mjs`)
const server = part.server && (await start(part.server))
try {
  const scenarios = part.scenarios(job, server).filter(({ name }) => name.includes(job.only))
  if (scenarios.length === 0) miss(`no scenario of ${job.part} has "${job.only}" in its name`)
  for (const scenario of scenarios) await soak(scenario, job)
  isDone = true
} finally {
  server?.stop()
  setTimeout(() => {
    miss(`the process did not end by itself: it is held by ${process.getActiveResourcesInfo().join(", ")}`)
    process.exit()
  }, EXIT_WITHIN_MS).unref()
}
