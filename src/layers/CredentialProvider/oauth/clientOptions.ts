import { InputError } from "../../../rules/InputError.js"
import { parseUrl } from "../../../rules/url/url.js"
import * as read from "../../../options/read.js"
import { type Secret, secret } from "../secretCredential.js"
import { certificateSource } from "./certificate.js"
import { generateKey, type KeySource, keySource, type WebKey, type WebKeyPair } from "./keys.js"

const METHODS = ["client_secret_basic", "client_secret_post", "client_secret_jwt", "private_key_jwt", "none"] as const

/** How the app authenticates to the token endpoint, by the names of `token_endpoint_auth_method`. */
export type AuthMethod = (typeof METHODS)[number]

/** The authorization server, and the app as it is registered there. */
export interface ClientOptions<R = never> {
  /** Endpoints that are not given are discovered from it. */
  readonly issuer?: string | URL | undefined
  /** Required without `issuer`. Default: discovered. */
  readonly tokenEndpoint?: string | URL | undefined
  /** For `authorize`. Default: discovered. */
  readonly authorizationEndpoint?: string | URL | undefined
  /** For `authorizeDevice`. Default: discovered. */
  readonly deviceAuthorizationEndpoint?: string | URL | undefined
  /** The id under which the app is registered. */
  readonly clientId: Secret<R>
  /** Left out by a public client, and by one with a `privateKey`. */
  readonly clientSecret?: Secret<R> | undefined
  /**
   * Signs a JWT in place of a secret: PKCS #8 PEM, the text of a JWK, or a `CryptoKey`. RSA signs with RS256, unless
   * the JWK's `alg` says otherwise.
   */
  readonly privateKey?: Secret<R> | WebKey | undefined
  /** The `kid` of that JWT. Default: the JWK's. */
  readonly keyId?: string | undefined
  /** The key's certificate in PEM, or its thumbprint in hex, for that JWT's `x5t`. Microsoft Entra needs it. */
  readonly certificate?: Secret<R> | undefined
  /** The `aud` of that JWT. Default: the issuer, or the token endpoint if there is none or it is a template. */
  readonly assertionAudience?: string | undefined
  /** Default: chosen from the secret or key that is given, and what the server says that it supports. */
  readonly authMethod?: AuthMethod | undefined
  /** A list is joined with spaces. Default: none is asked for. */
  readonly scope?: string | ReadonlyArray<string> | undefined
  /** Additional parameters, such as `audience` or `resource`. */
  readonly parameters?: Readonly<Record<string, string | ReadonlyArray<string>>> | undefined
  /** Binds tokens to this private key. `true` makes one in memory, which suits client credentials only. */
  readonly dpop?: boolean | Secret<R> | WebKeyPair | undefined
  /** Lets secrets go over plain HTTP to hosts other than loopback. Default: `false`. */
  readonly allowHttp?: boolean | undefined
}

const url: read.Reader<string> = (value, name) => {
  const text = value instanceof URL ? value.href : read.text(value, name)
  parseUrl(text, `option "${name}"`)
  return text
}

const OWN_PARAMETERS =
  /^(?:grant_type|scope|client_(?:id|secret|assertion)|refresh_token|state|nonce|redirect_uri|response_type|code(?:_.*)?)$/

const parameters: read.Reader<Array<[string, string]>> = (value, name) =>
  Object.entries(read.record(value, name)).flatMap(([key, given]) => {
    if (given === undefined) return []
    if (OWN_PARAMETERS.test(key)) throw new InputError(`option "${name}.${key}" is set by the flow itself`)
    return read
      .oneOrMany(read.text)(given, `${name}.${key}`)
      .map((each): [string, string] => [key, each])
  })

const dpop: read.Reader<{ readonly key: KeySource; readonly isEphemeral: boolean } | undefined> = (value, name) => {
  if (value === false) return undefined
  const given = value === true ? generateKey : value
  return { key: keySource(given, name), isEphemeral: given === generateKey }
}

export const clientReaders = {
  issuer: url,
  tokenEndpoint: url,
  authorizationEndpoint: url,
  deviceAuthorizationEndpoint: url,
  clientId: secret,
  clientSecret: secret,
  privateKey: keySource,
  keyId: read.text,
  certificate: certificateSource,
  assertionAudience: read.text,
  authMethod: read.oneOf(...METHODS),
  scope: (value: unknown, name: string): string => read.oneOrMany(read.text)(value, name).join(" "),
  parameters,
  dpop,
  allowHttp: read.boolean
}

export type ClientSettings = read.Read<typeof clientReaders> & { readonly clientId: Secret }

export const isSafeEndpoint = (address: string, allowHttp = false): boolean => {
  if (!URL.canParse(address)) return false
  const { protocol, hostname } = new URL(address)
  const isLoopback = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/.test(hostname)
  return protocol === "https:" || (protocol === "http:" && (allowHttp || isLoopback))
}

/** Checks that the options fit together. */
export const clientSettings = (given: read.Read<typeof clientReaders>): ClientSettings => {
  const { clientSecret, privateKey, authMethod } = given
  if (given.issuer === undefined && given.tokenEndpoint === undefined) {
    throw new InputError('one of the options "OAuth.issuer" and "OAuth.tokenEndpoint" is required')
  }
  for (const name of ["issuer", "tokenEndpoint", "authorizationEndpoint", "deviceAuthorizationEndpoint"] as const) {
    const address = given[name]
    if (address !== undefined && !isSafeEndpoint(address, given.allowHttp)) {
      throw new InputError(
        `option "OAuth.${name}" must be an https URL, unless it is on loopback or "allowHttp" is set`
      )
    }
  }
  if (clientSecret !== undefined && privateKey !== undefined) {
    throw new InputError('OAuth takes "clientSecret" or "privateKey", not both')
  }
  if (authMethod === "private_key_jwt" || given.certificate) read.required(privateKey, "OAuth.privateKey")
  if (authMethod?.startsWith("client_secret")) read.required(clientSecret, "OAuth.clientSecret")
  return { ...given, clientId: read.required(given.clientId, "OAuth.clientId") }
}
