import { appClients } from "./appClients.mjs"
import { clients } from "./clients.mjs"
import { cpuPerCall, printTable } from "./harness.mjs"

/** Measures one job on the named clients, prints the table, and gives the first client's ratio to each. */
export const compare = async (title, job, calls, names = Object.keys(clients)) => {
  const jobs = names.map((client) => ({ method: "GET", document: "small", concurrency: 50, ...job, client }))
  const micros = await cpuPerCall(jobs, calls)
  const rows = names.map((name, at) => [
    (clients[name] ?? appClients[name]).label,
    micros[at].toFixed(0),
    (micros[0] / micros[at]).toFixed(2)
  ])
  printTable(title, [["", "µs CPU per call", "ours ÷ this"], ...rows])
  return Object.fromEntries(names.map((name, at) => [name, micros[0] / micros[at]]))
}
