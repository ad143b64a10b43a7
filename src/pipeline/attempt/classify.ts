import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import { InputError } from "../../rules/InputError.js"
import { VERDICTS } from "../../rules/retry/verdict.js"
import { type ResponseValue } from "../../schemas/ResponseValue.js"
import * as read from "../../options/read.js"
import { callOf, stateOf } from "../../schemas/HttpRequest.js"
import { refusingBadInput } from "../failures.js"
import { type AttemptRequest, type CallRequest, type Outcome, type Stage } from "../state/RequestState.js"
import { settle } from "../waiting/guard.js"

/** The wait is usually worked out from what the server sent, so a senseless one is only ignored. */
const waitOf = (after: unknown): number | undefined => {
  if (after === undefined) return undefined
  try {
    return read.duration(after, "after")
  } catch {
    return undefined
  }
}

/** Gives the response the verdict of the call's `classify`, if it has one. */
export const judge = (request: CallRequest, response: ResponseValue): Outcome =>
  Effect.flatMap(settle(request, "classify", callOf(request).settings.classify?.(response)), (answer) =>
    refusingBadInput(request, () => {
      if (Predicate.isNullable(answer)) return Effect.succeed(response)
      const { verdict, after } = typeof answer === "object" ? answer : { verdict: answer, after: undefined }
      if (!VERDICTS.includes(verdict)) throw new InputError(`classify must return one of "${VERDICTS.join('", "')}"`)
      Object.assign(response.notes, { verdict, afterMs: waitOf(after), isClassified: true })
      return Effect.succeed(response)
    })
  )

/** Lets credentials and then the user say what a response means, before retry, breaker, limiter, cache and spans read it. */
export const classify: Stage<AttemptRequest> = (next) => (request) => {
  const { call, hop } = stateOf(request)
  const vendor = hop.credentials.find(({ credential }) => "verdictOf" in credential)?.credential
  if (call.settings.classify === undefined && vendor === undefined) return next(request)
  return Effect.flatMap(next(request), (response) => {
    const notes = response.notes
    notes.verdict = vendor?.verdictOf?.(response) ?? notes.verdict
    // The cache's own 304 is not the caller's to judge.
    return response.status === 304 && hop.isRevalidating ? Effect.succeed(response) : judge(request, response)
  })
}
