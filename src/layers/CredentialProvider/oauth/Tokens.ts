import * as Redacted from "effect/Redacted"
import * as Schema from "effect/Schema"
import * as oauth from "oauth4webapi"

/** The tokens from a sign-in or a refresh. Encoding it reveals the tokens, for saving them. */
export const Tokens = Schema.Struct({
  accessToken: Schema.Redacted(Schema.String),
  tokenType: Schema.Literal("Bearer", "DPoP"),
  expiresAt: Schema.optional(Schema.Date),
  refreshToken: Schema.optional(Schema.Redacted(Schema.String)),
  scope: Schema.optional(Schema.String),
  /** Only from a sign-in with the scope `openid`. */
  idToken: Schema.optional(Schema.Redacted(Schema.String)),
  /** The ID token's claims. */
  claims: Schema.optional(Schema.Record({ key: Schema.String, value: Schema.Unknown }))
})
/** The tokens from a sign-in or a refresh. The Schema of the same name encodes it for saving. */
export type Tokens = typeof Tokens.Type

/** A token's life counts from when it was asked for, as the answer may have been long on its way. */
export const tokensOf = (answer: oauth.TokenEndpointResponse, askedAt: number): Tokens => {
  const { expires_in: seconds, refresh_token: refreshToken, id_token: idToken, scope } = answer
  // Some servers write 0, or an enormous number, for a token that does not expire.
  const expiresAt = new Date(seconds ? askedAt + seconds * 1000 : NaN)
  return {
    accessToken: Redacted.make(answer.access_token),
    tokenType: answer.token_type === "dpop" ? "DPoP" : "Bearer",
    ...(!Number.isNaN(expiresAt.getTime()) && { expiresAt }),
    ...(refreshToken !== undefined && { refreshToken: Redacted.make(refreshToken) }),
    ...(scope !== undefined && { scope }),
    ...(idToken !== undefined && { idToken: Redacted.make(idToken), claims: oauth.getValidatedIdTokenClaims(answer) })
  }
}
