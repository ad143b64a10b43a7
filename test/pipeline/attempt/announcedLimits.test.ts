import { describe, expect, it } from "@effect/vitest"
import { Effect, TestClock } from "effect"
import { Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { after, summary, times, together } from "../../support/limits.js"
import { elapse, mocked, sentAt } from "../../support/mock.js"

const NOW = Date.UTC(2025, 7, 21, 12)
const HOUR = 3_600_000
const date = (offset) => new Date(NOW + offset).toUTCString()
const github = (offset, left = "0") => ({
  "x-ratelimit-remaining": left,
  "x-ratelimit-reset": String((NOW + offset) / 1000)
})
const first = (status, headers, rest = Reply.text("ok")) => ({ "GET /a": [Reply.status(status, { headers }), rest] })
const get = Http.get("/a")

/** How long the call after such a response is held. */
const holds = (name, status, headers, expected, options = {}) =>
  it.effect(name, () =>
    Effect.gen(function* () {
      yield* TestClock.setTime(NOW)
      yield* Effect.either(get)
      const outcome = summary(yield* Effect.either(Http.get("/a", { timeout: 5 })))
      expect(outcome).toBe(expected || "ok")
    }).pipe(mocked(first(status, headers), { retry: false, ...options }))
  )

describe("what servers announce", () => {
  holds("Retry-After in seconds", 429, { "retry-after": "7" }, 7000)
  holds("Retry-After as a date", 429, { "retry-after": date(9000) }, 9000)
  holds("Retry-After wins over a reset", 429, { "retry-after": "7", ...github(HOUR) }, 7000)
  holds("no pause is longer than a day", 429, { "retry-after": "99999999" }, 24 * HOUR)
  holds("IETF", 200, { ratelimit: '"default";r=0;t=30' }, 30_000)
  holds("IETF, several policies", 200, { ratelimit: '"a,;r=0;t=99";r=5;t=1, "day";r=0;t=40;pk=:cHsdsRa894==:' }, 40_000)
  holds("IETF, as a dictionary", 200, { ratelimit: "limit=100, remaining=0, reset=5" }, 5000)
  holds("IETF, as three fields", 200, { "ratelimit-remaining": "0", "ratelimit-reset": "6" }, 6000)
  holds("GitHub", 200, github(60_000), 60_000)
  holds("Discord", 200, { ...github(9000), "x-ratelimit-reset-after": "1.25" }, 1250)
  holds("Discord's timestamp", 200, github(2500), 2500)
  holds(
    "OpenAI's tokens",
    200,
    {
      "x-ratelimit-remaining-requests": "59",
      "x-ratelimit-reset-requests": "1s",
      "x-ratelimit-remaining-tokens": "0",
      "x-ratelimit-reset-tokens": "6m0s"
    },
    360_000
  )
  holds("OpenAI's requests", 200, { "x-ratelimit-remaining-requests": "0", "x-ratelimit-reset-requests": "12ms" }, 12)
  for (const unit of ["requests", "tokens", "input-tokens", "output-tokens"]) {
    holds(
      `Anthropic's ${unit}`,
      200,
      { [`anthropic-ratelimit-${unit}-remaining`]: "0", [`anthropic-ratelimit-${unit}-reset`]: "2025-08-21T12:00:45Z" },
      45_000
    )
  }
  for (const skew of [HOUR, -HOUR]) {
    holds(`a reset by a clock ${skew} ms off`, 200, { date: date(skew), ...github(skew + 8000) }, 8000)
    holds(`a Retry-After by a clock ${skew} ms off`, 429, { date: date(skew), "retry-after": date(skew + 8000) }, 8000)
  }
  holds("a 403 that classify calls throttled", 403, {}, 4000, {
    classify: ({ status }) => (status === 403 ? { verdict: "throttled", after: 4000 } : undefined)
  })
  holds("a 403 with Retry-After", 403, { "retry-after": "7" }, 7000)
  holds("quota that is left", 200, github(HOUR, "1"), 0)
  holds("a quota from a cache", 200, { age: "3", ...github(HOUR) }, 0)
  holds("a 429 from a cache", 429, { age: "3", "retry-after": "7" }, 0)
  for (const headers of [
    { "retry-after": "-5" },
    { "retry-after": "soon" },
    { ratelimit: '"a";r=-1;t=30' },
    { ratelimit: '"a";r=0;t=1e3' },
    github(HOUR, ""),
    { "x-ratelimit-remaining": "0", "x-ratelimit-reset": "2025-13-45T00:00:00Z" },
    { "x-ratelimit-remaining-tokens": "-1", "x-ratelimit-reset-tokens": "0" },
    { "x-ratelimit-remaining-requests": "0", "x-ratelimit-reset-requests": "6 minutes" }
  ]) {
    holds(`malformed: ${JSON.stringify(headers)}`, 429, headers, 0)
  }
})

describe("an announced quota", () => {
  it.effect("counts requests in flight, and sends one ahead after the reset", () =>
    Effect.gen(function* () {
      yield* get
      yield* elapse(together(times(5, () => get)))
      expect(yield* sentAt).toEqual([0, 0, 0, 5000, 5100, 5100])
    }).pipe(mocked(first(200, { ratelimit: '"a";r=2;t=5' }, Reply.text("ok", { delay: 100 }))))
  )

  it.effect("waits a second at most for the one ahead", () =>
    Effect.gen(function* () {
      yield* elapse(together([get, after(1, get), after(2, get)]))
      expect(yield* sentAt).toEqual([0, 2000, 3000])
    }).pipe(mocked(first(429, { "retry-after": "2" }, Reply.never), { retry: false }))
  )

  it.effect("is kept per identity, origin and key, and shown without the secret", () =>
    Effect.gen(function* () {
      const as = (token, more = {}, url = "/a") => Http.get(url, { headers: { authorization: token }, ...more })
      yield* Effect.either(as("s3cret"))
      const others = [
        as("other"),
        get,
        as("s3cret", { limits: { key: "search" } }),
        as("s3cret", {}, "https://b.test/a")
      ]
      expect((yield* together([as("s3cret"), ...others])).map(summary)).toEqual([60_000, "ok", "ok", "ok", "ok"])
      const { limits } = yield* Http.state
      expect(limits).toMatchObject([
        { source: "server", key: expect.stringMatching(/^https:\/\/api\.test [\w-]{16}$/) }
      ])
      yield* Http.reset
      expect((yield* as("s3cret")).status).toBe(200)
    }).pipe(mocked(first(429, { "retry-after": "60" })))
  )

  it.effect(
    "is not forgotten in a crowd of other callers",
    () =>
      Effect.gen(function* () {
        yield* Effect.either(get)
        for (let index = 0; index < 20_100; index++) yield* Http.get("/a", { limits: { key: String(index) } })
        expect(summary(yield* Effect.either(get))).toBe(60_000)
      }).pipe(mocked(first(429, { "retry-after": "60" }))),
    120_000
  )
})

it.effect("a load of three times an announced quota is served in full, with no 429", () => {
  const used = new Map()
  const answer = ({ at }) => {
    const window = Math.floor(at / 1000)
    used.set(window, (used.get(window) ?? 0) + 1)
    const left = 20 - used.get(window)
    return Reply.status(left < 0 ? 429 : 200, { delay: 30, headers: { ratelimit: `"a";r=${Math.max(0, left)};t=1` } })
  }
  return Effect.gen(function* () {
    const outcomes = yield* elapse(together(times(120, (index) => after(index * 17, get))), "8 seconds")
    expect(outcomes.map(summary)).toEqual(times(120, () => "ok"))
    expect(Math.max(...used.values())).toBe(20)
  }).pipe(mocked({ "GET /a": answer }, { retry: false }))
})
