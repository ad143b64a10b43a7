import * as Hash from "effect/Hash"
import { headerValue } from "../../rules/http/headers.js"
import { InputError } from "../../rules/InputError.js"
import { HttpRequest } from "../../schemas/HttpRequest.js"
import type { Middleware } from "../../schemas/Options.js"
import * as read from "../../options/read.js"

/** When to switch to the next user agent. */
export interface Options {
  /** `"origin"` always sends a site the same user agent, for sites that tie cookies to it. Default: `"request"`. */
  readonly per?: "request" | "origin" | undefined
}

const readOptions = read.fields({ per: read.oneOf("request", "origin") })

/** Sends these `User-Agent` values in turn: one per call under `middleware`, one per attempt under `attemptMiddleware`. */
export const rotate = (agents: ReadonlyArray<string>, options: Options = {}): Middleware => {
  const values = read.list((each, name) => headerValue("user-agent", read.text(each, name)))(agents, "agents")
  if (values.length === 0) throw new InputError("UserAgent.rotate needs at least one agent")
  const { per } = readOptions(options, "options")
  let turn = 0
  return (next) => (request) => {
    const index = per === "origin" ? Hash.string(request.url.origin) >>> 0 : turn++
    return next(HttpRequest.setHeader(request, "user-agent", values[index % values.length]))
  }
}
