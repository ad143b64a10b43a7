import * as Effect from "effect/Effect"
import { filterHeaders } from "../../rules/http/headers.js"
import { EMPTY_BODY } from "../../schemas/Body.js"
import { mapSettings } from "../../options/Settings.js"
import type { Push } from "../../services/Transport.js"
import { callOf, stateOf } from "../../schemas/HttpRequest.js"
import { callerHeaders } from "../cache/Entries.js"
import { detach } from "../state/detach.js"
import { type Handler, type HopRequest, type Stage } from "../state/RequestState.js"

/** A push goes through the stages as a call of its own, whose transport already has the answer. */
const accept = (parent: HopRequest, next: Handler<HopRequest>, push: Push): void => {
  const { call, hop } = stateOf(parent)
  const { settings } = call
  const own = mapSettings(({ pushed }, name) => (pushed === "inherited" ? settings[name] : pushed(settings[name])))
  // An `attemptMiddleware` may have said who is calling, which the cache's key cannot know of.
  const cache = settings.attemptMiddleware.length > 0 ? { ...own.cache, mode: "no-store" as const } : own.cache
  const request = detach(
    parent,
    { ...own, cache },
    { ...call.dispatcher, transport: push.transport },
    hop.copy({ url: push.url, wasChallenged: true })
  )
  // Whose it is, the parent says, and not the server.
  const [ours, theirs] = [callerHeaders(call, parent.headers), callerHeaders(call, push.headers)]
  const headers = {
    ...filterHeaders(push.headers, (name) => !theirs.includes(name) && name !== "host"),
    ...filterHeaders(parent.headers, (name) => ours.includes(name))
  }
  Object.assign(request, { method: "GET", url: push.url, headers, body: EMPTY_BODY })
  const received = Effect.map(
    Effect.suspend(() => next(request)),
    (response) => callOf(request).notify("onPush", push.onResponse, response)
  )
  call.fork(Effect.ignore(received)).addObserver(push.onEnd)
}

/** Lets the transport hand over what a server pushes with a request. */
export const pushes: Stage<HopRequest> = (next) => (request) => {
  const { call, hop } = stateOf(request)
  const secrets = callerHeaders(call, request.headers).map((name) => request.headers[name])
  hop.pushes = {
    origin: hop.origin,
    caller: JSON.stringify([hop.identity, secrets]),
    accept: (push) => accept(request, next, push)
  }
  return next(request)
}
