import { InputError, kindOf } from "../../rules/InputError.js"
import { segmentsOf } from "../../rules/routes/pathIds.js"
import type { RouteTable } from "../../rules/routes/RouteTable.js"
import type { PolicyKey } from "../../schemas/Options.js"
import { callOf } from "../../schemas/HttpRequest.js"
import { type CallRequest } from "../state/RequestState.js"
import type { PolicyScope } from "../state/Hop.js"

type Digest = (text: string) => string

const keyFor = (request: CallRequest, key: PolicyKey | undefined, name: string, digest: Digest): string | undefined => {
  if (typeof key !== "function") return key
  const given: unknown = key(request)
  if (given === undefined) return undefined
  if (typeof given !== "string" || given === "") {
    throw new InputError(`option "${name}" must return a string that is not empty, or undefined, not ${kindOf(given)}`)
  }
  // `http.state` shows the key, which may well have been taken from a credential.
  const masked = callOf(request).redactor.credentials(given)
  return masked === given ? given : `${masked} ${digest(given).slice(0, 16)}`
}

/** What the policies keep this request's state under. Throws an `InputError` if a key function gives no key. */
export const scopeOf = (request: CallRequest, origin: string, routes: RouteTable, digest: Digest): PolicyScope => {
  const { settings, template, redactor } = callOf(request)
  const path = request.url.pathname
  // A redirect or a middleware may have led away from the template.
  const pattern = template?.path === path ? template.text : undefined
  const { route, routeKey } = routes.nameOf(origin, request.method, segmentsOf(path, pattern, redactor.told().secrets))
  return {
    route,
    routeKey,
    breakerKey: settings.breaker.isOn ? keyFor(request, settings.breaker.key, "breaker.key", digest) : undefined,
    limitsKey: settings.limits.isOn ? keyFor(request, settings.limits.key, "limits.key", digest) : undefined
  }
}
