// An origin that is down needs to be left alone, and to be noticed soon after it returns.
import { END_AT, figures, isDown } from "../lib/downtime.mjs"

export default {
  options: { timeout: 5000 },
  load: { perSecond: 100, forMs: END_AT },
  serve:
    () =>
    ({ at }) => ({ status: isDown(at) ? 503 : 200 }),
  figures,
  targets: { healthyPct: { min: 99 }, load: { max: 0.15 }, recoveryMs: { max: 2000 } }
}
