// An origin that hangs gives no error to count, and every request sent to it ties up a socket.
import { END_AT, figures, isDown } from "../lib/downtime.mjs"

export default {
  options: { timeout: 2000 },
  load: { perSecond: 200, forMs: END_AT },
  serve:
    () =>
    ({ at }) =>
      isDown(at) ? undefined : { status: 200 },
  figures: (trial) => ({ ...figures(trial), peakOpen: Math.max(0, ...trial.requests.map(({ open }) => open)) }),
  targets: { healthyPct: { min: 99 }, load: { max: 0.3 }, recoveryMs: { max: 2000 }, peakOpen: { max: 160 } }
}
