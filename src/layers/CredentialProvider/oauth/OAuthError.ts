import * as Schema from "effect/Schema"

/** A sign-in or a discovery failed. It contains no secrets. */
export class OAuthError extends Schema.TaggedError<OAuthError>("effect-courier/OAuthError")("OAuthError", {
  message: Schema.String,
  /** The server's error code, such as `"access_denied"`, if it gave one. */
  code: Schema.optional(Schema.String),
  /** Whether starting again later might succeed. */
  transient: Schema.Boolean
}) {}
