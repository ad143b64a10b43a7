import { type Paint, safeLine } from "../frame/output.js"
import { formatBytes, formatMs } from "../show/units.js"
import type { Report } from "./Tally.js"

const BAR_WIDTH = 40

export const summaryOf = (report: Report, paint: Paint): string => {
  const { requests, failed, unsent, latencyMs, histogram } = report
  const section = (title: string, lines: ReadonlyArray<string>): Array<string> =>
    lines.length === 0 ? [] : ["", paint("bold", title), ...lines.map((line) => `  ${line}`.trimEnd())]
  const counted = (count: number): string => String(count).padStart(String(requests).length)
  const counts = (byName: Report["errors"]): Array<string> =>
    Object.entries(byName).map(([name, count]) => `${counted(count)} × ${safeLine(name)}`)
  const row = (cells: ReadonlyArray<string>): string => cells.map((cell) => cell.padStart(8)).join(" ")
  const tallest = Math.max(...histogram.map(({ count }) => count))
  const bar = (count: number): string => paint("cyan", "█".repeat(Math.ceil((count / tallest) * BAR_WIDTH)))

  const totals = [
    `${String(requests)} requests in ${formatMs(report.durationMs)}`,
    `${report.requestsPerSecond.toFixed(1)}/s`,
    `${formatBytes(report.bytes)} read`,
    paint(failed > 0 ? "red" : "green", `${String(failed)} failed`),
    ...(unsent > 0 ? [paint("red", `${String(unsent)} not sent in time`)] : [])
  ]
  const names = Object.keys(latencyMs ?? {}).map((name) => name.replace("p999", "p99.9"))
  return [
    totals.join(", "),
    ...section("Latency", latencyMs ? [row(names), row(Object.values(latencyMs).map(formatMs))] : []),
    ...section(
      "Histogram",
      histogram.map(({ upToMs, count }) => `≤ ${formatMs(upToMs).padStart(7)}  ${counted(count)}  ${bar(count)}`)
    ),
    ...section("Statuses", counts(report.statuses)),
    ...section("Errors", counts(report.errors)),
    ""
  ].join("\n")
}
