import { Dice } from "./dice.js"

export const CALLS_PER_WORLD = 50
export const ORIGINS = ["https://a.test", "https://b.test"] as const
export const BACKENDS = ["https://a1.test", "https://a2.test", "https://a3.test"]
export const ROUTES = ["users", "orders", "reports"] as const
/** Per-call limits. */
export const QUOTAS = { small: { limit: 3, per: 500 }, large: { limit: 10, per: 1000 } }

const planPolicies = (dice: Dice, share: number) => ({
  attemptTimeout: dice.maybe(share, dice.pick(dice.ticks(1, 6), dice.ticks(1, 6), "adaptive")),
  headersTimeout: dice.maybe(share / 3, dice.ticks(1, 6)),
  connectTimeout: dice.maybe(share / 2, dice.ticks(1, 3)),
  retry: dice.maybe(share * 1.5, dice.pick("off", "attempts", "at once", "spaced", "exponential", "jittered")),
  hedge: dice.maybe(share, dice.pick("auto", "once", "at once", "repeated")),
  middleware: dice.maybe(share / 2, dice.pick("plain", "slow", "impatient", "stuck")),
  attemptMiddleware: dice.maybe(share / 2, dice.pick("plain", "lingering", "impatient"))
})

const planCall = (dice: Dice, index: number, spreadTicks: number) => {
  const isShared = dice.chance(0.15)
  const method = isShared ? "GET" : dice.pick("GET", "GET", "PUT", "POST", "POST")
  return {
    /** Calls that may share a request have the same one. */
    id: isShared ? `shared-${dice.int(1, 2)}` : `call-${index}`,
    isShared,
    method,
    origin: dice.chance(0.8) ? ORIGINS[0] : ORIGINS[1],
    route: isShared ? ROUTES[0] : dice.pick(...ROUTES),
    startAt: dice.ticks(0, spreadTicks),
    total: dice.ticks(1, 30),
    outerDeadline: dice.maybe(0.2, dice.ticks(0, 15)),
    policies: planPolicies(dice, isShared ? 0.1 : 0.25),
    priority: dice.maybe(0.3, dice.int(-1, 2)),
    breaker: dice.maybe(0.35, dice.pick("off", "named", "by method", "patient", "patient", "impatient")),
    quota: dice.maybe(isShared ? 0 : 0.2, { key: dice.pick("small", "large"), cost: dice.int(1, 3) }),
    hasKey: method === "POST" && dice.chance(0.3),
    body: method === "GET" ? undefined : dice.pick("text", "text", "stream", "replayable stream"),
    stream: dice.maybe(isShared ? 0 : 0.2, dice.pick("read", "read", "first chunk", "unread")),
    /** The interruption comes `yields` turns of the scheduler into its instant, and so in the middle of a step. */
    interruption: dice.maybe(0.25, {
      after: dice.pick(0, dice.ticks(0, 3), dice.ticks(0, 10)),
      yields: dice.int(0, 25)
    }),
    opsBeforeYield: dice.maybe(0.4, dice.int(10, 40))
  }
}

/** Everything that a seed decides before the first call, as plain data. */
export const planWorld = (seed: number) => {
  const dice = new Dice(seed, "plan")
  const spreadTicks = dice.pick(2, 10, 30)
  return {
    seed,
    faultShare: dice.pick(0.1, 0.4, 0.9),
    /** For a while, every request to one route or to all of them meets the same fault. */
    outage: dice.maybe(0.5, {
      route: dice.maybe(0.5, dice.pick(...ROUTES)),
      fault: dice.pick("503", "refused", "hang"),
      from: dice.ticks(0, spreadTicks / 2),
      lastsFor: dice.ticks(1, 40)
    }),
    wakesTogether: dice.chance(0.85),
    policies: planPolicies(dice, 0.35),
    budget: dice.pick(
      { ratio: 0.2, reserve: 10, perSecond: 1 },
      { ratio: 0.1, reserve: 2, perSecond: 0 },
      { ratio: 0, reserve: 3, perSecond: 1 },
      false,
      false
    ),
    concurrency: {
      limit: dice.maybe(0.4, dice.int(1, 10)),
      perOrigin: dice.maybe(0.5, dice.pick(dice.int(1, 6), "adaptive")),
      queue: dice.maybe(0.3, dice.int(0, 10))
    },
    bucket: dice.maybe(0.25, { limit: dice.pick(5, 10), per: 500, burst: dice.int(1, 8) }),
    window: dice.maybe(0.25, { limit: dice.int(3, 15), per: dice.ticks(2, 8) }),
    gap: dice.maybe(0.15, dice.pick({ min: 50, max: 50 }, { min: 20, max: 100 })),
    breaker: dice.maybe(0.7, {
      consecutiveFailures: dice.int(1, 6),
      window: dice.maybe(0.3, { size: 6, minimum: 3 }),
      slowCalls: dice.maybe(0.2, { duration: 300, rate: 0.5 }),
      // Without these it sends scouts.
      ...dice.maybe(0.6, {
        openFor: dice.maybe(0.8, dice.ticks(1, 4)),
        probes: dice.int(1, 3),
        probeTimeout: dice.maybe(0.5, dice.ticks(1, 50))
      })
    }),
    strategy: dice.maybe(0.4, dice.pick("round-robin", "random", "least-loaded")),
    credential: dice.maybe(0.4, { prepareMs: dice.ticks(0, 1), challengeMs: dice.ticks(0, 2) }),
    calls: Array.from({ length: CALLS_PER_WORLD }, (_, index) => planCall(dice, index, spreadTicks))
  }
}

export type Plan = ReturnType<typeof planWorld>
export type CallPlan = Plan["calls"][number]
