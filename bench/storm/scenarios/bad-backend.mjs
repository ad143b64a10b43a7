// One bad origin out of three should be routed around, and three good ones should share the load.
import { latencyMs, percent, successPct } from "../lib/figures.mjs"

const ORIGINS = 3
const SLOW_AT = 3000
const REFUSING_AT = 6000 // the slow origin is well again, and another goes down for good

const serve = ({ seed, refuse }) => {
  const slow = seed % ORIGINS
  refuse((slow + 1) % ORIGINS, REFUSING_AT)
  return ({ origin, at }) => ({ afterMs: origin === slow && at >= SLOW_AT && at < REFUSING_AT ? 300 : 10 })
}

/** The share of the least used origin while all are healthy. */
const leastSharePct = (requests) => {
  const healthy = requests.filter(({ at }) => at < SLOW_AT)
  const counts = Array.from({ length: ORIGINS }, (_, index) => healthy.filter(({ origin }) => origin === index).length)
  return percent(Math.min(...counts), healthy.length)
}

export default {
  options: { timeout: 2000 },
  origins: ORIGINS,
  load: { perSecond: 100, forMs: 9000 },
  serve,
  figures: ({ calls, requests }) => ({
    successPct: successPct(calls),
    p95Ms: latencyMs(calls, 95),
    p99Ms: latencyMs(calls, 99),
    leastSharePct: leastSharePct(requests)
  }),
  targets: { successPct: { min: 99.5 }, p95Ms: { max: 150 }, leastSharePct: { min: 15 } }
}
