import { RequestValue, TripKey } from "../../schemas/HttpRequest.js"
import { DEFAULT_SETTINGS, type Settings } from "../../schemas/settings/Settings.js"
import { Call, type Route } from "./Call.js"
import type { Hop, HopRequest } from "./Trip.js"

/** The request in a call of its own, which nobody waits for and which therefore always has a deadline. */
export const detach = (request: HopRequest, changes?: Partial<Settings>, route?: Route, hop?: Hop): HopRequest => {
  const { call: parent, hop: own } = request[TripKey]
  const { timeout } = parent.settings
  const total = timeout.total === Infinity ? DEFAULT_SETTINGS.timeout.total : timeout.total
  const settings = { ...parent.settings, ...changes, timeout: { ...timeout, total } }
  const call = new Call(settings, route ?? parent.route, parent.timer, parent.fiber, false)
  Object.assign(call, { traced: parent.traced, requestId: parent.requestId })
  call.redactor.learnFrom(parent.redactor)
  const detached = new RequestValue(request, { call, hop: hop ?? { ...own } })
  detached.deadline = call.deadline
  return detached
}
