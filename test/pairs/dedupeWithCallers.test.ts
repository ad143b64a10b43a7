import { expect, it } from "@effect/vitest"
import { Effect, Schema } from "effect"
import { ApiKey, Bearer, HmacAuth, Http, MemoryBreaker, MemoryCache } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { counting, FRESH } from "../support/cache.js"
import { after } from "../support/limits.js"
import { elapse, mocked, ORIGIN as origin, sentAt } from "../support/mock.js"
import { atRest, kindOf, OTHER, redirect, rotating, sent } from "./support.js"

const slow = Reply.text("0123456789", { delay: 1000 })
const sharing = (routes, layer?, options = {}) => mocked(routes, { dedupe: true, ...options }, layer)
const text = (options = {}, url = "/a") => Effect.flatMap(Http.get(url, options), (response) => response.text)
/** Each call's text, or the kind of its error. */
const outcomes = (...calls) =>
  elapse(
    Effect.forEach(calls, (call) => Effect.catchAll(call, (error) => Effect.succeed(kindOf(error))), {
      concurrency: "unbounded"
    })
  )

for (const [name, make] of [
  ["a key in the query", (key) => ApiKey.make({ origin, key, query: "k" })],
  ["a signature", (secret) => HmacAuth.make({ origin, secret })]
]) {
  it.effect(`${name} shares with itself, and not with another secret`, () =>
    Effect.gen(function* () {
      const [alice, bob] = ["alice", "bob"].map((secret) => text({ credentials: make(secret) }))
      const texts = yield* outcomes(alice, bob, text(), alice)
      expect([texts.slice(0, 3).toSorted(), texts[3]]).toEqual([["1", "2", "3"], texts[0]])
    }).pipe(sharing({ "GET /a": counting({}, { delay: 10 }) }))
  )
}

it.effect("a shared 401 gets one new token and one resend for all", () =>
  Effect.gen(function* () {
    expect(yield* outcomes(text(), text(), text())).toEqual(Array(3).fill("0123456789"))
    expect(yield* sent(({ headers }) => headers.authorization)).toEqual(["Bearer token-1", "Bearer token-2"])
  }).pipe(sharing({ "GET /a": [Reply.status(401, { delay: 10 }), slow] }, rotating()))
)

it.effect("every waiter's error masks the token that the shared request carried", () =>
  Effect.gen(function* () {
    const errors = yield* outcomes(Effect.flip(text()), after(1, Effect.flip(text())))
    expect(errors.map(({ status }) => status)).toEqual([400, 400])
    expect(JSON.stringify(errors)).not.toContain("token-1")
  }).pipe(
    sharing({ "GET /a": ({ headers }) => Reply.text(headers.authorization, { status: 400, delay: 10 }) }, rotating())
  )
)

it.effect("callers share the hop at another origin, where they are nobody, and keep their own redirects", () =>
  Effect.gen(function* () {
    const as = (token) => Http.get(`/from/${token}`, { credentials: Bearer.make({ origin, token }) })
    const responses = yield* outcomes(as("alice"), as("bob"))
    expect(responses.map(({ redirects }) => redirects)).toEqual(
      ["alice", "bob"].map((name) => [{ url: `${origin}/from/${name}`, status: 302 }])
    )
    expect(yield* sentAt).toHaveLength(3)
  }).pipe(sharing({ "GET /from/{name}": redirect(302, `${OTHER}/b`), "GET /b": slow }))
)

it.effect("each caller gets what its own maxBodyBytes allows", () =>
  Effect.gen(function* () {
    const truncating = { maxBodyBytes: { limit: 4, truncate: true } }
    expect(yield* outcomes(text(truncating), text({ maxBodyBytes: 4 }), text(), text(truncating))).toEqual([
      "0123",
      "TooLarge",
      "0123456789",
      "0123"
    ])
    expect(yield* sentAt).toHaveLength(3)
  }).pipe(sharing({ "GET /a": slow }))
)

it.effect("one caller's schema or errors fail no other", () =>
  Effect.gen(function* () {
    const decoded = (schema) => Http.get("/a", { schema })
    expect(yield* outcomes(decoded(Schema.String), decoded(Schema.Number))).toEqual(["Decode", 1])
    const mapped = Http.get("/b", { errors: { 404: () => ({ _tag: "Gone" }) } })
    expect(yield* outcomes(mapped, Http.get("/b"))).toEqual(["Gone", "Status"])
    expect(yield* sentAt).toHaveLength(2)
  }).pipe(sharing({ "GET /a": Reply.json(1, { delay: 10 }), "GET /b": Reply.status(404, { delay: 10 }) }))
)

it.effect("a withDeadline around the first caller is not the others' deadline", () =>
  Effect.gen(function* () {
    expect(yield* outcomes(Http.withDeadline(text(), 100), text())).toEqual(["TimeoutError", "0123456789"])
    yield* atRest
  }).pipe(sharing({ "GET /a": [Reply.status(503, { delay: 50, headers: { "retry-after": "2" } }), slow] }))
)

it.effect("a hurried first caller does not cost the others their place in a rate limit's queue", () =>
  Effect.gen(function* () {
    yield* text({}, "/b")
    const [, patient] = yield* outcomes(text({ timeout: 100 }), text())
    expect(patient).toBe("0123456789")
  }).pipe(
    sharing({ "GET /a": slow, "GET /b": Reply.text("") }, undefined, { limits: [{ key: "k", limit: 1, per: 5000 }] })
  )
)

it.effect("a shared hang counts once against the breaker", () =>
  Effect.gen(function* () {
    expect(yield* outcomes(text(), text(), text())).toEqual(Array(3).fill("TimeoutError"))
    expect((yield* Http.state).breakers).toMatchObject([{ consecutiveFailures: 1 }])
  }).pipe(sharing({ "GET /a": Reply.never }, MemoryBreaker.layer()))
)

it.effect("a caller that must reload is not answered by a shared revalidation", () =>
  Effect.gen(function* () {
    yield* text()
    expect(yield* outcomes(text({ cache: "no-cache" }), text({ cache: "reload" }))).toEqual(["old", "new"])
  }).pipe(
    sharing(
      {
        "GET /a": [
          Reply.text("old", { headers: { ...FRESH, etag: '"1"' } }),
          ({ headers }) =>
            headers["if-none-match"] ? Reply.status(304, { delay: 10 }) : Reply.text("new", { delay: 10 })
        ]
      },
      MemoryCache.layer()
    )
  )
)
