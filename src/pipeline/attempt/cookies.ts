import * as Effect from "effect/Effect"
import { headerValue } from "../../rules/headers.js"
import { TripKey } from "../../schemas/HttpRequest.js"
import type { CookieJarService } from "../../services/CookieJar.js"
import { refusingBadInput } from "../runtime/failures.js"
import { type AttemptRequest, type CallRequest, type Stage, withHeader } from "../runtime/Trip.js"
import { ask } from "../runtime/wait.js"

const ACTIVITY = "the cookie jar"

const nameOf = (pair: string): string => (pair.split("=", 1)[0] ?? "").trim()

/** A cookie that the call sets itself outranks the jar's of the same name. */
const withCookies = <Request extends CallRequest>(request: Request, stored: string): Request => {
  const own = request.headers.cookie
  const names = new Set(own?.split(";").map(nameOf))
  const all =
    own === undefined ? stored : [own, ...stored.split("; ").filter((pair) => !names.has(nameOf(pair)))].join("; ")
  const sent = withHeader(request, "cookie", headerValue("cookie", all)) as Request
  request[TripKey].call.redactor.watch(sent)
  return sent
}

export const withStoredCookies = <Request extends CallRequest>(
  jar: CookieJarService,
  request: Request
): Effect.Effect<Request, unknown> =>
  Effect.flatMap(
    ask(request, ACTIVITY, jar, () => jar.header(request.url)),
    (stored) =>
      refusingBadInput(request, () =>
        Effect.succeed(stored._tag === "Some" ? withCookies(request, stored.value) : request)
      )
  )

export const cookies =
  (jar: CookieJarService): Stage<AttemptRequest> =>
  (next) =>
  (request) => {
    const { url } = request
    const store = (lines: ReadonlyArray<string> | undefined): Effect.Effect<void, unknown> =>
      lines?.length ? ask(request, ACTIVITY, jar, () => jar.store(url, lines)) : Effect.void
    return Effect.tapBoth(Effect.flatMap(withStoredCookies(jar, request), next), {
      onSuccess: (response) => store(response.setCookies),
      onFailure: () => Effect.ignore(store(request[TripKey].attempt.setCookies))
    })
  }
