import type { Credential } from "../../schemas/Credential.js"
import { oauthCredential, type Options } from "./oauth/credential.js"
import { type InLayer, type OnlyKnown, type TokenLayer, tokenLayer } from "./tokens/tokenOptions.js"

export type { AuthMethod, ClientOptions } from "./oauth/clientOptions.js"
export { type Authorization, authorize, type AuthorizeOptions, type Callback, exchangeCode } from "./oauth/codeFlow.js"
export type { Options } from "./oauth/credential.js"
export { authorizeDevice, type DeviceAuthorization } from "./oauth/deviceFlow.js"
export { generateKey } from "./oauth/keys.js"
export { discover, type Metadata } from "./oauth/signIn.js"
export { Tokens } from "./oauth/Tokens.js"

/**
 * OAuth 2 access tokens, as a value for the `credentials` option. Reuse it across calls, since it caches the tokens.
 */
export const make = (options: Options): Credential => oauthCredential(options, false)

/**
 * Adds OAuth 2 access tokens that refresh themselves to the client's credentials.
 *
 * @example
 * ```ts
 * import { OAuth } from "effect-courier/oauth"
 *
 * const oauth = OAuth.layer({
 *   origin: "https://api.example.com",
 *   issuer: "https://login.example.com",
 *   clientId: "billing",
 *   clientSecret: Redacted.make("my-secret")
 * })
 * const ApiLive = Courier.layer().pipe(Layer.provide(oauth))
 * ```
 */
export const layer = <Given extends InLayer<Options<unknown>>>(options: OnlyKnown<Given, Options>): TokenLayer<Given> =>
  tokenLayer<Given>(options, (resolved) => oauthCredential(resolved, true))
