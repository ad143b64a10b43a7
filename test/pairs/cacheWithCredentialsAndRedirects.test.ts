import { describe, expect, it } from "@effect/vitest"
import { Effect, Layer, Redacted, Schema, TestClock } from "effect"
import { ApiKey, Bearer, DigestAuth, HmacAuth, Http, MemoryCache, MemoryCookieJar } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { counting, FRESH, seen } from "../support/cache.js"
import { elapse, mocked, ORIGIN as origin } from "../support/mock.js"
import { kindOf, OTHER, redirect, rotating, sent } from "./support.js"

const withCache = (routes, ...layers) => mocked(routes, {}, Layer.mergeAll(MemoryCache.layer(), ...layers))
const as = (token: string) => ({ credentials: Bearer.make({ origin, token }) })
const whoAmI =
  (cacheControl = "max-age=60") =>
  ({ headers }) =>
    Reply.text(headers.authorization ?? "nobody", { headers: { "cache-control": cacheControl } })
const trail = sent(({ method, url, headers }) => `${method} ${url} ${headers.authorization ?? "-"}`)

describe("a stored redirect", () => {
  it.effect("is its caller's alone", () =>
    Effect.gen(function* () {
      const all = [seen(as("alice"), "/me"), seen(as("bob"), "/me")]
      expect(yield* Effect.all([...all, ...all])).toEqual(["miss alice", "miss bob", "hit alice", "hit bob"])
    }).pipe(
      withCache({
        "GET /me": ({ headers }) => redirect(301, `/users/${headers.authorization.slice(7)}`, FRESH),
        "GET /users/{name}": ({ params }) => Reply.text(params.name, { headers: FRESH })
      })
    )
  )

  it.effect("takes no credential to another origin, whose entry is then anonymous", () =>
    Effect.gen(function* () {
      const own = { headers: { authorization: "own" } }
      yield* Effect.all([seen(as("alice")), seen(own)])
      yield* TestClock.adjust("2 minutes")
      expect(yield* Effect.all([seen(own), seen(as("alice")), seen({}, `${OTHER}/b`)])).toEqual([
        "miss nobody",
        "hit nobody",
        "hit nobody"
      ])
      expect(yield* trail).toEqual([
        `GET ${origin}/a Bearer alice`,
        `GET ${OTHER}/b -`,
        `GET ${origin}/a own`,
        `GET ${OTHER}/b -`
      ])
    }).pipe(
      withCache({ "GET /a": redirect(308, `${OTHER}/b`, { "cache-control": "max-age=600" }), "GET /b": whoAmI() })
    )
  )

  it.effect("is put to each caller's allow and max", () =>
    Effect.gen(function* () {
      yield* seen()
      const refusals = [{ allow: (to) => to.origin === origin }, { max: 1 }].map((redirects) =>
        Effect.flip(Http.get("/a", { redirects }))
      )
      for (const error of yield* Effect.all(refusals)) expect([kindOf(error), error.sent]).toEqual(["Redirect", false])
    }).pipe(
      withCache({
        "GET /a": redirect(301, "/b", FRESH),
        "GET /b": redirect(301, `${OTHER}/c`, FRESH),
        "GET /c": counting(FRESH)
      })
    )
  )

  it.effect("that loops ends at the limit, though nothing is sent", () =>
    Effect.gen(function* () {
      expect(kindOf(yield* Effect.flip(Http.get("/a")))).toBe("Redirect")
      expect(yield* trail).toHaveLength(2)
    }).pipe(withCache({ "GET /a": redirect(301, "/b", FRESH), "GET /b": redirect(301, "/a", FRESH) }))
  )

  it.effect("to a login that sets a cookie and comes back is not kept by a ttl", () =>
    Effect.gen(function* () {
      expect(yield* seen({ cache: { ttl: "1 hour" } })).toBe("miss welcome")
    }).pipe(
      withCache(
        {
          "GET /a": ({ headers }) => (headers.cookie ? Reply.text("welcome") : redirect(302, "/login")),
          "GET /login": redirect(302, "/a", { "set-cookie": "id=1" })
        },
        MemoryCookieJar.layer()
      )
    )
  )

  it.effect("stays when its target fails the schema, and the target goes", () =>
    Effect.gen(function* () {
      yield* Effect.flip(Http.get("/a", { ...as("alice"), schema: Schema.Boolean }))
      expect(yield* seen(as("alice"))).toBe("miss 2")
      expect(yield* sent(({ path }) => path)).toEqual(["/a", "/b", "/b"])
    }).pipe(withCache({ "GET /a": redirect(301, "/b", FRESH), "GET /b": counting(FRESH) }))
  )
})

describe("the hop after a redirect", () => {
  it.effect("is kept apart by a credential that names its origin", () =>
    Effect.gen(function* () {
      const there = (token) => seen({ credentials: Bearer.make({ origin: OTHER, token }) })
      expect(yield* Effect.all([there("alice"), there("bob"), seen(), there("alice")])).toEqual([
        "miss Bearer alice",
        "miss Bearer bob",
        "miss nobody",
        "hit Bearer alice"
      ])
    }).pipe(withCache({ "GET /a": redirect(301, `${OTHER}/b`, FRESH), "GET /b": whoAmI() }))
  )

  it.effect("is kept apart by a header that keepHeaders lets through", () =>
    Effect.gen(function* () {
      const kept = (who) => seen({ headers: { "x-who": Redacted.make(who) }, redirects: { keepHeaders: ["x-who"] } })
      expect(yield* Effect.all([kept("alice"), kept("bob"), seen()])).toEqual(["miss 1", "miss 2", "miss 3"])
    }).pipe(withCache({ "GET /a": redirect(302, `${OTHER}/b`), "GET /b": counting(FRESH) }))
  )

  it.effect("is not given the validator of the hop before", () =>
    Effect.gen(function* () {
      expect(yield* Effect.all([seen(), seen()])).toEqual(["miss old", "miss new"])
      expect(yield* sent(({ headers }) => headers["if-none-match"])).toEqual([undefined, '"1"', undefined])
    }).pipe(
      withCache({
        "GET /a": [Reply.text("old", { headers: { etag: '"1"', "cache-control": "no-cache" } }), redirect(302, "/b")],
        "GET /b": Reply.text("new")
      })
    )
  )

  for (const [status, after] of [
    [303, "hit 2"],
    [307, "miss 2"]
  ]) {
    it.effect(`a write that is redirected by ${status} leaves nothing old at its target`, () =>
      Effect.gen(function* () {
        yield* seen(as("alice"), "/b")
        yield* Http.post("/a", { ...as("alice"), body: "x" })
        expect(yield* seen(as("alice"), "/b")).toBe(after)
      }).pipe(withCache({ "POST /a": redirect(status, "/b"), "POST /b": Reply.status(204), "GET /b": counting(FRESH) }))
    )
  }
})

describe("a credential", () => {
  const tagged = Reply.text("mine", { headers: { etag: '"1"', "cache-control": "no-cache" } })

  it.effect("that is refused during a revalidation is renewed, and the condition is sent again", () =>
    Effect.gen(function* () {
      expect(yield* Effect.all([seen(), seen()])).toEqual(["miss mine", "revalidated mine"])
      expect(yield* sent(({ headers }) => `${headers.authorization} ${headers["if-none-match"]}`)).toEqual([
        "Bearer token-1 undefined",
        'Bearer token-1 "1"',
        'Bearer token-2 "1"'
      ])
    }).pipe(withCache({ "GET /a": [tagged, Reply.status(401), Reply.status(304)] }, rotating()))
  )

  it.effect("that is refused for good gets no stale answer", () =>
    Effect.gen(function* () {
      yield* seen(as("alice"))
      yield* TestClock.adjust("2 seconds")
      expect((yield* Effect.flip(seen(as("alice")))).status).toBe(401)
    }).pipe(withCache({ "GET /a": [whoAmI("max-age=1, stale-if-error=600"), Reply.status(401)] }))
  )

  it.effect("is current in a refresh that runs in the background", () =>
    Effect.gen(function* () {
      yield* seen()
      yield* TestClock.adjust("2 minutes")
      expect(yield* elapse(seen(), 1)).toBe("stale Bearer token-1")
      expect(yield* seen()).toBe("hit Bearer token-2")
    }).pipe(withCache({ "GET /a": whoAmI("max-age=60, stale-while-revalidate=600") }, rotating(100_000)))
  )

  it.effect("whose Effect gives another user's token gets that user's entry", () => {
    let user = "alice"
    return Effect.gen(function* () {
      yield* seen()
      user = "bob"
      expect(yield* seen()).toBe("miss Bearer bob")
    }).pipe(withCache({ "GET /a": whoAmI() }, Bearer.layer({ origin, token: Effect.sync(() => user) })))
  })

  for (const [name, make] of [
    ["HmacAuth", (secret) => HmacAuth.make({ origin, secret })],
    ["DigestAuth", (password) => DigestAuth.make({ origin, username: "me", password })],
    ["ApiKey in the query", (key) => ApiKey.make({ origin, key, query: "k" })]
  ]) {
    it.effect(`${name} hits its own entries, and not those of another secret`, () =>
      Effect.gen(function* () {
        const [right, wrong] = ["right", "wrong"].map((secret) => seen({ credentials: make(secret) }))
        expect(yield* Effect.all([right, Effect.zipRight(TestClock.adjust(5000), right), wrong, seen()])).toEqual([
          "miss 1",
          "hit 1",
          "miss 2",
          "miss 3"
        ])
      }).pipe(withCache({ "GET /a": counting(FRESH) }))
    )
  }
})
