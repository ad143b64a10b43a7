import { createHistogram } from "node:perf_hooks"
import { roundMs } from "../show/units.js"

const MAX_ERROR_KINDS = 20
const BOUNDS_MS = [0.1, 1, 10, 100, 1000, 10_000, 100_000, 1_000_000].flatMap((power) =>
  [1, 1.5, 2, 3, 5, 7].map((step) => roundMs(step * power))
)

/** What `--json` prints. */
export interface Report {
  readonly requests: number
  /** Errors, and responses of 400 or more. */
  readonly failed: number
  /** At a fixed rate: requests that were planned, but whose turn had not come when the time was up. */
  readonly unsent: number
  readonly durationMs: number
  readonly requestsPerSecond: number
  readonly bytes: number
  readonly latencyMs: Readonly<Record<"min" | "mean" | "p50" | "p90" | "p95" | "p99" | "p999" | "max", number>> | null
  readonly histogram: ReadonlyArray<{ readonly upToMs: number; readonly count: number }>
  readonly statuses: Readonly<Record<string, number>>
  readonly errors: Readonly<Record<string, number>>
}

const countOne = (counts: Map<string, number>, key: string): void => void counts.set(key, (counts.get(key) ?? 0) + 1)

/** The outcomes of a run, in memory that does not grow with its length. */
export class Tally {
  requests = 0
  failed = 0
  unsent = 0
  #bytes = 0
  readonly #micros = createHistogram()
  readonly #buckets = BOUNDS_MS.map((upToMs) => ({ upToMs, count: 0 }))
  readonly #statuses = new Map<string, number>()
  readonly #errors = new Map<string, number>()

  response(status: number, bytes: number, ms: number): void {
    this.#ended(ms, status >= 400)
    this.#bytes += bytes
    countOne(this.#statuses, String(status))
  }

  /** Its time counts too: without its timeouts, a stalled server would look quick. */
  error(cause: string, ms: number): void {
    this.#ended(ms, true)
    countOne(this.#errors, this.#errors.has(cause) || this.#errors.size < MAX_ERROR_KINDS ? cause : "other errors")
  }

  #ended(ms: number, hasFailed: boolean): void {
    this.requests++
    if (hasFailed) this.failed++
    this.#micros.record(Math.max(1, Math.round(ms * 1000)))
    const bucket = this.#buckets.find(({ upToMs }) => ms <= upToMs) ?? this.#buckets.at(-1)
    if (bucket) bucket.count++
  }

  report(durationMs: number): Report {
    const { requests, failed, unsent } = this
    const { min, mean, max } = this.#micros
    const at = (percentile: number): number => this.#micros.percentile(percentile) / 1000
    const percentiles = { p50: at(50), p90: at(90), p95: at(95), p99: at(99), p999: at(99.9) }
    const isUsed = ({ count }: { readonly count: number }): boolean => count > 0
    return {
      requests,
      failed,
      unsent,
      durationMs: roundMs(durationMs),
      requestsPerSecond: Math.round((requests * 100_000) / durationMs) / 100,
      bytes: this.#bytes,
      latencyMs:
        requests === 0 ? null : { min: min / 1000, mean: roundMs(mean / 1000), ...percentiles, max: max / 1000 },
      histogram: this.#buckets.slice(this.#buckets.findIndex(isUsed), this.#buckets.findLastIndex(isUsed) + 1),
      statuses: Object.fromEntries(this.#statuses),
      errors: Object.fromEntries(this.#errors)
    }
  }
}
