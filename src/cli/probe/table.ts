import { type Colour, type Paint, safeLine } from "../frame/output.js"
import { formatMs } from "../show/units.js"
import type { Check } from "./check.js"

export interface Row {
  readonly check: Check
  readonly passes: number
}

const cellsOf = ({ check, passes }: Row, rounds: number | undefined): Array<string> => [
  check.ok ? "ok" : "FAIL",
  String(check.status ?? "-"),
  check.latencyMs === null ? "-" : formatMs(check.latencyMs),
  check.certificate === null ? "-" : `${String(check.certificate.daysLeft)} d`,
  ...(rounds === undefined ? [] : [check.breaker, `${String(passes)}/${String(rounds)}`]),
  safeLine(check.url)
]

/** A URL's problems go on a line below it. `rounds` adds the columns of a live table. Lines are cut at `width`. */
export const tableOf = (
  rows: ReadonlyArray<Row>,
  rounds: number | undefined,
  width: number,
  paint: Paint
): Array<string> => {
  const titles = ["", "STATUS", "LATENCY", "CERT", ...(rounds === undefined ? [] : ["BREAKER", "PASSED"]), "URL"]
  const cells = rows.map((row) => cellsOf(row, rounds))
  const widths = titles.map((title, at) => Math.max(4, title.length, ...cells.map((row) => row[at]?.length ?? 0)))
  const cut = (line: string): string => (line.length > width ? `${line.slice(0, width - 1)}…` : line)
  const lineOf = (row: ReadonlyArray<string>): string =>
    cut(
      row
        .map((cell, at) => cell.padEnd(widths[at] ?? 0))
        .join("  ")
        .trimEnd()
    )
  const marked = (colour: Colour, line: string): string => paint(colour, line.slice(0, 4)) + line.slice(4)
  return [
    paint("bold", lineOf(titles)),
    ...rows.flatMap(({ check }, at) => [
      marked(check.ok ? "green" : "red", lineOf(cells[at] ?? [])),
      ...(check.ok ? [] : [paint("red", cut(`      ${safeLine(check.problems.join("; "))}`))])
    ])
  ]
}
