import * as Effect from "effect/Effect"
import { headerValue } from "../../rules/http/headers.js"
import type { CookieJarService } from "../../services/CookieJarService.js"
import { callOf, stateOf } from "../../schemas/HttpRequest.js"
import type { Attempt } from "../state/Attempt.js"
import { refusingBadInput } from "../failures.js"
import { forkFrom, withFiber } from "../../runtime/fiber.js"
import { type AttemptRequest, type CallRequest, type Stage, withHeader } from "../state/RequestState.js"
import { ask } from "../waiting/guard.js"
import type { SetUp } from "../optionalStages.js"
import type { Hop } from "../state/Hop.js"

const ACTIVITY = "the cookie jar"

const nameOf = (pair: string): string => (pair.split("=", 1)[0] ?? "").trim()

/** A cookie that the call sets itself outranks the jar's of the same name. */
const withCookies = <Request extends CallRequest>(request: Request, stored: string): Request => {
  const own = request.headers.cookie
  const names = new Set(own?.split(";").map(nameOf))
  const all =
    own === undefined ? stored : [own, ...stored.split("; ").filter((pair) => !names.has(nameOf(pair)))].join("; ")
  const sent = withHeader(request, "cookie", headerValue("cookie", all)) as Request
  callOf(request).redactor.watch(sent)
  return sent
}

const withStoredCookies = <Request extends CallRequest>(
  jar: CookieJarService,
  request: Request
): Effect.Effect<Request, unknown> =>
  Effect.flatMap(
    ask(request, ACTIVITY, () => jar.header(request.url)),
    (stored) =>
      refusingBadInput(request, () =>
        Effect.succeed(stored._tag === "Some" ? withCookies(request, stored.value) : request)
      )
  )

/** The attempts of each hedged request. */
const racers = new WeakMap<Hop, Array<Attempt>>()

/** The `Set-Cookie` lines in an attempt's head, given once. */
const takeLines = (attempt: Attempt): ReadonlyArray<string> => {
  const lines = attempt.setCookies ?? []
  attempt.setCookies = undefined
  return lines
}

const cookies =
  (jar: CookieJarService): Stage<AttemptRequest> =>
  (next) =>
  (request) => {
    const { url } = request
    const { hop, racer, attempt } = stateOf(request)
    if (racer) racers.set(hop, [...(racers.get(hop) ?? []), attempt])

    const store = (answered?: ReadonlyArray<string>): Effect.Effect<void, unknown> => {
      const received = takeLines(attempt)
      const own = answered ?? received
      // Those of attempts that may yet lose go first, so that they are there for the next call and undo no winner's.
      const lines = racer ? [...(racers.get(hop) ?? []).flatMap(takeLines), ...own] : own
      return lines.length > 0 ? ask(request, ACTIVITY, () => jar.store(url, lines)) : Effect.void
    }
    // In a fork, so that a slow jar does not hold up the interruption.
    const storeOnCancel = withFiber((fiber) => {
      if (attempt.setCookies?.length) forkFrom(fiber, Effect.ignore(Effect.suspend(store)))
      return Effect.void
    })

    return Effect.flatMap(withStoredCookies(jar, request), next).pipe(
      Effect.onInterrupt(() => storeOnCancel),
      Effect.tapBoth({ onSuccess: (response) => store(response.setCookies), onFailure: () => Effect.ignore(store()) })
    )
  }

export const setUpJar: SetUp<CookieJarService> = ({ innermost: jar }) =>
  Effect.succeed({
    jar: {
      get identity() {
        return jar.identity
      },
      stage: cookies(jar),
      withStored: (request) => withStoredCookies(jar, request)
    }
  })
