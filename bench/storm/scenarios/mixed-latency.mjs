// Fast and slow endpoints on one origin are not overload, so the adaptive limit must let them through.
import { latencyMs, successPct } from "../lib/figures.mjs"

export default {
  options: { timeout: 2000, concurrency: "adaptive" },
  load: { perSecond: 200, forMs: 8000 },
  serve:
    () =>
    ({ random }) => ({ afterMs: random < 0.2 ? 300 : 10 }),
  figures: ({ calls }) => ({ successPct: successPct(calls), p99Ms: latencyMs(calls, 99) }),
  targets: { successPct: { min: 99.5 }, p99Ms: { max: 600 } }
}
