// The Bulkhead has a Lane for each backend, which an AdaptiveLimit or a route's Silence may narrow. An attempt with a
// permit goes on to RateLimits, which checks a Claim for each fixed rate and the Quotas that servers have announced,
// and gives it a Place in the RateQueues if it must wait.
import * as Effect from "effect/Effect"
import { constVoid } from "effect/Function"
import { Heap } from "../../rules/collections/Heap.js"
import { RecentMap } from "../../rules/collections/RecentMap.js"
import type { BackendState } from "../../schemas/ClientState.js"
import type { CallError, HttpError } from "../../schemas/errors.js"
import type { ConcurrencySettings } from "../../options/clientSettings.js"
import { stateOf } from "../../schemas/HttpRequest.js"
import { httpError } from "../failures.js"
import type { AttemptRequest, Stage } from "../state/RequestState.js"
import { ORIGINS_KEPT } from "../state/Upstreams.js"
import { wait } from "../waiting/wait.js"
import { goesFirst, Lane, type Waiter } from "./Lane.js"
import { shedWhenLate } from "./shedding.js"

const overloaded = (request: AttemptRequest, description: string): Effect.Effect<never, HttpError> =>
  Effect.fail(httpError(request, { _tag: "Overloaded", description }, true))

/** Bounds the attempts in flight, in all and per backend, so that one slow upstream cannot take every socket. */
export class Bulkhead {
  readonly #settings: ConcurrencySettings
  readonly #lanes = new RecentMap<Lane>(ORIGINS_KEPT, (lane) => lane.held > 0 || lane.queue.size > 0)
  /** The lanes whose first waiter lacks only a permit of the overall limit. */
  readonly #ready = new Heap<Lane>(
    (a, b) => !b.queue.first || (!!a.queue.first && goesFirst(a.queue.first, b.queue.first))
  )
  #held = 0
  #queued = 0
  #order = 0

  constructor(settings: ConcurrencySettings) {
    this.#settings = settings
  }

  readonly stage: Stage<AttemptRequest> = (next) => (request) => {
    const entering = this.#enter(request, stateOf(request).attempt.startedAt)
    return entering ? Effect.flatMap(entering, () => next(request)) : next(request)
  }

  state(now: number): ReadonlyArray<BackendState> {
    const backends = new Map<string, BackendState>()
    for (const [, lane] of this.#lanes.entries()) {
      const { inFlight = 0, queued = 0, limit = this.#settings.limit } = backends.get(lane.backend) ?? {}
      backends.set(lane.backend, {
        origin: lane.backend,
        inFlight: inFlight + lane.held,
        queued: queued + lane.queue.size,
        limit: Math.min(limit, lane.limit(now))
      })
    }
    return [...backends.values()]
  }

  /** Forgets what was learnt about the backends that are idle. */
  reset(): void {
    for (const [key, lane] of this.#lanes.entries()) if (lane.held + lane.queue.size === 0) this.#lanes.delete(key)
  }

  /** Takes a permit. Gives the wait for one, if none is free. */
  #enter(request: AttemptRequest, now: number): Effect.Effect<void, CallError> | undefined {
    const { hop, attempt } = stateOf(request)
    const { perOrigin } = this.#settings
    const key = perOrigin === undefined ? hop.routeKeyAt(attempt.backend) : attempt.backend
    const lane = this.#lanes.obtain(key, () => new Lane(attempt.backend, perOrigin))
    if (lane.queue.size === 0 && this.#held < this.#settings.limit && lane.hasRoom(now)) {
      this.#grant(lane, request)
      return undefined
    }
    return attempt.isHedge
      ? overloaded(request, "too many calls are in flight for a hedge")
      : this.#queue(lane, request, now)
  }

  #grant(lane: Lane, request: AttemptRequest): void {
    const { call, attempt } = stateOf(request)
    let inFlight = 0
    let isHeld = true
    const release = (): void => {
      if (!isHeld) return
      isHeld = false
      lane.held--
      this.#held--
      if (this.#queued > 0) this.#advance(lane, call.now())
    }
    lane.held++
    lane.preparing++
    this.#held++
    attempt.onDispatch((now) => {
      lane.departed(now)
      inFlight = lane.held - lane.preparing
    })
    attempt.onSettled((result) => {
      if (!isHeld) return
      if (attempt.dispatchedAt === undefined) lane.preparing--
      else lane.settled(result, inFlight)
      // The limit may have risen, and a stream keeps its permit for long after this.
      if (this.#queued > 0) this.#advance(lane, result.now)
    })
    attempt.onEnd(release)
    if (call.settings.limits.own.length === 0) return
    attempt.withoutPermit = (waiting) => {
      lane.preparing--
      release()
      return Effect.flatMap(waiting, () => this.#enter(request, call.now()) ?? Effect.void)
    }
  }

  #queue(lane: Lane, request: AttemptRequest, since: number): Effect.Effect<void, CallError> {
    const { call, attempt } = stateOf(request)
    return wait<undefined, HttpError>(request, "a place in the bulkhead", (done) => {
      // Checked in the step that takes the place, as the fiber may have yielded since it found no room.
      const { queue } = this.#settings
      if (this.#queued >= queue) {
        done(overloaded(request, `too many calls are in flight, and the queue of ${String(queue)} is full`))
        return constVoid
      }
      const leave = (): void => {
        stopShedding()
        if (waiter.slot === -1) return
        this.#ready.remove(lane)
        lane.queue.remove(waiter)
        this.#queued--
        this.#rank(lane, call.now())
      }
      const waiter: Waiter = {
        slot: -1,
        priority: call.settings.priority,
        order: this.#order++,
        admit: () => {
          lane.admitted++
          attempt.queuedMs = (attempt.queuedMs ?? 0) + call.now() - since
          this.#grant(lane, request)
          leave()
          done(Effect.succeed(undefined))
        }
      }
      if (call.attempts === 0) lane.joined++
      const stopShedding = shedWhenLate(lane, request, () => {
        leave()
        done(overloaded(request, "the backend is at its capacity, and the call would not have finished in time"))
      })
      lane.queue.put(waiter)
      this.#queued++
      this.#advance(lane, call.now())
      return leave
    })
  }

  #rank(lane: Lane, now: number): void {
    if (lane.queue.size > 0 && lane.hasRoom(now)) this.#ready.put(lane)
    else this.#ready.remove(lane)
  }

  #advance(changed: Lane, now: number): void {
    this.#rank(changed, now)
    for (let lane = this.#ready.first; lane && this.#held < this.#settings.limit; lane = this.#ready.first) {
      if (lane.hasRoom(now)) lane.queue.first?.admit()
      else this.#ready.remove(lane)
    }
  }
}
