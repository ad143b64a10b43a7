// What a server answers to a nonce, and how a caller knows its own answer from any other.
import { Schema } from "effect"
import { fillerOf } from "./chance.mjs"

export const Answer = Schema.Struct({
  nonce: Schema.Number,
  /** The request's Authorization and body. */
  caller: Schema.String,
  sent: Schema.String,
  filler: Schema.String
})

export const flawOf = ({ headers, value }, { nonce, caller = "", sent = "" }) => {
  if (headers["x-nonce"] !== String(nonce)) return `the head of ${headers["x-nonce"]}`
  if (value === undefined) return undefined
  if (value.nonce !== nonce) return `the body of ${value.nonce}`
  if (value.caller !== caller) return `the answer for the caller "${value.caller}"`
  if (value.sent !== sent) return "the answer to another request body"
  return value.filler === fillerOf(nonce) ? undefined : "a damaged body"
}
