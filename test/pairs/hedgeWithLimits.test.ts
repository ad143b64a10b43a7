import { expect, it } from "@effect/vitest"
import { Effect, Layer, Schedule } from "effect"
import { Http, MemoryBreaker, SlidingWindow, Spacing, StaticBackends, TokenBucket } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { after, together } from "../support/limits.js"
import { elapse, mocked, ORIGIN, sentAt } from "../support/mock.js"
import { atRest, rotating, sent } from "./support.js"

const once = { hedge: Schedule.fromDelay(100) }
const repeated = { hedge: Schedule.spaced(100) }
const slow = Reply.text("slow", { delay: 1000 })
const quick = Reply.text("quick")
const routes = (...replies) => ({ "GET /a": replies, "GET /b": quick })
const timeline = sent(({ path, at }) => `${path} ${at}`)
const quota = (limit, more = {}) => ({ limits: [{ key: "tenant", limit, per: "10 seconds", ...more }] })

for (const [name, options, layer] of [
  ["a token bucket", {}, () => TokenBucket.layer({ limit: 2, per: "20 seconds" })],
  ["a sliding window", {}, () => SlidingWindow.layer({ limit: 2, per: "10 seconds" })],
  ["a quota", quota(2), () => Layer.empty]
]) {
  it.effect(`each hedge that leaves is counted by ${name}, won or lost, and one that is left out is not`, () =>
    Effect.gen(function* () {
      yield* elapse(Effect.zip(Http.get("/a", repeated), Http.get("/b")))
      expect(yield* timeline).toEqual(["/a 0", "/a 100", "/b 10000"])
      yield* atRest
    }).pipe(mocked(routes(slow), options, layer()))
  )
}

it.effect("a hedge that one limit turns away spends nothing of another", () =>
  Effect.gen(function* () {
    yield* elapse(Effect.zip(Http.get("/a", { ...once, ...quota(1) }), Http.get("/b")))
    expect(yield* timeline).toEqual(["/a 0", "/b 1000"])
  }).pipe(mocked(routes(slow), {}, SlidingWindow.layer({ limit: 2, per: "10 seconds" })))
)

it.effect("a hedge keeps the spacing", () =>
  Effect.gen(function* () {
    yield* elapse(Http.get("/a", once))
    yield* elapse(Http.get("/a", { hedge: Schedule.fromDelay(300) }))
    expect(yield* sentAt).toEqual([0, 60_000, 60_300])
  }).pipe(mocked(routes(slow), {}, Spacing.layer({ gap: 250 })))
)

it.effect("a hedge does not overtake a costlier call that waits for the quota", () =>
  Effect.gen(function* () {
    yield* elapse(
      together([Http.get("/a", { ...once, ...quota(3) }), after(10, Http.get("/b", quota(3, { cost: 3 })))])
    )
    expect(yield* timeline).toEqual(["/a 0", "/b 10000"])
  }).pipe(mocked(routes(slow)))
)

it.effect("the winner's actual cost is charged, and the loser keeps its estimate", () =>
  Effect.gen(function* () {
    const costing = (cost) => Http.get("/b", quota(10, { cost }))
    const hedged = Http.get("/a", { ...once, ...quota(10, { cost: 4, actualCost: () => 1 }) })
    yield* elapse(Effect.all([hedged, costing(5), costing(1)]))
    expect(yield* timeline).toEqual(["/a 0", "/a 100", "/b 100", "/b 10000"])
  }).pipe(mocked(routes(slow, quick)))
)

it.effect("no hedge leaves during a pause that another call was told of", () =>
  Effect.gen(function* () {
    yield* elapse(together([Http.get("/a", repeated), after(50, Http.get("/b", { retry: false }))]))
    expect(yield* timeline).toEqual(["/a 0", "/b 50"])
  }).pipe(mocked({ "GET /a": slow, "GET /b": Reply.status(429, { headers: { "retry-after": "5" } }) }))
)

it.effect("a hedge's 429 does not end the first attempt, and pauses later calls though that one wins", () =>
  Effect.gen(function* () {
    const [first] = yield* elapse(Effect.zip(Http.get("/a", repeated), Http.get("/b")))
    expect(yield* first.text).toBe("slow")
    expect(yield* timeline).toEqual(["/a 0", "/a 100", "/b 5100"])
  }).pipe(mocked(routes(slow, Reply.status(429, { headers: { "retry-after": "5" } }))))
)

it.effect("hedges keep within what the server says remains", () =>
  Effect.gen(function* () {
    yield* elapse(Effect.zip(Http.get("/a"), Http.get("/a", repeated)))
    expect(yield* sentAt).toEqual([0, 0, 100])
  }).pipe(mocked(routes(Reply.text("ok", { headers: { ratelimit: "remaining=2, reset=20" } }), slow)))
)

it.effect("a hedge takes no permit that a call waits for, whatever its priority", () =>
  Effect.gen(function* () {
    const urgent = Http.get("/a", { ...once, priority: 9 })
    yield* elapse(together([urgent, after(1, Http.get("/a")), after(2, Http.get("/b"))]))
    expect(yield* timeline).toEqual(["/a 0", "/a 1", "/b 1000"])
    yield* atRest
  }).pipe(mocked(routes(slow), { concurrency: 2 }))
)

it.effect("the loser's permit is free for the very next calls, with no queue to wait in", () =>
  Effect.gen(function* () {
    const [, outcomes] = yield* elapse(Effect.zip(Http.get("/a", once), together([Http.get("/a"), Http.get("/a")])))
    expect(outcomes.map(({ _tag }) => _tag)).toEqual(["Right", "Right"])
  }).pipe(mocked(routes(Reply.never, quick, slow), { concurrency: { limit: 2, queue: 0 } }))
)

it.effect("a hedge that found no permit costs no budget", () =>
  Effect.gen(function* () {
    yield* elapse(Effect.zip(Http.get("/a", once), Http.get("/a")))
    expect(yield* sentAt).toHaveLength(3)
  }).pipe(
    mocked(routes(slow, Reply.status(503), quick), {
      concurrency: 1,
      retry: { budget: { reserve: 1, ratio: 0, perSecond: 0 } }
    })
  )
)

it.effect("a hedge goes to the backend that has a permit", () =>
  Effect.gen(function* () {
    yield* elapse(Http.get("/a", repeated))
    expect((yield* sent(({ backend }) => backend)).toSorted()).toEqual(["https://a.test", "https://b.test"])
    yield* atRest
  }).pipe(
    mocked(
      routes(slow),
      { concurrency: { perOrigin: 1 } },
      StaticBackends.layer({ origin: ORIGIN, backends: ["https://a.test", "https://b.test"] })
    )
  )
)

it.effect("lost hedges do not lower an adaptive limit", () =>
  Effect.gen(function* () {
    yield* elapse(Effect.repeatN(Http.get("/a", once), 4))
    expect((yield* Http.state).backends).toMatchObject([{ inFlight: 0, limit: 10 }])
  }).pipe(mocked({ "GET /a": ({ attempt }) => (attempt === 1 ? Reply.never : quick) }, { concurrency: "adaptive" }))
)

it.effect("a half-open breaker gets one probe and no hedge, which spends no quota", () =>
  Effect.gen(function* () {
    yield* Effect.flip(Http.get("/a", { retry: false }))
    yield* elapse(after(5000, Effect.zip(Http.get("/a", { ...once, ...quota(2) }), Http.get("/b", quota(2)))))
    expect(yield* timeline).toEqual(["/a 0", "/a 5000", "/b 6000"])
    yield* atRest
  }).pipe(mocked(routes(Reply.status(500), slow), {}, MemoryBreaker.layer({ consecutiveFailures: 1, openFor: 5000 })))
)

it.effect("an attempt and its hedge that are both refused cost one new token", () =>
  Effect.gen(function* () {
    yield* elapse(Http.get("/a", once))
    expect(yield* sent(({ headers }) => headers.authorization.slice(-1))).toEqual(["1", "1", "2"])
  }).pipe(mocked(routes(Reply.status(401, { delay: 200 }), Reply.status(401, { delay: 100 }), quick), {}, rotating()))
)
