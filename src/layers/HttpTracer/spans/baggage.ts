// W3C Baggage.
import { type AttemptRequest, type Stage, withHeader } from "../../../pipeline/state/RequestState.js"
import { originOf } from "../../../rules/url/url.js"
import { callOf } from "../../../schemas/HttpRequest.js"

const MAX_MEMBERS = 64
const MAX_LENGTH = 8192
const MEMBER = /^[\w!#$%&'*+.^`|~-]+[ \t]*=[\t\x20\x21\x23-\x2b\x2d-\x5b\x5d-\x7e]*$/

/** The members that are well formed and fit. The text comes from outside, and must not make a request invalid. */
export const soundBaggage = (text: string): string => {
  const kept: Array<string> = []
  let length = -1
  for (const member of text.split(",", 4 * MAX_MEMBERS).map((each) => each.trim())) {
    if (kept.length === MAX_MEMBERS || length + 1 + member.length > MAX_LENGTH || !MEMBER.test(member)) continue
    kept.push(member)
    length += 1 + member.length
  }
  return kept.join(",")
}

/** Baggage often names a user or a tenant, so it goes only to these origins. A call's own header stands. */
export const forwardBaggage =
  (trusted: ReadonlyArray<string>): Stage<AttemptRequest> =>
  (next) =>
  (request) => {
    const baggage = callOf(request).incoming?.baggage
    const isWanted = baggage && request.headers.baggage === undefined && trusted.includes(originOf(request.url))
    return next(isWanted ? withHeader(request, "baggage", baggage) : request)
  }
