import type * as Effect from "effect/Effect"
import type { Verdict } from "../rules/retry/verdict.js"
import type { CallError } from "./errors.js"
import type { HttpRequest } from "./HttpRequest.js"
import type { HttpResponse } from "./HttpResponse.js"
import type { BodyOptions, Options } from "./Options.js"

/**
 * Makes a call on the client's transport, with none of its headers, credentials, cookies, cache, middleware or queues.
 * Providers fetch tokens with it, so a test transport covers them too.
 */
export type Send = (
  method: string,
  url: string | URL,
  options?: Options & BodyOptions
) => Effect.Effect<HttpResponse, CallError>

/** What a credential's `prepare` returns. `token` is passed to its `sign` and `challenge`. */
export interface Prepared<Token> {
  readonly token: Token
  /** Who is calling. It keeps cache entries, shared requests and quotas apart, and is hashed before it is stored. */
  readonly identity: string
}

/** A way to authenticate. A failure of any of its effects fails the call with the reason `Credentials`. */
export interface Credential<Token = unknown> {
  /**
   * What it sets: `"header:authorization"`, `"query:key"`, or any other word. For an origin, the innermost credential
   * of a kind wins, and different kinds all apply. A header that the call sets itself overrides the credential of that
   * kind.
   */
  readonly kind: string
  /** The only origins that it is sent to, such as `https://api.example.com`. */
  readonly origins: ReadonlyArray<string>
  /** Runs before the cache is read: once per call, again for each redirect, and again after an accepted challenge. */
  prepare(request: HttpRequest, send: Send): Effect.Effect<Prepared<Token>, unknown>
  /** Runs just before each attempt is sent. Set secrets as `Redacted` values, so that they are masked. */
  sign(request: HttpRequest, token: Token, send: Send): Effect.Effect<HttpRequest, unknown>
  /** Sees the response to each attempt that it signed, as a server may send its next nonce with any status. */
  observe?(response: HttpResponse, request: HttpRequest): void
  /** @internal What a response means in its vendor's protocol, where the status does not say. */
  verdictOf?(response: HttpResponse): Verdict | undefined
  /** Called for a 401. Return `true` to prepare and send the request again, once. */
  challenge?(response: HttpResponse, token: Token, request: HttpRequest, send: Send): Effect.Effect<boolean, unknown>
}
