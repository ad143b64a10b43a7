import * as Schema from "effect/Schema"

/** What every error says of its call. */
export const callFields = {
  method: Schema.String,
  /** Without query values or anything `Redacted`. */
  url: Schema.String,
  /** With retries and hedges. It is 0 if the call failed before its first attempt. */
  attempts: Schema.Number,
  /** Whether any attempt of any hop may have left. If not, the server has done nothing. */
  sent: Schema.Boolean,
  /** The key that the attempts carried. Give it again to repeat the call safely. */
  idempotencyKey: Schema.optional(Schema.String),
  /** Present if a further retry was due after `retryIn`, which the call's `deadline` left no time for. */
  cutShort: Schema.optional(Schema.Struct({ retryIn: Schema.Duration, deadline: Schema.Duration }))
}

export type CallFields = Schema.Struct.Type<typeof callFields>
