import * as Effect from "effect/Effect"
import { InputError, messageOf } from "../../../rules/InputError.js"
import type { Send } from "../../../schemas/Credential.js"
import * as read from "../../../options/read.js"
import { Http } from "../../../services/Http.js"
import { ClientBase } from "../../../internal/client.js"
import { type TokenFailure, unspent } from "../tokens/TokenSource.js"
import { type ClientOptions, clientReaders, clientSettings } from "./clientOptions.js"
import { fetchMetadata } from "./discovery.js"
import { OAuthError } from "./OAuthError.js"
import { Proofs } from "./Proofs.js"
import { type Endpoint, secretsOf, serverFor, Session } from "./Session.js"
import { withCause } from "../../../decoding/cause.js"

export { OAuthError }

/** An authorization server's metadata, with the field names of RFC 8414. */
export interface Metadata {
  readonly issuer: string
  readonly authorization_endpoint?: string
  readonly token_endpoint?: string
  readonly userinfo_endpoint?: string
  readonly [name: string]: unknown
}

export const toError = ({ message, code, transient, cause }: TokenFailure): OAuthError =>
  withCause(
    new OAuthError({ message, transient, ...(code !== undefined && { code }) }),
    cause instanceof OAuthError ? undefined : cause
  )

export const orRefuse = <A>(check: () => A): Effect.Effect<A, TokenFailure> =>
  Effect.try({ try: check, catch: (thrown) => unspent(messageOf(thrown), false) })

/** The client's own headers, credentials and middleware are for its API, and stay out of a sign-in. */
const bareSend: Effect.Effect<Send, never, Http> = Effect.flatMap(
  Http,
  (http) => ClientBase.internalsOf(http)?.send ?? Effect.succeed(http.request as Send)
)

const readOptions = read.fields({
  ...clientReaders,
  redirectUri: (value, name) => (value instanceof URL ? value.href : read.text(value, name))
})

export const openSession = <R>(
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
