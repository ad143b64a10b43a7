import type * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import { headerName } from "../../rules/http/headers.js"
import { InputError } from "../../rules/InputError.js"
import type { Credential } from "../../schemas/Credential.js"
import { HttpRequest } from "../../schemas/HttpRequest.js"
import * as read from "../../options/read.js"
import type { ContextOf, ErrorOf, LayerOrigin, Origin, Origins, Secret } from "./secretCredential.js"
import { credentialLayer, origins, revealToken, secret, secretCredential } from "./secretCredential.js"

/** The key, the origins that it is for, and where it goes: `header` or `query`, not both. */
export type Options<Key = Secret, Where = Origin> = Origins<Where> & {
  /** Sent as it is, with no scheme before it. */
  readonly key: Key
} & (
    | {
        /** The header that carries it. Default: `"x-api-key"`. */
        readonly header?: string | undefined
        readonly query?: undefined
      }
    | {
        /** The query parameter that carries it, in place of a header. */
        readonly query: string
        readonly header?: undefined
      }
  )

const readOptions = read.fields({ origin: origins, key: secret, header: read.text, query: read.text })

/** A key in a header or in the query, as a value for the `credentials` option. */
export const make = (options: Options): Credential => {
  const { origin, header, query, ...given } = readOptions(options, "ApiKey")
  if (header !== undefined && query !== undefined) throw new InputError('ApiKey takes "header" or "query", not both')
  const key = read.required(given.key, "ApiKey.key")
  const name = query ?? headerName(header ?? "x-api-key")
  const place = query === undefined ? HttpRequest.setHeader : HttpRequest.setQuery
  return secretCredential(
    { kind: `${query === undefined ? "header" : "query"}:${name}`, origins: read.required(origin, "ApiKey.origin") },
    [key],
    revealToken(key, "the API key"),
    (text) => place(header ?? name, Redacted.make(text))
  )
}

/**
 * Adds an API key to the client's credentials.
 *
 * @example
 * ```ts
 * const apiKey = ApiKey.layer({ origin: "https://api.example.com", key: Redacted.make("my-key"), header: "api-key" })
 * const ApiLive = Courier.layer().pipe(Layer.provide(apiKey))
 * ```
 */
export const layer = <Key extends Secret<unknown>, Where extends LayerOrigin = Origin>(
  options: Options<Key, Where>
): Layer.Layer<never, ErrorOf<Key | Where>, ContextOf<Key>> => credentialLayer(options, make)
