import { inspect } from "node:util"
import { Cause, Effect } from "effect"
import { MockTransport, Reply } from "effect-courier/testing"
import { mocked } from "../../support/mock.js"

/** The last request that a call sends. */
export const sent = (call, options = {}) =>
  call.pipe(
    Effect.andThen(MockTransport.requests),
    Effect.map((requests) => requests.at(-1)),
    answered(Reply.status(200), options)
  )

export const answered = (reply, options = {}) => mocked({ "/{+any}": reply }, { retry: false, ...options })

export const failure = (call, reply, options = {}) => call.pipe(Effect.flip, answered(reply, options))

/** Every way in which a value gets printed. */
export const printed = (value) =>
  [
    String(value),
    inspect(value, { depth: null }),
    JSON.stringify(value),
    Cause.pretty(Cause.fail(value)),
    value.stack
  ].join("\n")
