import { fork } from "node:child_process"

const WARM_UP_ROUNDS = 4
const ROUNDS = 9

/** Starts a process that answers each message with one. Only PATH is inherited, so no proxy variable applies. */
export const start = async (file, argument, execArgv = []) => {
  const child = fork(file, [JSON.stringify(argument ?? {})], { env: { PATH: process.env.PATH }, execArgv })
  const died = new Promise((_, reject) => child.once("exit", (code) => reject(new Error(`${file} ended with ${code}`))))
  const next = () => Promise.race([new Promise((resolve) => child.once("message", resolve)), died])
  const ready = await next()
  return { ready, ask: (message) => (child.send(message), next()), stop: () => child.kill() }
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

/**
 * The median CPU time per call of each job, in microseconds. Each has a process of its own and is warmed up first.
 * They take turns round by round, so that a change in the machine's load falls on all alike.
 */
export const cpuPerCall = async (jobs, calls, worker = new URL("worker.mjs", import.meta.url)) => {
  const workers = []
  try {
    for (const job of jobs) workers.push(await start(worker, job))
    for (const each of workers) await each.ask({ calls: WARM_UP_ROUNDS * calls })
    const rounds = workers.map(() => [])
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, each] of workers.entries()) rounds[index].push((await each.ask({ calls })).micros)
    }
    return rounds.map(median)
  } finally {
    for (const each of workers) each.stop()
  }
}

export const printTable = (title, rows) => {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)))
  const line = (row) =>
    row.map((cell, at) => (at === 0 ? cell.padEnd(widths[at]) : cell.padStart(widths[at]))).join("  ")
  console.log(`\n${title}\n${rows.map(line).join("\n")}`)
}

/** Prints whether a figure is within its bound, and fails the run if not. */
export const check = (what, figure, { atMost = Infinity, atLeast = -Infinity }) => {
  const holds = figure <= atMost && figure >= atLeast
  const bound = atMost < Infinity ? `at most ${atMost}` : `at least ${atLeast}`
  console.log(`${holds ? "ok  " : "MISS"} ${what}: ${figure.toFixed(2)} (${bound})`)
  if (!holds) process.exitCode = 1
}
