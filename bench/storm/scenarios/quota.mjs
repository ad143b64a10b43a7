// An origin that announces its quota should not have to enforce it.
import { successPct } from "../lib/figures.mjs"

const LIMIT = 100
const WINDOW_MS = 1000

const serve = () => {
  const used = []
  return ({ at }) => {
    const window = Math.floor(at / WINDOW_MS)
    used[window] = (used[window] ?? 0) + 1
    const remaining = Math.max(0, LIMIT - used[window])
    const resetMs = (window + 1) * WINDOW_MS - at
    const resetSeconds = Math.ceil(resetMs / 1000)
    const headers = {
      "x-ratelimit-limit": LIMIT,
      "x-ratelimit-remaining": remaining,
      "x-ratelimit-reset": Math.ceil((Date.now() + resetMs) / 1000),
      "ratelimit-policy": `"default";q=${LIMIT};w=${WINDOW_MS / 1000}`,
      ratelimit: `"default";r=${remaining};t=${resetSeconds}`
    }
    return used[window] > LIMIT ? { status: 429, headers: { ...headers, "retry-after": resetSeconds } } : { headers }
  }
}

export default {
  options: { timeout: 15_000 },
  load: { perSecond: 300, forMs: 2000 },
  serve,
  figures: ({ calls, requests }) => ({
    successPct: successPct(calls),
    rejected: requests.filter(({ status }) => status === 429).length,
    finishMs: Math.max(...calls.map((call) => call.end))
  }),
  targets: { successPct: { min: 99.5 }, rejected: { max: 30 }, finishMs: { max: 7500 } }
}
