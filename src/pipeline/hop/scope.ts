import { InputError, kindOf } from "../../rules/InputError.js"
import { routeKey } from "../../rules/routeKey.js"
import type { RouteTable } from "../../rules/RouteTable.js"
import type { PolicyKey } from "../../schemas/Options.js"
import { callOf, type CallRequest, type PolicyScope } from "../runtime/Trip.js"

const keyFor = (request: CallRequest, key: PolicyKey | undefined, name: string): string | undefined => {
  const given: unknown = typeof key === "function" ? key(request) : key
  if (given === undefined || (typeof given === "string" && given !== "")) return given
  throw new InputError(`option "${name}" must give a string that is not empty, or undefined, not ${kindOf(given)}`)
}

/** What the policies keep this request's state under. Throws an `InputError` if a key function gives no key. */
export const scopeOf = (request: CallRequest, origin: string, routes: RouteTable): PolicyScope => {
  const { settings, template, redactor } = callOf(request)
  const path = request.url.pathname
  // A redirect or a middleware may have led away from the template.
  const pattern = template?.path === path ? template.text : undefined
  return {
    route: routes.learn(origin, routeKey(request.method, path, pattern, redactor.told().secrets)),
    breakerKey: settings.breaker.isOn ? keyFor(request, settings.breaker.key, "breaker.key") : undefined,
    limitsKey: settings.limits.isOn ? keyFor(request, settings.limits.key, "limits.key") : undefined
  }
}
