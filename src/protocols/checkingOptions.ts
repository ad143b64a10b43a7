import * as Effect from "effect/Effect"
import { InputError } from "../rules/InputError.js"
import { withoutValues } from "../rules/Redactor.js"
import { oneLine } from "../rules/text.js"
import { HttpError, UNCHECKED } from "../schemas/errors.js"

/** Reads a protocol's own options. An `InputError` becomes `InvalidRequest`, as it does for a call's. */
export const checkingOptions = <A>(method: string, target: unknown, check: () => A): Effect.Effect<A, HttpError> =>
  Effect.suspend(() => {
    try {
      return Effect.succeed(check())
    } catch (thrown) {
      if (!(thrown instanceof InputError)) throw thrown
      const url = oneLine(withoutValues(String(target).replace(/^([a-z]+:\/\/).*@/is, "$1")), 200)
      const reason = { _tag: "InvalidRequest", description: thrown.message } as const
      return Effect.fail(new HttpError({ method, url, attempts: 0, sent: false, transient: false, reason }, UNCHECKED))
    }
  })
