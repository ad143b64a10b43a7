import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import { basicAuthorization } from "../../rules/data/bytes.js"
import { InputError } from "../../rules/InputError.js"
import type { Credential } from "../../schemas/Credential.js"
import { callOf, HttpRequest } from "../../schemas/HttpRequest.js"
import * as read from "../../options/read.js"
import type { ContextOf, ErrorOf, LayerOrigin, Origin, Origins, Secret } from "./secretCredential.js"
import { credentialLayer, origins, reveal, secret, secretCredential } from "./secretCredential.js"

/** A user name and password, and the origins that they are sent to. */
export interface Options<Username = Secret, Password = Secret, Where = Origin> extends Origins<Where> {
  /** It cannot contain a colon. */
  readonly username: Username
  /** Encoded but not encrypted, so use it over TLS. */
  readonly password: Password
}

const readOptions = read.fields({ origin: origins, username: secret, password: secret })

/** `Authorization: Basic …` (RFC 7617, in UTF-8), as a value for the `credentials` option. */
export const make = (options: Options): Credential => {
  const given = readOptions(options, "BasicAuth")
  const username = read.required(given.username, "BasicAuth.username")
  const password = read.required(given.password, "BasicAuth.password")
  const pair = Effect.flatMap(Effect.zip(reveal(username), reveal(password)), ([name, word]) =>
    name.includes(":")
      ? Effect.fail(new InputError("a user name cannot hold a colon"))
      : Effect.succeed(`${name}:${word}`)
  )
  return secretCredential(
    { kind: "header:authorization", origins: read.required(given.origin, "BasicAuth.origin") },
    [username, password],
    pair,
    (text) => {
      const [name, word] = [text.slice(0, text.indexOf(":")), text.slice(text.indexOf(":") + 1)]
      const authorization = Redacted.make(basicAuthorization(name, word))
      return (request) => {
        const { redactor } = callOf(request)
        redactor.add(word)
        // Some APIs take their key as the user name.
        if (word === "" || typeof username !== "string") redactor.add(name)
        return HttpRequest.setHeader(request, "authorization", authorization)
      }
    }
  )
}

/**
 * Adds a user name and password to the client's credentials.
 *
 * @example
 * ```ts
 * const login = BasicAuth.layer({ origin: "https://api.example.com", username: "ada", password: Redacted.make("pw") })
 * const ApiLive = Courier.layer().pipe(Layer.provide(login))
 * ```
 */
export const layer = <
  Username extends Secret<unknown>,
  Password extends Secret<unknown>,
  Where extends LayerOrigin = Origin
>(
  options: Options<Username, Password, Where>
): Layer.Layer<never, ErrorOf<Username | Password | Where>, ContextOf<Username | Password>> =>
  credentialLayer(options, make)
