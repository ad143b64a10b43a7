import { expect, it } from "@effect/vitest"
import { Effect, Redacted, TestClock } from "effect"
import { Http, HttpLive } from "effect-courier"
import { OAuth } from "effect-courier/oauth"
import { httpServer, liveClient } from "../support/servers.js"
import { appKey, oidc, REDIRECT, SECRET, signIn } from "./support/oidc.js"

const pem = appKey.privateKey.export({ format: "pem", type: "pkcs8" })
const me = (issuer, credentials) => Effect.flatMap(Http.get(`${issuer}/me`, { credentials }), ({ json }) => json)
const login = (options) =>
  Effect.gen(function* () {
    const app = { ...options, redirectUri: REDIRECT }
    const { url, pending } = yield* OAuth.authorize(app)
    return yield* OAuth.exchangeCode(app, { url: yield* signIn(url), pending })
  })

it.scopedLive("gets client credentials by each way to authenticate", () =>
  Effect.gen(function* () {
    const { issuer, provider } = yield* oidc
    const api = yield* httpServer((request, response) => response.end(request.headers.authorization.slice(7)))
    for (const authMethod of ["client_secret_basic", "client_secret_post", "client_secret_jwt", "private_key_jwt"]) {
      const proof = authMethod === "private_key_jwt" ? { privateKey: pem } : { clientSecret: SECRET }
      const credentials = OAuth.make({ origin: api.url, issuer, clientId: authMethod, authMethod, ...proof })
      const token = yield* (yield* Http.get(api.url, { credentials })).text
      expect(yield* Effect.promise(() => provider.ClientCredentials.find(token))).toMatchObject({
        clientId: authMethod
      })
    }
    expect((yield* OAuth.discover(issuer)).userinfo_endpoint).toBe(`${issuer}/me`)
  }).pipe(Effect.provide(HttpLive))
)

it.scopedLive("signs in with PKCE, rotates on a 401, and is refused a reused refresh token", () =>
  Effect.gen(function* () {
    const { issuer, provider, grants } = yield* oidc
    const app = { issuer, clientId: "client_secret_basic", clientSecret: SECRET, scope: "openid" }
    const tokens = yield* login(app)
    expect(tokens.claims.sub).toBe("ada")
    const saved = [tokens]
    const onRefresh = (next) => Effect.sync(() => saved.push(next))
    const credentials = OAuth.make({ ...app, origin: issuer, tokens, onRefresh })
    for (let round = 0; round < 2; round++) {
      const token = Redacted.value(saved.at(-1).accessToken)
      yield* Effect.promise(async () => (await provider.AccessToken.find(token)).destroy())
      const answers = yield* Effect.replicateEffect(me(issuer, credentials), 10, { concurrency: 10 })
      expect(answers).toEqual(Array(10).fill({ sub: "ada" }))
    }
    expect(grants).toEqual(["authorization_code", "refresh_token", "refresh_token"])
    const reused = OAuth.make({ ...app, origin: issuer, refreshToken: tokens.refreshToken })
    expect((yield* Effect.flip(me(issuer, reused))).message).toContain("invalid_grant")
  }).pipe(Effect.provide(HttpLive))
)

it.scopedLive("refuses the callback of another sign-in", () =>
  Effect.gen(function* () {
    const { issuer, grants } = yield* oidc
    const app = { issuer, clientId: "none", scope: "openid", redirectUri: REDIRECT }
    const [one, other] = yield* Effect.replicateEffect(OAuth.authorize(app), 2)
    const error = yield* Effect.flip(OAuth.exchangeCode(app, { url: yield* signIn(other.url), pending: one.pending }))
    expect(error.message).toContain('"state"')
    expect(grants).toEqual([])
  }).pipe(Effect.provide(HttpLive))
)

it.scopedLive("binds a public client's tokens with DPoP, with nonces from both endpoints", () =>
  Effect.gen(function* () {
    const { issuer, grants } = yield* oidc
    const app = { issuer, clientId: "none", scope: "openid", dpop: yield* OAuth.generateKey }
    const { tokenType, refreshToken } = yield* login(app)
    expect(tokenType).toBe("DPoP")
    const credentials = OAuth.make({ ...app, origin: issuer, refreshToken })
    const get = Http.get(`${issuer}/me`, { credentials })
    expect([(yield* get).attempts, (yield* get).attempts]).toEqual([2, 1])
    expect(grants).toEqual(["authorization_code", "refresh_token"])
  }).pipe(Effect.provide(HttpLive))
)

it.scoped("signs a device in", () =>
  Effect.gen(function* () {
    const { issuer } = yield* oidc
    yield* TestClock.setTime(Date.now())
    const app = { issuer, clientId: "none", scope: "openid" }
    yield* Effect.gen(function* () {
      const device = yield* OAuth.authorizeDevice(app)
      yield* signIn(device.verificationUriComplete)
      const [tokens] = yield* Effect.all([device.tokens, TestClock.adjust("5 seconds")], { concurrency: 2 })
      expect(yield* me(issuer, OAuth.make({ ...app, origin: issuer, tokens }))).toEqual({ sub: "ada" })
    }).pipe(Effect.provideServiceEffect(Http, liveClient()))
  })
)
