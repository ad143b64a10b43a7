import * as Effect from "effect/Effect"
import type { Action } from "../frame/command.js"
import { Failure, usageError } from "../frame/exit.js"
import { stdout } from "../frame/output.js"
import { connectionOptions } from "../http/client.js"
import { credentialsOf } from "../http/credentials.js"
import { headersOf } from "../http/headers.js"
import { urlOf } from "../http/target.js"
import { jsonReport } from "../show/json.js"
import { makeChecker } from "./check.js"
import type { ProbeFlags } from "./flags.js"
import { type Row, tableOf } from "./table.js"
import { warmUp } from "./warmUp.js"

const CHECKS_AT_ONCE = 16

/** On a terminal each round takes the place of the one before, so it must fit the screen. */
const liveTable = (): ((rows: ReadonlyArray<Row>, round: number) => string) => {
  let drawn = 0
  return (rows, round) => {
    const title = stdout.paint("dim", `Round ${String(round)}, ${new Date().toTimeString().slice(0, 8)}`)
    if (!stdout.canRedraw) return [title, ...tableOf(rows, round, Infinity, stdout.paint), "", ""].join("\n")
    const lines = [title, ...tableOf(rows, round, stdout.columns() - 1, stdout.paint)]
    const room = Math.max(3, stdout.rows() - 1)
    if (lines.length > room) lines.splice(room - 1, Infinity, `… ${String(lines.length - room + 1)} more lines`)
    const erase = drawn > 0 ? `\u001b[${String(drawn)}F\u001b[J` : ""
    drawn = lines.length
    return `${erase}${lines.join("\n")}\n`
  }
}

export const run = (flags: ProbeFlags, operands: ReadonlyArray<string>): Action =>
  Effect.gen(function* () {
    if (operands.length === 0) return yield* usageError("no URL given; --help shows the usage")
    const urls = yield* Effect.forEach(operands, (operand) => urlOf(operand, flags))
    const credentials = yield* credentialsOf(flags, urls)
    const intervalMs = flags.interval ?? 5000
    const plan = { flags, intervalMs, options: yield* connectionOptions(flags), headers: yield* headersOf(flags) }
    const check = yield* makeChecker(plan)
    yield* warmUp(urls)
    const isLive = flags.watch || (flags.interval ?? flags.count) !== undefined
    const rounds = flags.count ?? (isLive ? Infinity : 1)
    const live = liveTable()

    let rows: ReadonlyArray<Row> = []
    for (let round = 1; round <= rounds; round++) {
      const startedAt = performance.now()
      const checks = yield* Effect.forEach(urls, (url, at) => check(url, credentials, String(at)), {
        concurrency: CHECKS_AT_ONCE
      })
      rows = checks.map((check, at) => ({ check, passes: (rows[at]?.passes ?? 0) + Number(check.ok) }))
      if (flags.json) yield* stdout.write(jsonReport(checks))
      else if (isLive) yield* stdout.write(live(rows, round))
      else yield* stdout.write(`${tableOf(rows, undefined, Infinity, stdout.paint).join("\n")}\n`)
      if (round < rounds) yield* Effect.sleep(Math.max(0, startedAt + intervalMs - performance.now()))
    }
    return yield* rows.every(({ check }) => check.ok) ? Effect.void : new Failure({ exit: "check", message: "" })
  })
