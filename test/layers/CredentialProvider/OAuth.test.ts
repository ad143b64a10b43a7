import { inspect } from "node:util"
import { expect, it } from "@effect/vitest"
import { Effect, Fiber, TestClock } from "effect"
import { Http } from "effect-courier"
import { OAuth } from "effect-courier/oauth"
import { MockTransport, Reply } from "effect-courier/testing"
import { mocked, ORIGIN as origin, sentAt } from "../../support/mock.js"
import { pause } from "../../support/servers.js"

const client = { tokenEndpoint: "https://auth.test/token", clientId: "app", clientSecret: "MARK secret" }
const issued = (more = {}) => Reply.json({ access_token: "access", token_type: "Bearer", expires_in: 600, ...more })
const refusal = (error: string, more = {}) => Reply.json({ error, ...more }, { status: 400 })
const call = (options = {}) => Http.get("/a", { credentials: OAuth.make({ origin, ...client, ...options }) })
const using = (token, more = {}) => mocked({ "POST /token": token, "GET /a": Reply.text("ok"), ...more })
const payloadOf = (jwt: string) => JSON.parse(Buffer.from(jwt.split(".")[1], "base64url").toString())

/** Moves the clock in steps, as the library's promises settle in real time. */
const stepping = (effect) =>
  Effect.gen(function* () {
    const fiber = yield* Effect.fork(effect)
    while (fiber.unsafePoll() === null) yield* Effect.zipRight(pause(2), TestClock.adjust("1 second"))
    return yield* Fiber.join(fiber)
  })

it.effect("retries client credentials with a new assertion, dated by the Clock", () =>
  Effect.gen(function* () {
    const privateKey = yield* OAuth.generateKey
    const fiber = yield* Effect.fork(call({ clientSecret: undefined, privateKey }))
    while ((yield* MockTransport.requests).length === 0) yield* pause(2)
    yield* pause(20)
    yield* TestClock.adjust("1 second")
    yield* Fiber.join(fiber)
    const [first, second] = (yield* MockTransport.requests)
      .slice(0, 2)
      .map(({ text }) => payloadOf(new URLSearchParams(text).get("client_assertion")))
    expect(first).toMatchObject({ iat: 0, exp: 60, aud: client.tokenEndpoint })
    expect(second.jti).not.toBe(first.jti)
  }).pipe(using([Reply.status(500), issued()]))
)

for (const reply of [Reply.fail(), Reply.status(503), refusal("invalid_grant")]) {
  it.effect("does not send a refresh token that is lost or refused again", () =>
    Effect.gen(function* () {
      const get = call({ refreshToken: "refresh" })
      expect(yield* Effect.flip(get)).toMatchObject({ transient: false, reason: { _tag: "Credentials" } })
      yield* TestClock.adjust("1 hour")
      expect((yield* Effect.flip(get)).message).toContain("a new refresh token is needed")
      expect(yield* sentAt).toEqual([0])
    }).pipe(using(reply))
  )
}

it.effect("leaves the token endpoint alone for as long as Retry-After says", () =>
  Effect.gen(function* () {
    const get = call({ refreshToken: "refresh" })
    for (let i = 0; i < 3; i++) yield* Effect.zipRight(Effect.flip(get), TestClock.adjust("40 seconds"))
    yield* get
    expect(yield* sentAt).toEqual([0, 120_000, 120_000])
  }).pipe(using([Reply.status(429, { headers: { "retry-after": "120" } }), issued()]))
)

it.effect("shows no secret that the server repeats", () =>
  Effect.gen(function* () {
    const echoed = yield* Effect.flip(call({ refreshToken: "MARK/refresh" }))
    const invalid = yield* Effect.flip(call())
    const badKey = yield* Effect.flip(call({ clientSecret: undefined, privateKey: "MARK" }))
    expect(echoed.message).toContain("invalid_client")
    expect(inspect([echoed, invalid, badKey], { depth: null })).not.toMatch(/MARK|YXBwOk1BUk/)
  }).pipe(
    using([
      ({ text, headers }) =>
        refusal("invalid_client", { error_description: `${text} ${headers.authorization} ${client.clientSecret}` }),
      issued({ access_token: "MARK-access", expires_in: "soon" })
    ])
  )
)

it.effect("refuses metadata of another issuer, or with a plain HTTP endpoint", () =>
  Effect.gen(function* () {
    const discovering = { tokenEndpoint: undefined, issuer: "https://auth.test" }
    expect((yield* Effect.flip(call(discovering))).message).toContain("does not match")
    expect((yield* Effect.flip(call(discovering))).message).toContain("no https token_endpoint")
  }).pipe(
    using(issued(), {
      "GET /.well-known/openid-configuration": Reply.status(404),
      "GET /.well-known/oauth-authorization-server": [
        Reply.json({ issuer: "https://other.test" }),
        Reply.json({ issuer: "https://auth.test", token_endpoint: "http://auth.test/token" })
      ]
    })
  )
)

it.effect("follows an API's DPoP nonces, from a 401 or a 200, without a new token", () =>
  Effect.gen(function* () {
    yield* Effect.replicateEffect(call({ dpop: true }), 2)
    const proofs = (yield* MockTransport.requests).map(({ headers }) => payloadOf(headers.dpop))
    expect(proofs.map(({ nonce }) => nonce)).toEqual([undefined, "server", undefined, "one", "two"])
  }).pipe(
    using(
      [
        Reply.json({ error: "use_dpop_nonce" }, { status: 400, headers: { "dpop-nonce": "server" } }),
        issued({ token_type: "DPoP" })
      ],
      {
        "GET /a": [
          Reply.status(401, { headers: { "www-authenticate": 'DPoP error="use_dpop_nonce"', "dpop-nonce": "one" } }),
          Reply.status(200, { headers: { "dpop-nonce": "two" } })
        ]
      }
    )
  )
)

it.effect("keeps to the DPoP key that its token is bound to, though the key's source gives another", () =>
  Effect.gen(function* () {
    yield* call({ dpop: Effect.suspend(() => OAuth.generateKey) })
    const keys = (yield* MockTransport.requests).map(({ headers }) => headers.dpop.split(".")[0])
    expect(keys).toEqual([keys[0], keys[0]])
  }).pipe(using(issued({ token_type: "DPoP" })))
)

it.effect("polls for a device no faster than asked, until the code expires", () =>
  Effect.gen(function* () {
    const device = yield* OAuth.authorizeDevice({ ...client, deviceAuthorizationEndpoint: "https://auth.test/device" })
    expect(yield* stepping(Effect.flip(device.tokens))).toMatchObject({ _tag: "OAuthError", code: "expired_token" })
    const [, first, second] = yield* sentAt
    expect(first).toBeGreaterThanOrEqual(2000)
    expect(second - first).toBeGreaterThanOrEqual(7000)
  }).pipe(
    using([refusal("slow_down"), refusal("authorization_pending")], {
      "POST /device": Reply.json({
        device_code: "d",
        user_code: "u",
        verification_uri: "v",
        expires_in: 40,
        interval: 2
      })
    })
  )
)

it("refuses wrong options by name", () => {
  const making = (options) => () => OAuth.make({ origin, ...client, ...options })
  expect(making({ tokenEndpoint: "http://auth.test/token" })).toThrow("OAuth.tokenEndpoint")
  expect(making({ scopes: "a" })).toThrow('did you mean "scope"')
  expect(making({ dpop: OAuth.generateKey, refreshToken: "r" })).toThrow("OAuth.dpop")
  expect(making({ dpop: true, refreshToken: "r" })).toThrow("OAuth.dpop")
})
