// What the worlds' origins are made of. A reply is `{ status, headers }` or `{ refused }`, and takes `ms`, or 20.
import { START } from "./clock.mjs"

export const OK = { status: 200 }
export const HANG = { ms: Infinity }
export const down = (chance) => chance.oneOf({ status: 503 }, { status: 502 }, { refused: true, ms: 1 })
export const during = (clock, from, ms) => clock.now() >= from && clock.now() < from + ms

/** A fixed window, announced as GitHub does. */
export const windowOf = (clock, limit, perMs, more = {}) => {
  let [used, endsAt] = [0, 0]
  return () => {
    if (clock.now() >= endsAt) [used, endsAt] = [0, clock.now() + perMs]
    const isOver = ++used > limit
    const headers = {
      date: new Date(START + clock.now()).toUTCString(),
      "x-ratelimit-limit": `${limit}`,
      "x-ratelimit-remaining": `${Math.max(0, limit - used)}`,
      "x-ratelimit-reset": `${Math.ceil((START + endsAt) / 1000)}`,
      ...(isOver && { "retry-after": `${Math.ceil((endsAt - clock.now()) / 1000)}` }),
      ...more
    }
    return { status: isOver ? 429 : 200, headers }
  }
}
