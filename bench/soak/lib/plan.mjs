// What each call of the long run does, what happens to it, and how it may then end.
import { chanceOf, picker } from "./chance.mjs"

/** `fails` is how a fault shows, if it is one. */
export const FAULTS = {
  none: { weight: 820 },
  gzip: { weight: 40 },
  slow: { weight: 30 },
  redirect: { weight: 10 },
  goodbye: { weight: 5 },
  hangUp: { weight: 10 },
  reset: { weight: 15, fails: "Network" },
  truncated: { weight: 10, fails: "Network" },
  stall: { weight: 8, fails: "TimeoutError" },
  stallInBody: { weight: 7, fails: "TimeoutError" },
  badJson: { weight: 6, fails: "Decode" },
  badShape: { weight: 6, fails: "Decode" },
  badGzip: { weight: 6, fails: "Decode" },
  shortGzip: { weight: 6, fails: "Decode" },
  throttled: { weight: 6, fails: "429" },
  unavailable: { weight: 15, fails: "503" }
}

const KINDS = {
  get: { weight: 10 },
  post: { weight: 3 },
  keyedPost: { weight: 2 },
  upload: { weight: 1 },
  stream: { weight: 3 },
  unreadStream: { weight: 1 }
}

/** On those that share, neighbouring GETs ask for one URL, as two callers. */
const CLIENTS = {
  plain: { weight: 6 },
  cached: { weight: 2, shares: true },
  deduped: { weight: 2, shares: true },
  hedged: { weight: 1 },
  limited: { weight: 1 },
  traced: { weight: 1 },
  http2: { weight: 3 },
  everything: { weight: 2, shares: true }
}

const NEIGHBOURS = 4
const [pickFault, pickKind, pickClient] = [FAULTS, KINDS, CLIENTS].map(picker)

/** Only with `hangsUp` does the server drop a connection without a word, since that may fail any call. */
export const planOf = (seed, index, hangsUp) => {
  const first = index - (index % NEIGHBOURS)
  const ofGroup = chanceOf(~seed, first)
  const [client, kind] = [pickClient(ofGroup), pickKind(ofGroup)]
  const { shares } = CLIENTS[client]
  const nonce = shares && kind === "get" ? first : index
  const ofNonce = chanceOf(seed, nonce)
  const picked = pickFault(ofNonce)
  const fault = picked === "hangUp" && !hangsUp ? "none" : picked
  const isAlways = ofNonce() < 0.3
  const own = chanceOf(seed + 1, index)
  const tenant = shares ? Math.floor(own() * 2) : undefined
  // Some within their first steps, and the others on the wire, in a queue or between attempts.
  const interruption =
    own() >= 0.04 ? undefined : own() < 0.4 ? { steps: 3 + Math.floor(own() * 60) } : { ms: own() ** 2 * 60 }
  return { index, nonce, client, kind, fault, isAlways, tenant, interruption, hangsUp }
}

export const fittingOutcomes = ({ kind, fault, isAlways, interruption, hangsUp }) => {
  const { fails } = FAULTS[fault]
  // A stream that is not read may end before the fault in its body shows.
  const mayPass = !fails || !isAlways || (kind === "unreadStream" && /Body|truncated|bad|Gzip/.test(fault))
  // Other calls' faults can have a second hop refused, and as the first has left, the call is not made again.
  const refusals = fault === "redirect" ? ["CircuitOpen", "Overloaded"] : []
  return [mayPass && "answer", fails, hangsUp && "Network", interruption && "interrupted", ...refusals].filter(Boolean)
}
