import * as Schema from "effect/Schema"

/** The fields that every error has about its call. */
export const callFields = {
  method: Schema.String,
  /** Without query values or anything `Redacted`. */
  url: Schema.String,
  /** The number of attempts, including retries and hedges. It is 0 if the call failed before its first attempt. */
  attempts: Schema.Number,
  /** Whether any request of the call may have been sent. If `false`, the server has done nothing. */
  sent: Schema.Boolean,
  /** The idempotency key that was sent. Pass it again to repeat the call safely. */
  idempotencyKey: Schema.optional(Schema.String),
  /** Present if another retry was due after `retryIn`, but the call's `deadline` left no time for it. */
  cutShort: Schema.optional(Schema.Struct({ retryIn: Schema.Duration, deadline: Schema.Duration }))
}

export type CallFields = Schema.Struct.Type<typeof callFields>
