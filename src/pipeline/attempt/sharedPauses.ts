// A store keeps a pause per gate. It also keeps the longest of an account's pauses under the account's key, which is
// all that the first release reads or writes, and all that has to be asked for while nothing is paused.
//
// A bundle may load this late, with its own copy of what it imports. So import only constants and pure functions.
import * as Effect from "effect/Effect"
import { CHECK_MS, DOUBT_MS } from "../../rules/limits/Quota.js"
import { type QuotaUpdate, type QuotaBook, routeGateKey, urlGateKey } from "../../rules/limits/QuotaBook.js"
import type { Gate, QuotaStatus } from "../../rules/limits/quotaRecords.js"
import type { CallError } from "../../schemas/errors.js"
import type { HttpRateLimiterService, LimiterHints } from "../../services/HttpRateLimiterService.js"
import type { SetUp } from "../optionalStages.js"
import type { QuotaTarget, SharedPauses } from "./Quotas.js"

/** Two keys that were written together may be read this far apart. */
const SKEW_MS = 500

/** Lasts as long as the gates' own keys account for the account's pause. */
const scopedKey = ({ account }: QuotaTarget): string => `${account}\nscoped`
const everyRouteKey = ({ caller }: QuotaTarget): string => `${caller}\nevery route`

const tellPauses = (
  limiters: ReadonlyArray<HttpRateLimiterService>,
  target: QuotaTarget,
  { route, announced, refused, pausesCaller }: QuotaUpdate,
  now: number
): void => {
  const spentMs = announced?.quota.believedMs(now) ?? 0
  const urlMs = refused?.quota.believedMs(now) ?? 0
  // A store's pause cannot be taken back, so a route's is told only once a scout has confirmed it.
  const routeMs = Math.max(spentMs, refused && route.quota.isConfirmed ? route.quota.believedMs(now) : 0)
  const ms = Math.max(urlMs, routeMs)
  const pauses: ReadonlyArray<readonly [string, number]> = [
    [announced?.key ?? "", spentMs],
    // For a process that has yet to learn the route's quota.
    [route.key, routeMs],
    [refused?.key ?? "", urlMs],
    [everyRouteKey(target), pausesCaller ? Math.min(ms, DOUBT_MS) : 0],
    [scopedKey(target), ms],
    [target.account, ms]
  ]
  for (const limiter of limiters) {
    for (const [key, length] of pauses) {
      if (length <= 0) continue
      const told = Effect.suspend(() => limiter.pause?.(key, length) ?? Effect.void)
      target.call.fork(told)
    }
  }
}

/** Pauses the gates of a request as the store says, and gives the longest of those pauses. */
const hearPauses = (
  limiter: HttpRateLimiterService,
  book: QuotaBook,
  target: QuotaTarget,
  { caller, route, announced }: QuotaStatus,
  hints: LimiterHints
): Effect.Effect<number, CallError> => {
  const pausedFor = (key: string): Effect.Effect<number> => limiter.pausedFor?.(key, hints) ?? Effect.succeed(0)
  const obey = (gate: Gate, ms: number): number => {
    if (ms > 0) gate.quota.obey(ms, target.call.now())
    if (ms > 0 && gate === route) route.quota.isConfirmed = true
    return ms
  }

  const askGates = (accountMs: number): Effect.Effect<number> => {
    // This process may not know yet that the server counts models or channels apart.
    const services = caller.split || target.route === "" ? [] : [target.part("model"), target.part("channel")]
    const aliases = services.flatMap((part) => (part === "" ? [] : routeGateKey(`${caller.key} ${part}`, target.route)))
    const gates: Array<readonly [string, Gate]> = [[everyRouteKey(target), caller]]
    for (const key of [route.key, ...aliases]) gates.push([key, route])
    if (announced) gates.push([announced.key, announced])
    const unscoped = Effect.map(pausedFor(scopedKey(target)), (scopedMs) =>
      obey(route, scopedMs > 0 && accountMs < scopedMs + SKEW_MS ? 0 : Math.min(accountMs, CHECK_MS))
    )
    const scoped = gates.map(([key, gate]) => Effect.map(pausedFor(key), (ms) => obey(gate, ms)))
    const ofUrl = Effect.map(pausedFor(urlGateKey(route, target)), (ms) =>
      ms > 0 ? obey(book.urlOf(route, target), ms) : 0
    )
    return Effect.map(Effect.all([unscoped, ofUrl, ...scoped], { concurrency: "unbounded" }), (all) => Math.max(...all))
  }
  return target.ask(() =>
    Effect.flatMap(pausedFor(target.account), (ms) => (ms > 0 ? askGates(ms) : Effect.succeed(0)))
  )
}

const sharedBy = (sharers: ReadonlyArray<HttpRateLimiterService>, innermost: HttpRateLimiterService): SharedPauses => ({
  innermost,
  tell: (target, update, now) => tellPauses(sharers, target, update, now),
  hear(quotas, queues, target, hints) {
    const { call } = target
    const hearFrom = (limiter: HttpRateLimiterService): Effect.Effect<void, CallError> => {
      const quotaStatus = quotas.statusOf(target, call.now())
      return Effect.map(hearPauses(limiter, quotas.book, target, quotaStatus, hints), (ms) => {
        if (!(ms > 0)) return
        quotas.book.keep(quotas.statusOf(target, call.now()), call.now())
        queues.wakeDueBy(target.caller, call.now() + ms)
      })
    }
    return Effect.forEach(sharers, hearFrom, { discard: true })
  }
})

export const setUpLimiters: SetUp<HttpRateLimiterService> = ({ all }) => {
  const sharers = all.filter((limiter) => limiter.pausedFor !== undefined)
  const innermost = sharers.at(-1)
  return Effect.succeed({ limiters: all, sharedPauses: innermost && sharedBy(sharers, innermost) })
}
