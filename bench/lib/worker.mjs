// Holds one client for one job, and measures a round of calls each time it is asked.
import { deepStrictEqual } from "node:assert"
import { appClients } from "./appClients.mjs"
import { checkPage, pages } from "./invoices.mjs"
import { clients } from "./clients.mjs"
import { documents } from "./payload.mjs"

const job = JSON.parse(process.argv[2])
const run = await (clients[job.client] ?? appClients[job.client]).open(job)

process.on("disconnect", () => process.exit())
process.on("message", async ({ calls }) => {
  const before = process.cpuUsage()
  const value = await run(calls)
  const { user, system } = process.cpuUsage(before)
  if (job.document in pages) checkPage(job.document, value)
  else deepStrictEqual(value, documents[job.document])
  process.send({ micros: (user + system) / calls })
})
process.send({})
