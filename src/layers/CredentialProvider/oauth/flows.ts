import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Redacted from "effect/Redacted"
import * as Schema from "effect/Schema"
import * as oauth from "oauth4webapi"
import { InputError, messageOf } from "../../../rules/InputError.js"
import type { Send } from "../../../schemas/Credential.js"
import * as read from "../../../schemas/settings/read.js"
import { Deadline } from "../../../services/Deadline.js"
import { Http } from "../../../services/Http.js"
import { withServices } from "../../../services/withServices.js"
import { sendOf } from "../../client/sendOf.js"
import { masked, type TokenFailure, unspent } from "../tokens/TokenSource.js"
import { type ClientOptions, clientReaders, clientSettings } from "./clientOptions.js"
import { fetchMetadata } from "./discovery.js"
import { Proofs } from "./Proofs.js"
import { type Build, type Endpoint, secretsOf, serverFor, Session } from "./Session.js"
import type { Tokens } from "./Tokens.js"
import { checked } from "./wire.js"

/** A sign-in or a discovery failed. It holds no secret. */
export class OAuthError extends Schema.TaggedError<OAuthError>("effect-courier/OAuthError")("OAuthError", {
  message: Schema.String,
  /** The server's error code, such as `"access_denied"`, if it gave one. */
  code: Schema.optional(Schema.String),
  /** Whether starting again later might succeed. */
  transient: Schema.Boolean
}) {}

/** What an authorization server says of itself, under the names of RFC 8414. */
export interface Metadata {
  readonly issuer: string
  readonly authorization_endpoint?: string
  readonly token_endpoint?: string
  readonly userinfo_endpoint?: string
  readonly [name: string]: unknown
}

/** Give the same to `authorize` and to `exchangeCode`. */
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

/** What came back from a sign-in, with the `pending` value that `authorize` gave for it. */
export interface Callback {
  /** The URL that the user came back to, whole or from its path on, or its parameters. */
  readonly url: string | URL | URLSearchParams
  readonly pending: string | Redacted.Redacted
}

/** A sign-in that the user completes on another device, by entering `userCode` at `verificationUri`. */
export interface DeviceAuthorization {
  readonly userCode: string
  readonly verificationUri: string
  /** The same with the code filled in, for a link or a QR code. */
  readonly verificationUriComplete: string | undefined
  readonly expiresAt: Date
  /** Polls until the user has agreed or declined, or the code has expired. */
  readonly tokens: Effect.Effect<Tokens, OAuthError>
}

/** RFC 8628's default interval, and the step by which `slow_down` raises it. */
const POLL_MS = 5000
const LONGEST_POLL_MS = 60_000

const toError = ({ message, code, transient }: TokenFailure): OAuthError =>
  new OAuthError({ message, transient, ...(code !== undefined && { code }) })

const orRefuse = <A>(check: () => A): Effect.Effect<A, TokenFailure> =>
  Effect.try({ try: check, catch: (thrown) => unspent(messageOf(thrown), false) })

/** The client's own headers, credentials and middleware are for its API, and stay out of a sign-in. */
const bareSend: Effect.Effect<Send, never, Http> = Effect.flatMap(
  Http,
  (http) => sendOf.get(http) ?? Effect.succeed(http.request as Send)
)

const readOptions = read.fields({
  ...clientReaders,
  redirectUri: (value, name) => (value instanceof URL ? value.href : read.text(value, name))
})

const open = <R>(
  options: ClientOptions<R>,
  needed: ReadonlyArray<Endpoint>
): Effect.Effect<Session, TokenFailure, Http | R> =>
  Effect.gen(function* () {
    const settings = yield* orRefuse(() => {
      const given = readOptions(options, "OAuth")
      if (given.dpop?.isEphemeral) {
        throw new InputError('option "OAuth.dpop" must be a key that can be used again: see OAuth.generateKey')
      }
      return clientSettings(given)
    })
    const send = yield* bareSend
    const secrets = yield* secretsOf(settings)
    const proofs = settings.dpop && new Proofs(settings.dpop.key)
    return new Session(settings, yield* serverFor(settings, send, needed), secrets, proofs, send)
  })

/** Reads an issuer's metadata: OpenID Connect discovery, or else RFC 8414. */
export const discover = (issuer: string | URL): Effect.Effect<Metadata, OAuthError, Http> =>
  Effect.gen(function* () {
    yield* orRefuse(() => clientSettings(readOptions({ issuer, clientId: "" }, "OAuth")))
    return yield* fetchMetadata(yield* bareSend, new URL(issuer))
  }).pipe(Effect.mapError(toError))

const redirectUriOf = (options: Pick<AuthorizeOptions, "redirectUri">): Effect.Effect<string, TokenFailure> =>
  orRefuse(() => String(read.required(options.redirectUri, "OAuth.redirectUri")))

const PENDING = /^v1\.([\w-]+)\.([\w-]+)\.([\w-]*)$/

/** Starts the authorization code flow, with PKCE. */
export const authorize = <R = never>(
  options: AuthorizeOptions<R>
): Effect.Effect<Authorization, OAuthError, Http | R> =>
  Effect.gen(function* () {
    const session = yield* open(options, ["authorizationEndpoint"])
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
    return unspent(`the callback is not the answer to this sign-in: ${masked(messageOf(thrown), [])}`, false)
  }
  const code = masked(thrown.error, [])
  const detail = thrown.error_description === undefined ? "" : ` (${masked(thrown.error_description, [])})`
  return { ...unspent(`the sign-in ended with ${code}${detail}`, code === "temporarily_unavailable"), code }
}

/** Ends the authorization code flow: checks the callback's state and issuer, and redeems its code. */
export const exchangeCode = <R = never>(
  options: AuthorizeOptions<R>,
  callback: Callback
): Effect.Effect<Tokens, OAuthError, Http | R> =>
  Effect.gen(function* () {
    const pending = Redacted.isRedacted(callback.pending) ? Redacted.value(callback.pending) : callback.pending
    const [, state, verifier, nonce] = PENDING.exec(pending) ?? []
    if (state === undefined || verifier === undefined) {
      return yield* Effect.fail(unspent('"pending" is not what OAuth.authorize gave', false))
    }
    const session = yield* open(options, ["tokenEndpoint"])
    const redirectUri = yield* redirectUriOf(options)
    const given = new URLSearchParams(parametersOf(callback.url))
    // Without the issuer's name there is nothing to compare this with.
    if (session.settings.issuer === undefined) given.delete("iss")
    const answer = yield* Effect.try({
      try: () => oauth.validateAuthResponse(session.server, { client_id: session.secrets.clientId }, given, state),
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

const poll = (
  session: Session,
  { device_code: deviceCode, interval }: oauth.DeviceAuthorizationResponse,
  expiresAt: number
): Effect.Effect<Tokens, TokenFailure> =>
  Effect.gen(function* () {
    const build: Build = (server, client, authenticate, options) =>
      oauth.deviceCodeGrantRequest(server, client, authenticate, deviceCode, options)
    let intervalMs = interval === undefined ? POLL_MS : interval * 1000
    let waitMs = intervalMs
    for (;;) {
      const leftMs = expiresAt - (yield* Clock.currentTimeMillis)
      yield* Effect.sleep(Math.min(waitMs, Math.max(0, leftMs)))
      if (leftMs <= waitMs) {
        return yield* Effect.fail({ ...unspent("the user did not answer in time", false), code: "expired_token" })
      }
      const result = yield* Effect.either(session.tokens({ build, isRepeatable: false, attempts: 1, signIn: {} }))
      if (Either.isRight(result)) return result.right
      const { code, transient, retryAfterMs = 0 } = result.left
      if (code === "slow_down") intervalMs += POLL_MS
      if (code === "slow_down" || code === "authorization_pending") waitMs = Math.max(intervalMs, retryAfterMs)
      else if (transient) waitMs = Math.max(intervalMs, Math.min(2 * waitMs, LONGEST_POLL_MS), retryAfterMs)
      else return yield* Effect.fail(result.left)
    }
  })

/** Starts the device flow (RFC 8628). Show the user the code and the address, then run `tokens`. */
export const authorizeDevice = <R = never>(
  options: ClientOptions<R>
): Effect.Effect<DeviceAuthorization, OAuthError, Http | R> =>
  Effect.gen(function* () {
    const endpoint = "the device authorization endpoint"
    const session = yield* open(options, ["deviceAuthorizationEndpoint", "tokenEndpoint"])
    const askedAt = yield* Clock.currentTimeMillis
    const json = yield* session.post(endpoint, (server, client, authenticate, drafting) =>
      oauth.deviceAuthorizationRequest(server, client, authenticate, session.parameters(), drafting)
    )
    // Google names the address as a draft of the RFC did.
    const answer = yield* checked({ verification_uri: json.verification_url, ...json }, endpoint, (response) =>
      oauth.processDeviceAuthorizationResponse(session.server, session.clientAt(askedAt), response)
    )
    const expiresAt = askedAt + answer.expires_in * 1000
    const context = yield* Effect.context<R>()
    return {
      userCode: answer.user_code,
      verificationUri: answer.verification_uri,
      verificationUriComplete: answer.verification_uri_complete,
      expiresAt: new Date(expiresAt),
      tokens: withServices(Effect.mapError(poll(session, answer, expiresAt), toError), Context.omit(Deadline)(context))
    }
  }).pipe(Effect.mapError(toError))
