import * as Effect from "effect/Effect"
import * as Redacted from "effect/Redacted"
import * as Schema from "effect/Schema"
import * as oauth from "oauth4webapi"
import { InputError } from "../../../rules/InputError.js"
import type { Credential, Send } from "../../../schemas/Credential.js"
import { HttpRequest } from "../../../schemas/HttpRequest.js"
import * as read from "../../../options/read.js"
import { monotonicTime } from "../../../runtime/clock.js"
import { uniqueId } from "../../../runtime/randomUuid.js"
import { TokenKeeper } from "../tokens/TokenKeeper.js"
import { type RefreshOptions, refreshReaders, refreshSettings } from "../tokens/tokenOptions.js"
import { type ExchangeFailure, type Grant, type Issuer, type TokenSource, unspent } from "../tokens/TokenSource.js"
import { type ClientOptions, clientReaders, type ClientSettings, clientSettings } from "./clientOptions.js"
import { asksForNonce, Proofs } from "./Proofs.js"
import { type Build, type RequestFailure, secretsOf, serverFor, Session } from "./Session.js"
import { Tokens } from "./Tokens.js"

/** With `refreshToken` or `tokens` it acts for a user. Otherwise it uses the client credentials grant. */
export interface Options<R = never> extends ClientOptions<R>, RefreshOptions<R> {
  /**
   * The tokens from a sign-in or `onRefresh`, in place of `refreshToken`. The access token is used until it expires.
   */
  readonly tokens?: Tokens | undefined
  /**
   * Saves new tokens. `refreshToken` is the one to start with next time. If it fails or takes over 10 seconds, that is
   * logged and it is retried.
   */
  readonly onRefresh?: ((tokens: Tokens) => Effect.Effect<unknown, unknown, R>) | undefined
}

const METADATA_LIFE_MS = 3_600_000

const readOptions = read.fields({
  ...clientReaders,
  ...refreshReaders,
  tokens: (value, name): Tokens => {
    if (Schema.is(Tokens)(value)) return value
    throw read.wrong(name, "what a sign-in returned, or what OAuth.Tokens decoded", value)
  },
  onRefresh: read.callback<NonNullable<Options["onRefresh"]>>()
})

const grantOf = (tokens: Tokens, onRefresh?: Options["onRefresh"]): Grant => ({
  token: Redacted.value(tokens.accessToken),
  isBound: tokens.tokenType === "DPoP",
  expiresAt: tokens.expiresAt?.getTime() ?? Infinity,
  refreshToken: tokens.refreshToken && Redacted.value(tokens.refreshToken),
  persist:
    onRefresh && ((next) => onRefresh(next === undefined ? tokens : { ...tokens, refreshToken: Redacted.make(next) }))
})

/** For saving a refresh token that came without an access token. */
const NO_ACCESS: Tokens = { accessToken: Redacted.make(""), tokenType: "Bearer", expiresAt: new Date(0) }

const salvaging = ({ replacement, ...failure }: RequestFailure, onRefresh: Options["onRefresh"]): ExchangeFailure =>
  replacement === undefined
    ? failure
    : { ...failure, salvage: { refreshToken: replacement, persist: grantOf(NO_ACCESS, onRefresh).persist } }

/** Discovers once an hour, and keeps to what it knows if that fails. */
const rememberedServer = (settings: ClientSettings): ((send: Send) => ReturnType<typeof serverFor>) => {
  let known: { readonly server: oauth.AuthorizationServer; readonly until: number } | undefined
  return (send) =>
    Effect.gen(function* () {
      const now = yield* monotonicTime
      if (known !== undefined && now < known.until) return known.server
      const server = yield* Effect.catchAll(serverFor(settings, send, ["tokenEndpoint"]), (failure) =>
        known ? Effect.succeed(known.server) : Effect.fail(failure)
      )
      known = { server, until: now + METADATA_LIFE_MS }
      return server
    })
}

const obtain = (
  session: Session,
  refreshToken: string | undefined,
  isSingleUse: boolean
): Effect.Effect<Tokens, RequestFailure> => {
  const build: Build = (server, client, authenticate, options) =>
    refreshToken === undefined
      ? oauth.clientCredentialsGrantRequest(server, client, authenticate, session.parameters(), options)
      : oauth.refreshTokenGrantRequest(server, client, authenticate, refreshToken, {
          ...options,
          // Without a scope the grant keeps its own, which may be less than the sign-in asked for.
          additionalParameters: session.settings.parameters ?? []
        })
  return session.tokens({ build, isRepeatable: !isSingleUse, refreshToken })
}

const checkGrant = (given: ReturnType<typeof readOptions>, isForUser: boolean): void => {
  if (given.tokens !== undefined && given.refreshToken !== undefined) {
    throw new InputError('OAuth takes "tokens" or "refreshToken", not both')
  }
  if (!isForUser && given.clientSecret === undefined && given.privateKey === undefined) {
    throw new InputError('OAuth needs one of the options "clientSecret", "privateKey", "refreshToken" and "tokens"')
  }
  if (isForUser && given.store !== undefined && given.identity === undefined) {
    throw new InputError('option "OAuth.identity" is required with a store, to say whose tokens these are')
  }
  if (given.dpop?.isEphemeral && (isForUser || given.store !== undefined)) {
    throw new InputError(
      'option "OAuth.dpop" must be a key, as these tokens outlive the process: see OAuth.generateKey'
    )
  }
  if (given.tokens?.tokenType === "DPoP") read.required(given.dpop, "OAuth.dpop")
}

export const oauthCredential = (options: unknown, hasTimer: boolean): Credential => {
  const given = readOptions(options, "OAuth")
  const origins = read.required(given.origin, "OAuth.origin")
  const settings = clientSettings(given)
  const { tokens, onRefresh } = given
  const seed = given.refreshToken ?? tokens?.refreshToken
  const isForUser = seed !== undefined || tokens !== undefined
  checkGrant(given, isForUser)

  const proofs = settings.dpop && new Proofs(settings.dpop.key)
  const serverOf = rememberedServer(settings)
  const account = given.identity ?? (isForUser ? uniqueId() : null)
  const whose = ["OAuth", settings.issuer ?? settings.tokenEndpoint, isForUser, account]
  const purpose = [settings.scope, settings.parameters]
  let identity: string | undefined

  const source: TokenSource = (send) =>
    Effect.gen(function* () {
      if (isForUser && seed === undefined) {
        return yield* Effect.fail(unspent("the access token is no longer valid, and there is no refresh token", false))
      }
      const secrets = yield* secretsOf(settings)
      const session = new Session(settings, yield* serverOf(send), secrets, proofs, send)
      // Knowing a client's id must not be enough to get its token from a store. A user's grant has one record only.
      const proofOfClient = [secrets.clientSecret, secrets.key?.text, proofs && (yield* proofs.thumbprint)]
      return {
        name: JSON.stringify([whose, secrets.clientId, isForUser ? null : [purpose, proofOfClient]]),
        obtain: (refreshToken, isSingleUse) =>
          Effect.mapBoth(obtain(session, refreshToken, isSingleUse), {
            onSuccess: (got) => grantOf(isForUser ? got : { ...got, refreshToken: undefined }, onRefresh),
            onFailure: (failure) => salvaging(failure, onRefresh)
          })
      } satisfies Issuer
    })

  const keeper = new TokenKeeper({
    ...refreshSettings(given),
    label: "OAuth",
    source,
    seed,
    hasTimer,
    isPersisted: onRefresh !== undefined,
    first: tokens && grantOf(tokens)
  })

  const identify = Effect.suspend(() =>
    identity === undefined
      ? Effect.map(secretsOf(settings), ({ clientId }) => (identity = JSON.stringify([whose, clientId, purpose])))
      : Effect.succeed(identity)
  )

  // An attempt may leave with a later token than its call was prepared with, and a 401 is about that one.
  const credential: Credential<{ sent: string }> = {
    kind: "header:authorization",
    origins,
    prepare: (request, send) =>
      Effect.zipWith(keeper.current(request, send), identify, ({ token }, who) => ({
        token: { sent: token },
        identity: who
      })),
    sign: (request, latest, send) =>
      Effect.flatMap(keeper.current(request, send), ({ token, isBound }) => {
        latest.sent = token
        const authorized = (scheme: string): HttpRequest =>
          HttpRequest.setHeader(request, "authorization", Redacted.make(`${scheme} ${token}`))
        if (!isBound || proofs === undefined) return Effect.succeed(authorized("Bearer"))
        return Effect.map(proofs.prove(request.method, request.url, token), (proof) =>
          HttpRequest.setHeader(authorized("DPoP"), "dpop", Redacted.make(proof))
        )
      }),
    challenge: (response, { sent }, request, send) =>
      proofs && asksForNonce(response) ? Effect.succeed(true) : keeper.replace(request, send, sent),
    ...(proofs && { observe: (response, request) => proofs.note(request.url.origin, response) })
  }
  return credential
}
