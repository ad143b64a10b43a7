import { stateOf } from "../../schemas/HttpRequest.js"
import { type AttemptRequest, type Stage, withHeader } from "../state/RequestState.js"

/** Tells the server how many milliseconds this attempt has left, now that it has passed every queue. */
export const sendDeadline: Stage<AttemptRequest> = (next) => (request) => {
  const { call, attempt } = stateOf(request)
  const header = call.settings.sendDeadline
  if (header === false) return next(request)
  const leftMs = Math.min(call.deadlineOf(request), attempt.deadline) - call.now()
  if (leftMs === Infinity) return next(request)
  call.spell(header.spelling)
  // Some servers read 0 as no limit.
  return next(withHeader(request, header.name, String(Math.max(1, Math.floor(leftMs)))))
}
