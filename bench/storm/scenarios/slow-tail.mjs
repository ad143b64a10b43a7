// A second attempt, sent when the first is unusually late, removes the tail for little extra load.
import { latencyMs, successPct } from "../lib/figures.mjs"

export default {
  options: { timeout: 2000, hedge: "auto" },
  load: { perSecond: 200, forMs: 10_000 },
  serve:
    () =>
    ({ random }) => ({ afterMs: random < 0.02 ? 500 : 8 + 4 * random }),
  figures: ({ calls, requests }) => ({
    successPct: successPct(calls),
    p99Ms: latencyMs(calls, 99),
    load: requests.length / calls.length
  }),
  targets: { successPct: { min: 99.5 }, p99Ms: { max: 250 }, load: { max: 1.12 } }
}
