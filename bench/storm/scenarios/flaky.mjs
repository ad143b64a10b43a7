// Scattered failures should cost a retry each, and trip neither the budget nor the breaker.
import { latencyMs, successPct } from "../lib/figures.mjs"

export default {
  options: { timeout: 5000 },
  load: { perSecond: 200, forMs: 6000 },
  serve:
    () =>
    ({ random }) => ({ status: random < 0.1 ? 503 : 200 }),
  figures: ({ calls, requests }) => ({
    successPct: successPct(calls),
    load: requests.length / calls.length,
    p99Ms: latencyMs(calls, 99)
  }),
  targets: { successPct: { min: 99.4 }, load: { max: 1.16 } }
}
