import * as Effect from "effect/Effect"
import { CircuitOpen, TimeoutError } from "../../schemas/errors.js"
import { stateOf } from "../../schemas/HttpRequest.js"
import { BREAKER_ACTIVITY } from "../attempt/breaker.js"
import type { Handler, HopRequest, Outcome, Stage } from "../state/RequestState.js"
import { park, sleep } from "../waiting/wait.js"
import type { Hop } from "../state/Hop.js"
import { inThisRequest } from "../../runtime/workers.js"

/** A health check or another process may close a breaker long before its next probe. */
const LONGEST_POLL_MS = 1000

interface Waiter {
  /** Present while it is asleep. It asks again at once, or after its interval. */
  wake: ((isUrgent: boolean) => void) | undefined
}

/** Whether a refusal is final and immediate. */
export const refusesAtOnce = (request: HopRequest): boolean => {
  const { call, hop } = stateOf(request)
  const { breaker, retry } = call.settings
  return !breaker.isOn || !(breaker.wait ?? (retry.isOn && !hop.hasFallback))
}

/** What the breaker said, if this failure is its refusal and not, say, that of a call which a middleware made. */
export const refusalIn = (request: HopRequest, error: unknown): Hop["refusal"] =>
  error instanceof CircuitOpen ? stateOf(request).hop.refusal : undefined

/** Calls that wait for the same verdict. Only the first asks again, and when it has its answer the next does. */
class Queues {
  readonly #queues = new Map<string, Set<Waiter>>()

  /** Gives whether it is the first. */
  join(key: string, waiter: Waiter): boolean {
    const queue = this.#queues.get(key) ?? new Set()
    this.#queues.set(key, queue.add(waiter))
    return this.#firstOf(key) === waiter
  }

  /** The next only starts its interval, or waiters that are refused after all would wake each other without end. */
  leave(key: string, waiter: Waiter): void {
    const queue = this.#queues.get(key)
    const wasFirst = this.#firstOf(key) === waiter
    queue?.delete(waiter)
    if (queue?.size === 0) this.#queues.delete(key)
    else if (wasFirst) this.#firstOf(key)?.wake?.(false)
  }

  wakeFirst(key: string): void {
    this.#firstOf(key)?.wake?.(true)
  }

  #firstOf(key: string): Waiter | undefined {
    return this.#queues.get(key)?.values().next().value
  }
}

const waitAndAskAgain = (queues: Queues, request: HopRequest, next: Handler<HopRequest>, first: unknown): Outcome => {
  const { call, hop } = stateOf(request)
  // A refusal holds no permit, so without waiting a whole backlog would be refused at once.
  const isPatient = call.settings.breaker.wait ?? hop.wasQueued
  let key = ""
  const waiter: Waiter = { wake: undefined }
  const leave = (): void => queues.leave(key, waiter)

  const takeTurn = (pollMs: number): Effect.Effect<void, unknown> =>
    park(
      request,
      BREAKER_ACTIVITY,
      (wake) => {
        const startInterval = inThisRequest(() => {
          if (waiter.wake === onWake) wake.after(pollMs)
        })
        const onWake = (isUrgent: boolean): void => (isUrgent ? wake.now() : startInterval())
        waiter.wake = onWake
        if (queues.join(key, waiter)) wake.after(pollMs)
      },
      () => (waiter.wake = undefined)
    )

  const onFailure = (error: unknown): Outcome => {
    const refusal = refusalIn(request, error)
    if (refusal === undefined) return Effect.fail(error)
    const pollMs = refusal.waitMs ?? (isPatient ? LONGEST_POLL_MS : undefined)
    // Time that runs out here is the breaker's doing, so the call fails as refused.
    const asRefused = (failure: unknown): Outcome => Effect.fail(failure instanceof TimeoutError ? error : failure)
    if (pollMs === undefined) {
      leave()
      queues.wakeFirst(key)
      // Where calls end by their deadline, a service runs as steady a number of them as a batch does.
      const { batchPauseMs = Infinity } = refusal
      const pauseMs = batchPauseMs < call.limitMs / 2 ? batchPauseMs : refusal.pauseMs
      return Effect.matchEffect(sleep(request, BREAKER_ACTIVITY, pauseMs), {
        onFailure: asRefused,
        onSuccess: () => Effect.fail(error)
      })
    }
    // A patient call must not hold up those behind it that will give up sooner.
    const queue = `${String(isPatient)} ${refusal.judge}`
    if (queue !== key) leave()
    key = queue
    return Effect.matchEffect(takeTurn(Math.max(1, Math.min(pollMs, refusal.retryInMs))), {
      onFailure: asRefused,
      onSuccess: () => {
        if (call.now() >= call.deadlineOf(request)) return Effect.fail(error)
        hop.refusal = undefined
        return Effect.catchAll(next(request), onFailure)
      }
    })
  }

  return Effect.ensuring(
    Effect.suspend(() => {
      hop.waiter = { onChecked: leave, onAdmitted: () => queues.wakeFirst(key) }
      return onFailure(first)
    }),
    Effect.sync(() => {
      hop.waiter = undefined
      leave()
      // If this call was the probe, the verdict is in.
      if (hop.refusal === undefined) queues.wakeFirst(key)
    })
  )
}

/** Holds a refused call while the breaker's verdict is worth waiting for. It holds no permit and spends no attempt. */
export const waitForBreaker = (): Stage<HopRequest> => {
  const queues = new Queues()
  return (next) => (request) => {
    stateOf(request).hop.refusal = undefined
    if (refusesAtOnce(request)) return next(request)
    return Effect.catchAll(next(request), (error) =>
      refusalIn(request, error) ? waitAndAskAgain(queues, request, next, error) : Effect.fail(error)
    )
  }
}
