import * as Effect from "effect/Effect"
import * as Redacted from "effect/Redacted"
import * as oauth from "oauth4webapi"
import { fitsTemplate } from "../../../rules/auth/tenants.js"
import { messageOf } from "../../../rules/InputError.js"
import * as read from "../../../options/read.js"
import { Http } from "../../../services/Http.js"
import { masked, type TokenFailure, unspent } from "../tokens/TokenSource.js"
import { type ClientOptions } from "./clientOptions.js"
import { type Build } from "./Session.js"
import { type OAuthError, openSession, orRefuse, toError } from "./signIn.js"
import type { Tokens } from "./Tokens.js"

/** Pass the same options to `authorize` and to `exchangeCode`. */
export interface AuthorizeOptions<R = never> extends ClientOptions<R> {
  /** Where the server sends the user back to, as it is registered there. */
  readonly redirectUri: string | URL
}

/** A sign-in that has begun, and waits for the user. */
export interface Authorization {
  /** Where to send the user. */
  readonly url: URL
  /** Keep it in the user's session, for `exchangeCode`. It holds the state, the nonce and the PKCE verifier. */
  readonly pending: Redacted.Redacted
}

/** The callback of a sign-in, with the `pending` value that `authorize` returned for it. */
export interface Callback {
  /** The URL that the user was redirected to: the full URL, its path and query, or just its parameters. */
  readonly url: string | URL | URLSearchParams
  readonly pending: string | Redacted.Redacted
}

const redirectUriOf = (options: Pick<AuthorizeOptions, "redirectUri">): Effect.Effect<string, TokenFailure> =>
  orRefuse(() => String(read.required(options.redirectUri, "OAuth.redirectUri")))

const PENDING = /^v1\.([\w-]+)\.([\w-]+)\.([\w-]*)$/

/** Starts the authorization code flow, with PKCE. */
export const authorize = <R = never>(
  options: AuthorizeOptions<R>
): Effect.Effect<Authorization, OAuthError, Http | R> =>
  Effect.gen(function* () {
    const session = yield* openSession(options, ["authorizationEndpoint"])
    const [state, verifier] = [oauth.generateRandomState(), oauth.generateRandomCodeVerifier()]
    const nonce = session.settings.scope?.split(" ").includes("openid") ? oauth.generateRandomNonce() : ""
    const own = {
      response_type: "code",
      client_id: session.secrets.clientId,
      redirect_uri: yield* redirectUriOf(options),
      state,
      code_challenge: yield* Effect.promise(() => oauth.calculatePKCECodeChallenge(verifier)),
      code_challenge_method: "S256",
      ...(nonce !== "" && { nonce }),
      ...(session.proofs && { dpop_jkt: yield* session.proofs.thumbprint })
    }
    const url = new URL(session.server.authorization_endpoint ?? "")
    for (const [name, value] of [...session.parameters(), ...Object.entries(own)]) url.searchParams.append(name, value)
    return { url, pending: Redacted.make(`v1.${state}.${verifier}.${nonce}`) }
  }).pipe(Effect.mapError(toError))

const parametersOf = (url: Callback["url"]): URLSearchParams =>
  url instanceof URLSearchParams ? url : new URLSearchParams(/\?([^#]*)/.exec(String(url))?.[1])

const refusedCallback = (thrown: unknown): TokenFailure => {
  if (!(thrown instanceof oauth.AuthorizationResponseError)) {
    return unspent(`the callback does not match this sign-in: ${masked(messageOf(thrown), [])}`, false)
  }
  const code = masked(thrown.error, [])
  const detail = thrown.error_description === undefined ? "" : ` (${masked(thrown.error_description, [])})`
  return { ...unspent(`the sign-in ended with ${code}${detail}`, code === "temporarily_unavailable"), code }
}

/** Completes the authorization code flow: checks the callback's state and issuer, and redeems its code. */
export const exchangeCode = <R = never>(
  options: AuthorizeOptions<R>,
  callback: Callback
): Effect.Effect<Tokens, OAuthError, Http | R> =>
  Effect.gen(function* () {
    const pending = Redacted.isRedacted(callback.pending) ? Redacted.value(callback.pending) : callback.pending
    const [, state, verifier, nonce] = PENDING.exec(pending) ?? []
    if (state === undefined || verifier === undefined) {
      return yield* Effect.fail(unspent('"pending" is not what OAuth.authorize returned', false))
    }
    const session = yield* openSession(options, ["tokenEndpoint"])
    const redirectUri = yield* redirectUriOf(options)
    const given = new URLSearchParams(parametersOf(callback.url))
    // Without the issuer's name there is nothing to compare this with.
    if (session.settings.issuer === undefined) given.delete("iss")
    const named = given.get("iss") ?? ""
    const server = fitsTemplate(session.server.issuer, named) ? { ...session.server, issuer: named } : session.server
    const answer = yield* Effect.try({
      try: () => oauth.validateAuthResponse(server, { client_id: session.secrets.clientId }, given, state),
      catch: refusedCallback
    })
    const additionalParameters = session.settings.parameters?.filter(([name]) => name === "resource") ?? []
    const build: Build = (server, client, authenticate, drafting) =>
      oauth.authorizationCodeGrantRequest(server, client, authenticate, answer, redirectUri, verifier, {
        ...drafting,
        additionalParameters
      })
    return yield* session.tokens({ build, isRepeatable: false, signIn: { nonce: nonce === "" ? undefined : nonce } })
  }).pipe(Effect.mapError(toError))
