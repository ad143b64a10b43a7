import * as Effect from "effect/Effect"
import type { Handler as PublicHandler } from "../schemas/Options.js"
import { withServices } from "../internal/withServices.js"
import { callOf, type HttpRequest } from "../schemas/HttpRequest.js"
import type { MiddlewareUse } from "../options/handling.js"
import { adopt, exposed, passOn } from "./foreign.js"
import { type CallRequest, type Outcome, type Stage } from "./state/RequestState.js"
import { guard } from "./waiting/guard.js"

type Applied = PublicHandler<unknown, unknown>

/** An effect that `next` gave, and the request that it is for. */
interface Passed {
  readonly request: HttpRequest
  readonly outcome: Outcome
}

const WRAPS_STAGES = { wrapsStages: true }

/**
 * Runs the users' middleware of one slot, the outermost first. One that only changes the request gives back the very
 * effect that it got from `next`. That holds no code of its own, so the guard starts at the first that does more.
 */
export const middleware =
  <Request extends CallRequest>(slot: "middleware" | "attemptMiddleware"): Stage<Request> =>
  (next) => {
    const applied = new WeakMap<MiddlewareUse, Applied>()
    /** Set only while a middleware's function runs. */
    let passed: Array<Passed> | undefined

    // What follows a middleware differs from call to call, so its `next` looks that up in the request.
    const after = (use: MiddlewareUse, request: Request, isGuarded: boolean): Outcome =>
      run(request, callOf(request).settings[slot].indexOf(use) + 1, isGuarded)

    const apply = (use: MiddlewareUse): Applied => {
      const rest = exposed((request: Request) => after(use, request, true))
      const noting = (request: HttpRequest): Outcome => {
        const outcome = rest(request)
        passed?.push({ request, outcome })
        return outcome
      }
      const handler = use.middleware(noting as PublicHandler)
      applied.set(use, handler)
      return handler
    }

    const run = (request: Request, position: number, isGuarded: boolean): Outcome => {
      const use = callOf(request).settings[slot][position]
      if (use === undefined) return next(request)
      const noted: Array<Passed> = (passed = [])
      let given: ReturnType<Applied>
      try {
        given = (applied.get(use) ?? apply(use))(request)
      } catch (thrown) {
        return Effect.die(thrown)
      } finally {
        passed = undefined
      }
      const [first] = noted
      if (first && first.outcome === given)
        return passOn(first.request, (changed: Request) => after(use, changed, isGuarded))
      const adopted = Effect.flatMap(given, (response) => Effect.succeed(adopt(request, response)))
      const handled = use.context === undefined ? (adopted as Outcome) : withServices(adopted, use.context)
      return isGuarded ? handled : guard(request, "a middleware", handled, WRAPS_STAGES)
    }

    return (request) => run(request, 0, false)
  }
