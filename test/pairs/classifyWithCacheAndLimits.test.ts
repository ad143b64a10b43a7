import { expect, it } from "@effect/vitest"
import { Effect, TestClock } from "effect"
import { Bearer, Http, MemoryCache } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { cached, counting, FRESH, seen } from "../support/cache.js"
import { elapse, mocked, ORIGIN, sentAt } from "../support/mock.js"
import { redirect, rotating } from "./support.js"

const says = (verdict, options = {}) => Reply.text(verdict, options)
const classify = (response) =>
  Effect.map(response.text, (text) =>
    text === "throttled"
      ? { verdict: text, after: "5 seconds" }
      : ["retryable", "failed", "ok"].includes(text)
        ? text
        : undefined
  )
const STALE_IF_ERROR = { "cache-control": "max-age=1, stale-if-error=600" }

for (const [verdict, expected] of [
  ["retryable", "stale good"],
  ["throttled", "stale good"],
  ["failed", "Status"]
]) {
  it.effect(`a 200 that is ${verdict} gives ${expected} under stale-if-error`, () =>
    Effect.gen(function* () {
      yield* seen()
      yield* TestClock.adjust("2 seconds")
      expect(yield* Effect.catchAll(seen(), ({ reason }) => Effect.succeed(reason._tag))).toBe(expected)
    }).pipe(cached([says("good", { headers: STALE_IF_ERROR }), says(verdict, { headers: FRESH })], { classify }))
  )
}

it.effect("a refresh in the background that is retryable leaves the stale response in place", () =>
  Effect.gen(function* () {
    yield* seen()
    yield* TestClock.adjust("2 seconds")
    expect([yield* elapse(seen(), 10), yield* elapse(seen(), 10)]).toEqual(["stale good", "stale good"])
  }).pipe(
    cached(
      [
        says("good", { headers: { "cache-control": "max-age=1, stale-while-revalidate=600" } }),
        says("retryable", { headers: FRESH })
      ],
      { classify }
    )
  )
)

it.effect("a classify that reads the body is not fooled by the empty one of a 304", () =>
  Effect.gen(function* () {
    const needsBody = (response) => Effect.map(response.text, (text) => (text === "good" ? "ok" : "failed"))
    expect(yield* Effect.all([seen({ classify: needsBody }), seen({ classify: needsBody })])).toEqual([
      "miss good",
      "revalidated good"
    ])
  }).pipe(cached([says("good", { headers: { etag: '"1"', "cache-control": "no-cache" } }), Reply.status(304)]))
)

it.effect("a 404 that is ok is as ok from the cache", () =>
  Effect.gen(function* () {
    expect(yield* Effect.all([seen(), seen()])).toEqual(["miss ok", "hit ok"])
  }).pipe(cached(says("ok", { status: 404, headers: FRESH }), { classify }))
)

it.effect("a write that failed with a 200 still drops the entry, as it may have been carried out", () =>
  Effect.gen(function* () {
    yield* seen()
    yield* Effect.flip(Http.post("/a"))
    expect(yield* seen()).toBe("miss 2")
  }).pipe(mocked({ "GET /a": counting(FRESH), "POST /a": says("retryable") }, { classify }, MemoryCache.layer()))
)

it.effect("a 200 that is throttled pauses its caller, but neither hits nor other callers", () =>
  Effect.gen(function* () {
    yield* seen({}, "/stored")
    yield* Effect.flip(seen())
    expect(yield* seen({}, "/stored")).toBe("hit good")
    yield* seen({ credentials: Bearer.make({ origin: ORIGIN, token: "other" }) })
    yield* elapse(seen())
    expect(yield* sentAt).toEqual([0, 0, 0, 5000])
  }).pipe(cached([says("good", { headers: FRESH }), says("throttled"), says("good")], { classify }))
)

it.effect("a 429 that is called failed pauses nobody", () =>
  Effect.gen(function* () {
    yield* elapse(Effect.zip(Effect.flip(Http.get("/a")), Http.get("/a")))
    expect(yield* sentAt).toEqual([0, 0])
  }).pipe(
    mocked({ "/a": [says("failed", { status: 429, headers: { "retry-after": "5" } }), says("good")] }, { classify })
  )
)

it.effect("a hit spends no quota, and its stored limits are not obeyed again", () =>
  Effect.gen(function* () {
    yield* seen()
    yield* TestClock.adjust("10 seconds")
    yield* elapse(Effect.all([seen(), seen(), seen({}, "/b")]))
    expect(yield* sentAt).toEqual([0, 10_000])
  }).pipe(
    cached(counting({ ...FRESH, ratelimit: "remaining=0, reset=5" }), {
      limits: [{ key: "k", limit: 2, per: "1 hour" }]
    })
  )
)

it.effect("a challenge is answered and a redirect followed, though classify calls all but 200 failed", () =>
  Effect.gen(function* () {
    const strict = ({ status }) => (status === 200 ? "ok" : "failed")
    expect(yield* (yield* Http.get("/a", { classify: strict })).text).toBe("good")
  }).pipe(mocked({ "/a": [Reply.status(401), redirect(302, "/b")], "/b": says("good") }, {}, rotating()))
)
