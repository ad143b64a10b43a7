import type * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import type { Credential } from "../../schemas/Credential.js"
import { HttpRequest } from "../../schemas/HttpRequest.js"
import * as read from "../../options/read.js"
import type { ContextOf, ErrorOf, LayerOrigin, Origin, Origins, Secret } from "./secretCredential.js"
import { credentialLayer, origins, revealToken, secret, secretCredential } from "./secretCredential.js"

/** A token, and the origins that it is for. */
export interface Options<Token = Secret, Where = Origin> extends Origins<Where> {
  /** Without the word `Bearer`. */
  readonly token: Token
}

const readOptions = read.fields({ origin: origins, token: secret })

/**
 * `Authorization: Bearer …`, as a value for the `credentials` option.
 *
 * @example
 * ```ts
 * const profileOf = (token: Redacted.Redacted) =>
 *   Http.get("/me", { credentials: Bearer.make({ origin: "https://api.example.com", token }) })
 * ```
 */
export const make = (options: Options): Credential => {
  const given = readOptions(options, "Bearer")
  const token = read.required(given.token, "Bearer.token")
  return secretCredential(
    { kind: "header:authorization", origins: read.required(given.origin, "Bearer.origin") },
    [token],
    revealToken(token, "the bearer token"),
    (text) => HttpRequest.setHeader("authorization", Redacted.make(`Bearer ${text}`))
  )
}

/**
 * Adds a bearer token to the client's credentials.
 *
 * @example
 * ```ts
 * const bearer = Bearer.layer({ origin: "https://api.example.com", token: Redacted.make("my-token") })
 * const ApiLive = Courier.layer().pipe(Layer.provide(bearer))
 * ```
 */
export const layer = <Token extends Secret<unknown>, Where extends LayerOrigin = Origin>(
  options: Options<Token, Where>
): Layer.Layer<never, ErrorOf<Token | Where>, ContextOf<Token>> => credentialLayer(options, make)
