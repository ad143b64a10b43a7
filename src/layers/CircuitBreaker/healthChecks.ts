import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import * as Runtime from "effect/Runtime"
import type * as Scope from "effect/Scope"
import { interrupt } from "../../runtime/fiber.js"
import { InputError } from "../../rules/InputError.js"
import * as read from "../../options/read.js"
import type { Applicant } from "../../services/CircuitBreaker.js"
import { runtimeOutsideCall } from "../../internal/withoutCall.js"
import { outliveRequest } from "../../runtime/workers.js"

/** A request that finds out whether a backend has recovered, so that no caller has to. */
export interface HealthCheck {
  /**
   * A path such as `/healthz`, which is requested from the backend that failed, or a function from its origin to a URL.
   */
  readonly url: string | ((backend: string) => string | undefined)
  /** The time between checks, and the timeout of each. Default: 1 s. */
  readonly interval?: DurationInput | undefined
}

export interface CheckedHealth {
  readonly urlOf: (backend: string) => string | undefined
  readonly intervalMs: number
}

const healthFields = read.fields({
  url: (value, name): CheckedHealth["urlOf"] => {
    if (typeof value === "function") return value as CheckedHealth["urlOf"]
    const url = read.text(value, name)
    if (url.startsWith("/")) return (backend) => backend + url
    if (!URL.canParse(url)) throw new InputError(`option "${name}" must be a path that starts with "/", or a URL`)
    // One upstream's health says nothing of another's.
    return (backend) => (backend === new URL(url).origin ? url : undefined)
  },
  interval: read.finiteDuration
})

export const healthReader: read.Reader<CheckedHealth> = (value, name) => {
  const { url, interval = 1000 } = healthFields(value, name)
  return { urlOf: read.required(url, `${name}.url`), intervalMs: interval }
}

export interface HealthChecks {
  /** Asks until the backend is well, the check is no longer wanted, or the applicant's client has closed. One runs per owner. */
  start(owner: object, applicant: Applicant, isWanted: () => boolean, onHealthy: () => void): void
  stop(owner: object): void
}

export const makeHealthChecks = ({
  urlOf,
  intervalMs
}: CheckedHealth): Effect.Effect<HealthChecks, never, Scope.Scope> =>
  Effect.gen(function* () {
    const fork = Runtime.runFork(yield* runtimeOutsideCall)
    const running = new Map<object, Fiber.RuntimeFiber<void>>()
    let isClosed = false
    const stop = (owner: object): void => {
      interrupt(running.get(owner))
      running.delete(owner)
    }
    yield* Effect.addFinalizer(() =>
      Effect.sync(() => {
        isClosed = true
        for (const owner of running.keys()) stop(owner)
      })
    )

    const start: HealthChecks["start"] = (owner, { backend, send }, isWanted, onHealthy) => {
      if (isClosed || running.has(owner)) return
      // `urlOf` may be the user's, so it runs here, where a throw cannot reach the attempt that is settling.
      const checking = Effect.gen(function* () {
        const url = urlOf(backend)
        if (url === undefined) return
        yield* Effect.sleep(intervalMs)
        while (isWanted()) {
          const result = yield* Effect.either(send("GET", url, { timeout: intervalMs, retry: false, limits: false }))
          if (result._tag === "Right") {
            if (isWanted()) onHealthy()
            return
          }
          if (result.left._tag === "HttpError" && result.left.reason._tag === "Closed") return
          yield* Effect.sleep(intervalMs)
        }
      })
      const reported = Effect.catchAllDefect(checking, (defect) =>
        Effect.logWarning("effect-courier: a circuit breaker's health check could not run", defect)
      )
      const fiber = outliveRequest(fork(Effect.interruptible(reported)))
      running.set(owner, fiber)
      fiber.addObserver(() => {
        if (running.get(owner) === fiber) running.delete(owner)
      })
    }
    return { start, stop }
  })
