import { expect, it } from "@effect/vitest"
import { Effect, Fiber, Redacted, TestClock } from "effect"
import { Http, RotatingToken } from "effect-courier"
import { OAuth } from "effect-courier/oauth"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN as origin } from "../../support/mock.js"
import { pause } from "../../support/servers.js"

const fetch = ({ send, refreshToken }) =>
  send("POST", "https://auth.test/token", { body: refreshToken ? Redacted.value(refreshToken) : "" }).pipe(
    Effect.flatMap((response) => response.json)
  )
const issued = (token = "access", more = {}) => Reply.json({ token, ...more })
const busy = Reply.status(503, { headers: { "retry-after": "2" } })
const asked = Effect.map(MockTransport.requests, (all) => all.filter(({ path }) => path === "/token"))
const presented = Effect.map(asked, (all) => all.map(({ text }) => text))
const using = (tokens, options = {}, api: unknown = Reply.text("ok")) =>
  mocked({ "POST /token": tokens, "GET /a": api }, {}, RotatingToken.layer({ origin, fetch, ...options }))

it.effect("calls wait together for a token endpoint to recover", () =>
  Effect.gen(function* () {
    yield* elapse(Effect.replicateEffect(Http.get("/a"), 50, { concurrency: 50 }))
    expect(yield* asked).toHaveLength(4)
  }).pipe(using([Reply.status(500), Reply.fail(), busy, issued()]))
)

it.effect("sends a single-use token again only while it is certainly unspent", () =>
  Effect.gen(function* () {
    expect(yield* elapse(Effect.flip(Http.get("/a")))).toMatchObject({ transient: false })
    expect(yield* presented).toEqual(["once", "once", "once"])
  }).pipe(using([busy, Reply.status(429), Reply.status(502), issued()], { refreshToken: "once" }))
)

it.effect("logs in anew after a lost refresh, if it began without a refresh token", () =>
  Effect.gen(function* () {
    yield* elapse(Http.get("/a"))
    expect(yield* presented).toEqual(["", "once", ""])
  }).pipe(
    using([issued("old", { refreshToken: "once" }), Reply.fail(), issued("new")], {}, ({ headers }) =>
      Reply.status(headers.authorization === "Bearer new" ? 200 : 401)
    )
  )
)

it.effect("reports the endpoint's failure once the next try would be too late", () =>
  Effect.gen(function* () {
    const error = yield* elapse(Effect.flip(Http.get("/a", { timeout: "3500 millis" })), "3 seconds")
    expect(error).toMatchObject({ transient: true, reason: { _tag: "Credentials" } })
    expect(yield* asked).toHaveLength(3)
  }).pipe(using(Reply.status(500)))
)

for (const [name, reply, options] of [
  ["with retry: false", Reply.status(500), { retry: false }],
  ["after a refusal", Reply.status(400), {}]
] as const) {
  it.effect(`does not wait ${name}`, () =>
    Effect.gen(function* () {
      expect(yield* Effect.flip(Http.get("/a", options))).toMatchObject({ reason: { _tag: "Credentials" } })
      expect(yield* asked).toHaveLength(1)
    }).pipe(using([reply, issued()]))
  )
}

it.effect("OAuth's client credentials outlast an outage of twelve seconds", () =>
  Effect.gen(function* () {
    const client = { tokenEndpoint: "https://auth.test/token", clientId: "app", clientSecret: "secret" }
    const fiber = yield* Effect.fork(
      Http.get("/a", { timeout: "4 minutes", credentials: OAuth.make({ origin, ...client }) })
    )
    // The library's promises settle in real time.
    while (fiber.unsafePoll() === null) yield* Effect.zipRight(pause(3), TestClock.adjust("500 millis"))
    expect((yield* Fiber.join(fiber)).status).toBe(200)
  }).pipe(
    mocked({
      "POST /token": ({ at }) => (at < 12_000 ? Reply.status(502) : Reply.json({ access_token: "access" })),
      "GET /a": Reply.text("ok")
    })
  )
)
