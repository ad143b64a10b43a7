import { describe, expect, it } from "@effect/vitest"
import { Effect, Redacted, TestClock } from "effect"
import { Http } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { after, summary, times, together } from "../../support/limits.js"
import { elapse, mocked, sentAt } from "../../support/mock.js"

const ok = Reply.text("ok")
const slow = Reply.text("ok", { delay: 100 })
const says = (headers, status = 200) => Reply.status(status, { headers })
const wait = (seconds) => says({ "retry-after": `${seconds}` }, 429)
const left = (count, seconds, more = {}) => ({
  "x-ratelimit-remaining": `${count}`,
  "x-ratelimit-reset": `${seconds}`,
  ...more
})
const bucket = (count, reset) => ({
  "x-ratelimit-limit-requests": "60",
  "x-ratelimit-remaining-requests": `${count}`,
  "x-ratelimit-reset-requests": reset
})
const slug = (index) => [...String(index)].map((digit) => "ghijklmnop"[digit]).join("")
const inTurn = (...calls) => Effect.all(calls, { mode: "either" })
const get = (url, options?) => Http.get(url, options)
const ask = (model) => Http.post("/chat", { json: { model } })

const sends = (name, routes, work, expected, options = {}) =>
  it.effect(name, () =>
    Effect.gen(function* () {
      yield* elapse(work, "20 minutes")
      expect(yield* sentAt).toEqual(expected)
    }).pipe(mocked(routes, { retry: false, ...options }))
  )

describe("a quota's routes", () => {
  sends(
    "a spent quota does not hold a route that names none, whose burst waits for one scout",
    { "/login": says(left(0, 900)), "/items/{id}": slow },
    inTurn(get("/login"), together(times(3, (id) => get(`/items/${id}`))), get("/login")),
    [0, 0, 100, 100]
  )
  sends("a cold burst leaves at once", { "/{name}": slow }, together(times(3, () => get("/a"))), [0, 0, 0])
  sends(
    "routes that name one resource share it, and others do not",
    {
      "/search": says(left(9, 20, { "x-ratelimit-resource": "search" })),
      "/a": says(left(1, 20, { "x-ratelimit-resource": "core" })),
      "/b": says(left(0, 20, { "x-ratelimit-resource": "core" }))
    },
    inTurn(...["/search", "/a", "/b", "/search", "/a"].map((path) => get(path))),
    [0, 0, 0, 0, 20_000]
  )
  sends(
    "routes with the same limit are told apart by their counts",
    {
      "/a": says(left(0, 900, { "x-ratelimit-limit": "15" })),
      "/b": says(left(14, 900, { "x-ratelimit-limit": "15" }))
    },
    inTurn(get("/b"), get("/a"), get("/b"), get("/b"), get("/a")),
    [0, 0, 0, 0]
  )
  sends(
    "two quotas without limits are told apart, though their requests always leave together",
    {
      "/search/{q}": Reply.text("", { delay: 10, headers: left(0, 600) }),
      "/repos/{name}": Reply.text("", { delay: 20, headers: left(4999, 3600) })
    },
    inTurn(together([get("/search/x"), get("/repos/x")]), get("/repos/x"), get("/search/x")),
    [0, 0, 20]
  )
  sends(
    "a bucket is counted per channel",
    { "/channels/{id}/messages": says(left(0, 3, { "x-ratelimit-bucket": "abc" })) },
    inTurn(...[1, 2, 1].map((id) => get(`/channels/${id}/messages`))),
    [0, 0, 3000]
  )
  sends(
    "limits.key is one quota, whatever the route",
    { "/a": wait(20), "/b": ok },
    inTurn(get("/a"), get("/b")),
    [0, 20_000],
    { limits: { key: () => "all" } }
  )

  for (const seconds of [900, 3]) {
    sends(
      `a route that is only guessed to be under a quota spent for ${seconds} s sends a scout at once`,
      { "/auth/{step}": [2, 1, 0].map((count) => says(left(count, seconds))), "/items/{id}": ok },
      inTurn(...["/auth/login", "/auth/mfa", "/auth/token", "/items/1", "/items/2"].map((path) => get(path))),
      [0, 0, 0, 0, 0],
      { timeout: 4000 }
    )
  }
  sends(
    "a spent quota holds a whole route once two of its paths have said so",
    { "/items/{id}": [says(left(0, 900)), says(left(0, 900), 429)] },
    inTurn(...[1, 1, 2, 3, 4].map((id) => get(`/items/${id}`))),
    [0, 0]
  )

  it.effect("paths that never repeat keep to the quota that they share", () => {
    const used = new Map()
    const answer = ({ at }) => {
      const window = Math.floor(at / 10_000)
      used.set(window, (used.get(window) ?? 0) + 1)
      const count = 20 - used.get(window)
      return Reply.status(count < 0 ? 429 : 200, {
        delay: 30,
        headers: left(Math.max(0, count), 10 - (at % 10_000) / 1000)
      })
    }
    return Effect.gen(function* () {
      const calls = times(100, (index) => get(`/posts/${slug(index)}`))
      yield* elapse(Effect.all(calls, { concurrency: 10 }))
      expect(Math.max(...used.values())).toBe(20)
    }).pipe(mocked({ "/posts/{slug}": answer }, { retry: false }))
  })
})

describe("a refilling bucket", () => {
  sends(
    "lets a request through with each refill",
    { "POST /chat": says(bucket(0, "60s")) },
    inTurn(ask("large"), ask("large"), ask("large")),
    [0, 1000, 2000]
  )
  sends(
    "is counted per model",
    { "POST /chat": [says({ ...bucket(5, "55s"), "retry-after": "20" }, 429), ok] },
    inTurn(ask("large"), ask("small"), ask("large")),
    [0, 0, 20_000]
  )
})

describe("a 429 without a scope", () => {
  sends(
    "holds other routes until one's scout gets through, and its own to the end",
    { "/a": [wait(20), ok], "/b": slow, "/c": ok },
    inTurn(get("/a"), together([get("/a"), get("/b"), get("/b"), get("/c")])),
    [0, 5000, 5100, 5100, 20_000]
  )
  sends(
    "holds other ids until one's scout gets through, and its own to the end",
    { "/users/{id}": [wait(45), ok] },
    inTurn(...[1, 1, 2, 3, 1].map((id) => get(`/users/${id}`))),
    [0, 5000, 5000]
  )
  sends(
    "is checked after a second by a call that cannot wait five",
    { "/users/{id}": [wait(45), ok] },
    inTurn(...[1, 2, 3].map((id) => get(`/users/${id}`))),
    [0, 1000, 1000],
    { timeout: 3000 }
  )
  sends(
    "holds its route to the end once another id is refused, which costs other routes no scout",
    { "/users/{id}": wait(45), "/b": ok },
    inTurn(...["/users/1", "/users/2", "/users/3", "/b"].map((path) => get(path))),
    [0, 5000, 5000]
  )
  sends(
    "holds only its route once others have been served between its refusals",
    { "/a": wait(2), "/b": ok },
    inTurn(...["/a", "/b", "/a", "/b", "/a", "/a", "/b"].map((path) => get(path))),
    [0, 2000, 2000, 2000, 4000, 6000, 6000]
  )
  sends(
    "holds only its URL once other ids have been served between its refusals",
    { "/users/{id}": [wait(2), ok, wait(2), ok] },
    inTurn(...[1, 2, 1, 3].map((id) => get(`/users/${id}`))),
    [0, 2000, 2000, 2000]
  )
  sends(
    "draws fewer scouts while they are refused",
    { "/{name}": ({ at }) => (at < 25_000 ? wait(25 - at / 1000) : ok) },
    inTurn(...["/a", "/b", "/c", "/d"].map((path) => get(path))),
    [0, 5000, 15_000, 25_000]
  )
})

describe("a long hold", () => {
  const everyTwentySeconds = together(times(9, (index) => after(index * 20_000, get("/a", { timeout: 5000 }))))
  const resumed = [0, 60_000, 80_000, 100_000, 120_000, 140_000, 160_000]
  sends("ends if the check gets through", { "/a": [wait(59_000), ok] }, everyTwentySeconds, resumed)
  sends("does so for a spent quota too", { "/a": [says(left(0, 59_000)), ok] }, everyTwentySeconds, resumed)
  sends("stands once it is confirmed", { "/a": wait(600) }, everyTwentySeconds, [0, 60_000])
  sends(
    "is checked again after an outage",
    { "/a": [wait(600), says({}, 503), wait(480)] },
    everyTwentySeconds,
    [0, 60_000, 120_000]
  )

  it.effect("is not what an epoch time in Retry-After means", () =>
    Effect.gen(function* () {
      yield* TestClock.setTime(1_800_000_000_000)
      const outcomes = yield* inTurn(get("/a"), get("/a", { timeout: 5 }))
      expect(outcomes.map(summary)).toEqual(["Status", 12_000])
    }).pipe(mocked({ "/a": wait(1_800_000_012) }, { retry: false }))
  )
})

describe("a caller's identity", () => {
  for (const [name, as, isApart] of [
    ["an API-key header", (who) => get("/a", { headers: { "x-api-key": who } }), true],
    ["a Redacted header", (who) => get("/a", { headers: { "x-tenant": Redacted.make(who) } }), true],
    ["a Redacted query value", (who) => get("/a", { query: { k: Redacted.make(who) } }), true],
    ["a Redacted path value", (who) => get("/{bot}", { path: { bot: Redacted.make(who) } }), true],
    ["a signature", (who) => get("/a", { headers: { "x-signature": Redacted.make(who) } }), false],
    ["a secret in the body", (who) => Http.post("/a", { json: { password: Redacted.make(who) } }), false]
  ]) {
    it.effect(`${isApart ? "includes" : "leaves out"} ${name}`, () =>
      Effect.gen(function* () {
        const outcomes = yield* inTurn(as("s3cret"), as("other"), as("s3cret"))
        expect(outcomes.map(summary)).toEqual(["Status", isApart ? "ok" : 50_000, 50_000])
        expect(JSON.stringify((yield* Http.state).limits)).not.toContain("s3cret")
        expect(yield* MockTransport.requests).toHaveLength(isApart ? 2 : 1)
      }).pipe(mocked({ "/{name}": [wait(50), ok] }, { retry: false }))
    )
  }
})
