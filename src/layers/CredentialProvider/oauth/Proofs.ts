import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as oauth from "oauth4webapi"
import type { HttpResponse } from "../../../schemas/HttpResponse.js"
import { type TokenFailure, unspentBy } from "../tokens/TokenSource.js"
import type { Key, KeySource } from "./keys.js"
import { draft } from "./wire.js"

/** Its nonce is not that of an API, even on the same origin. */
export const AUTHORIZATION_SERVER = "authorization server"

/** DPoP (RFC 9449): one key, and the latest nonce of each server. */
export class Proofs {
  readonly #key: KeySource
  readonly #nonces = new Map<string, string>()

  constructor(key: KeySource) {
    // Tokens are bound to the key, so a source that later gives another must not be followed.
    let first: Key | undefined
    this.#key = Effect.suspend(() => (first ? Effect.succeed(first) : Effect.map(key, (read) => (first ??= read))))
  }

  note(server: string, { headers }: HttpResponse): void {
    const nonce = headers["dpop-nonce"]
    if (nonce) this.#nonces.set(server, nonce)
  }

  handleFor(server: string): Effect.Effect<oauth.DPoPHandle, TokenFailure> {
    return Effect.zipWith(this.#key, Clock.currentTimeMillis, ({ privateKey, publicKey }, now) => {
      if (publicKey === undefined) throw new Error("it needs its public key too")
      const stamp: oauth.ModifyAssertionFunction = (_header, payload) => {
        payload.iat = Math.floor(now / 1000)
        payload.nonce = this.#nonces.get(server)
      }
      return oauth.DPoP({}, { privateKey, publicKey }, { [oauth.modifyAssertion]: stamp })
    }).pipe(Effect.catchAllCause((cause) => unspentBy(cause, [], "the DPoP key cannot be used: ")))
  }

  get thumbprint(): Effect.Effect<string, TokenFailure> {
    return Effect.flatMap(this.handleFor(AUTHORIZATION_SERVER), (handle) =>
      Effect.promise(() => handle.calculateThumbprint())
    )
  }

  /** The proof for one attempt at an API. */
  prove(method: string, url: URL, token: string): Effect.Effect<string, TokenFailure> {
    return Effect.flatMap(this.handleFor(url.origin), (DPoP) =>
      draft((options) => oauth.protectedResourceRequest(token, method, url, undefined, null, { ...options, DPoP }))
    ).pipe(Effect.map(({ headers }) => headers.dpop ?? ""))
  }
}

export const asksForNonce = ({ headers }: HttpResponse): boolean =>
  headers["dpop-nonce"] !== undefined && /\berror\s*=\s*"?use_dpop_nonce\b/i.test(headers["www-authenticate"] ?? "")
