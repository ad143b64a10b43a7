import * as Effect from "effect/Effect"
import type { RouteTable } from "../../rules/routes/RouteTable.js"
import { originOf } from "../../rules/url/url.js"
import type { Credential } from "../../schemas/Credential.js"
import { type CallError, type HttpError, isCallError } from "../../schemas/errors.js"
import { isRecord } from "../../options/read.js"
import { callOf, stateOf } from "../../schemas/HttpRequest.js"
import type { Scoped } from "../../options/Setting.js"
import { currentFiber } from "../../runtime/fiber.js"
import { flatMapNow } from "../../runtime/instant.js"
import { withoutOptions } from "../../services/ScopedOptions.js"
import { causedBy, httpError, refusingBadInput, shownFailure } from "../failures.js"
import { passOn } from "../foreign.js"
import type { Services } from "../state/Services.js"
import {
  type AttemptRequest,
  type CallRequest,
  type HopRequest,
  onHop,
  type Outcome,
  type Stage
} from "../state/RequestState.js"
import { ask } from "../waiting/guard.js"
import { Hop, type PreparedCredential } from "../state/Hop.js"
import { scopeOf } from "./scope.js"
import { causeBehind } from "../../rules/auth/TokenFailure.js"

const NONE: ReadonlyArray<never> = []

const credentialsError = (request: CallRequest, error: unknown): HttpError => {
  const description = `its credentials could not be obtained: ${shownFailure(request, error)}`
  const transient = (isCallError(error) && error._tag !== "HttpError") || (isRecord(error) && error.transient === true)
  return causedBy(request, causeBehind(error), httpError(request, { _tag: "Credentials", description }, transient))
}

const consult = <A>(request: CallRequest, question: () => Effect.Effect<A, unknown>): Effect.Effect<A, CallError> =>
  ask(request, "credentials", question, (answer) =>
    Effect.mapError(withoutOptions(answer, currentFiber()), (error) => credentialsError(request, error))
  )

const hasCookie = ({ headers }: CallRequest, name: string): boolean =>
  headers.cookie?.split(/; */).some((pair) => pair.startsWith(`${name}=`)) === true

/** The innermost credential of each kind for this origin, the outermost kind first. */
const select = (all: ReadonlyArray<Scoped<Credential>>, request: CallRequest, origin: string): Array<Credential> => {
  const byKind = new Map<string, Credential>()
  for (const { origins, value } of all) {
    if (origins?.includes(origin) !== true) continue
    const isHeader = value.kind.startsWith("header:")
    const kind = isHeader ? value.kind.toLowerCase() : value.kind
    byKind.delete(kind)
    const isOutranked = isHeader
      ? Object.hasOwn(request.headers, kind.slice("header:".length))
      : kind.startsWith("cookie:") && hasCookie(request, kind.slice("cookie:".length))
    if (!isOutranked) byKind.set(kind, value)
  }
  return [...byKind.values()]
}

const prepareAll = (
  request: CallRequest,
  credentials: ReadonlyArray<Credential>,
  done: ReadonlyArray<PreparedCredential> = NONE
): Effect.Effect<ReadonlyArray<PreparedCredential>, CallError> => {
  const credential = credentials[done.length]
  if (credential === undefined) return Effect.succeed(done)
  return flatMapNow(
    consult(request, () => credential.prepare(request, callOf(request).dispatcher.send)),
    ({ token, identity }) => prepareAll(request, credentials, [...done, { credential, token, identity }])
  )
}

/** Starts a hop: finds its credentials, and with them who is calling. */
export const prepareCredentials =
  (services: Services, routes: RouteTable): Stage<CallRequest, HopRequest> =>
  (next) => {
    let latest = { parts: NONE as ReadonlyArray<unknown>, identity: "" }
    // It is the key of several tables, and a string that they have met before needs no hashing.
    const identityOf = (parts: ReadonlyArray<unknown>): string => {
      const isSame = parts.length === latest.parts.length && parts.every((part, at) => part === latest.parts[at])
      if (!isSame) latest = { parts, identity: JSON.stringify(parts) }
      return latest.identity
    }

    const start = (request: CallRequest, origin: string, credentials: ReadonlyArray<PreparedCredential>): Outcome => {
      const { authorization, cookie } = request.headers
      const isAnonymous =
        credentials.length === 0 && !services.jar && authorization === undefined && cookie === undefined
      const identity = isAnonymous
        ? ""
        : identityOf([authorization, cookie, services.jar?.identity, ...credentials.map((each) => each.identity)])
      return refusingBadInput(request, () =>
        next(
          onHop(
            request,
            callOf(request),
            new Hop(
              request.url,
              origin,
              scopeOf(request, origin, routes, services.platform.digest),
              credentials,
              identity
            )
          )
        )
      )
    }

    return (request) => {
      const origin = originOf(request.url)
      const own = callOf(request).settings.credentials
      if (own.length === 0 && services.credentials.length === 0) return start(request, origin, NONE)
      const selected = select(
        own.length === 0 ? services.credentials : [...services.credentials, ...own],
        request,
        origin
      )
      return flatMapNow(prepareAll(request, selected), (credentials) => start(request, origin, credentials))
    }
  }

/** Shows a 401 to the credentials, and sends the request once more if one of them can do better. */
export const challenge: Stage<HopRequest> = (next) => (request) => {
  const { call, hop } = stateOf(request)
  if (hop.wasChallenged || !hop.credentials.some(({ credential }) => "challenge" in credential)) return next(request)
  return Effect.flatMap(next(request), (response) => {
    if (response.status !== 401) return Effect.succeed(response)
    return Effect.gen(function* () {
      const answers = yield* Effect.forEach(hop.credentials, ({ credential, token }) =>
        consult(
          request,
          () => credential.challenge?.(response, token, request, call.dispatcher.send) ?? Effect.succeed(false)
        )
      )
      if (!answers.includes(true) || !call.canReplay(request.body)) return response
      response.notes.open?.source.cancel()
      hop.wasChallenged = true
      hop.credentials = yield* prepareAll(
        request,
        hop.credentials.map(({ credential }) => credential)
      )
      return yield* next(request)
    })
  })
}

/** Signs an attempt as it is sent, so that no signature ages in a queue. */
export const sign: Stage<AttemptRequest> = (next) => {
  const signFrom = (request: AttemptRequest, position: number): Outcome => {
    const { call, hop } = stateOf(request)
    const prepared = hop.credentials[position]
    // A middleware may have sent the attempt elsewhere since the credentials were chosen.
    if (prepared === undefined || (request.url !== hop.url && originOf(request.url) !== hop.origin))
      return next(request)
    const { credential, token } = prepared
    const outcome = flatMapNow(
      consult(request, () => credential.sign(request, token, call.dispatcher.send)),
      (signed) => passOn(signed, (checked: AttemptRequest) => signFrom(checked, position + 1))
    )
    if (!("observe" in credential)) return outcome
    return Effect.tap(outcome, (response) => Effect.sync(() => credential.observe?.(response, request)))
  }
  return (request) => signFrom((stateOf(request).attempt.unsigned = request), 0)
}
