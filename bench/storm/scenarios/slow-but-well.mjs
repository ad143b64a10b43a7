// An origin that is always slow is not in trouble, so no default may queue or refuse its calls.
import { latencyMs, successPct } from "../lib/figures.mjs"

export default {
  options: { timeout: 5000 },
  load: { perSecond: 200, forMs: 5000 },
  serve:
    () =>
    ({ random }) => ({ afterMs: 1000 + 1000 * random }),
  figures: ({ calls }) => ({ successPct: successPct(calls), p99Ms: latencyMs(calls, 99) }),
  targets: { successPct: { min: 100 }, p99Ms: { max: 2300 } }
}
