/** Where a response says that its job can be watched. */
import * as Effect from "effect/Effect"
import { escapeHighBytes } from "../../rules/http/redirect.js"
import { exactUrl } from "../../rules/url/ExactUrl.js"
import { isHttp, originOf } from "../../rules/url/url.js"
import type { HttpError } from "../../schemas/errors.js"
import type { ResponseHead } from "../../schemas/HttpResponse.js"
import { failureIn, undecodable } from "../failures.js"

/** These lead to a resource that answers 200 while the job runs, so only its body tells when the job is over. */
const OPERATION_HEADERS = ["operation-location", "azure-asyncoperation"]

/** The header to follow, if any. `readsStatus` says that the caller can judge a status resource. */
export const linkHeaderOf = (
  response: ResponseHead,
  readsStatus: boolean
): Effect.Effect<string | undefined, HttpError> => {
  const { status, headers } = response
  const has = (name: string): boolean => Boolean(headers[name])
  const operation = OPERATION_HEADERS.find(has)
  const plain = (status === 202 ? ["location", "content-location"] : readsStatus ? ["location"] : []).find(has)
  if (readsStatus) return Effect.succeed(operation ?? plain)
  if (plain !== undefined || operation === undefined) return Effect.succeed(plain)
  const description = `header "${operation}" leads to a status resource, so option "done" must say when the job is done`
  return Effect.fail(failureIn(response, { _tag: "InvalidRequest", description }))
}

export const linkIn = (response: ResponseHead, header: string): Effect.Effect<string, HttpError> => {
  const target = escapeHighBytes(response.headers[header] ?? "")
  const url = URL.canParse(target, response.url) ? exactUrl(target, response.url) : undefined
  return url && (isHttp(url) || originOf(url) === originOf(new URL(response.url)))
    ? Effect.succeed(url.href)
    : Effect.fail(undecodable(response, `header "${header}" is not an HTTP URL`))
}
