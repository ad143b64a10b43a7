import * as Effect from "effect/Effect"
import { readAnnouncement } from "../../rules/announcement.js"
import { Quota } from "../../rules/Quota.js"
import { RecentMap } from "../../rules/RecentMap.js"
import { TripKey } from "../../schemas/HttpRequest.js"
import { NotesKey } from "../../schemas/ResponseValue.js"
import type { HttpRateLimiterService } from "../../services/HttpRateLimiter.js"
import { waitAskedBy } from "../runtime/failures.js"
import { forkFrom } from "../runtime/fork.js"
import type { AttemptRequest } from "../runtime/Trip.js"
import type { RateQueues } from "./RateQueues.js"

/** Up to twice as many callers are remembered, besides those that are active, and as many again that must wait. */
const QUOTAS_KEPT = 10_000

export interface KeyedQuota {
  /** Free of secrets. */
  readonly key: string
  readonly quota: Quota
}

/** What servers have announced, per origin and caller. */
export class Quotas {
  readonly #queues: RateQueues
  readonly #digest: (text: string) => string
  readonly #sharers: ReadonlyArray<HttpRateLimiterService>
  readonly #quotas = new RecentMap<KeyedQuota>(
    QUOTAS_KEPT,
    ({ key, quota }) => quota.inFlight + this.#queues.size(key) > 0
  )
  /** Kept apart, so that a crowd of other callers cannot make the client forget a pause. */
  readonly #paused = new RecentMap<KeyedQuota>(QUOTAS_KEPT)
  /** Most clients have one identity, which is then hashed once. */
  #latest = { identity: "", suffix: "" }

  constructor(queues: RateQueues, digest: (text: string) => string, sharers: ReadonlyArray<HttpRateLimiterService>) {
    this.#sharers = sharers
    this.#queues = queues
    this.#digest = digest
  }

  of(request: AttemptRequest): KeyedQuota {
    const { hop } = request[TripKey]
    const { identity } = hop
    if (identity !== this.#latest.identity) {
      this.#latest = { identity, suffix: identity === "" ? "" : ` ${this.#digest(identity).slice(0, 16)}` }
    }
    const key = (hop.scope.limitsKey ?? hop.origin) + this.#latest.suffix
    return this.#quotas.obtain(key, () => this.#paused.peek(key) ?? { key, quota: new Quota() })
  }

  all(): ReadonlyArray<KeyedQuota> {
    return [...new Map([...this.#paused.entries(), ...this.#quotas.entries()]).values()]
  }

  /** Obeys a pause that another process was told of. */
  pause(request: AttemptRequest, ms: number, now: number): void {
    const keyed = this.of(request)
    keyed.quota.pause(ms, now)
    this.#remember(keyed, now)
  }

  /** Lets the attempt leave, and learns from its response. */
  take(request: AttemptRequest, keyed: KeyedQuota, leavesAt: number): void {
    const { key, quota } = keyed
    const { call, attempt } = request[TripKey]
    const ticket = quota.take(leavesAt)
    attempt.onSettled(({ response, now }) => {
      // A response that a cache on the way has kept tells of an earlier time, or of another caller.
      const isNews = response !== undefined && !(Number(response.headers.age) > 0)
      let news = isNews ? readAnnouncement(response.headers, () => call.wallTime()) : undefined
      if (isNews && response[NotesKey].verdict === "throttled") {
        const askedMs = waitAskedBy(request, response)
        if (askedMs !== undefined) news = { remaining: 0, resetMs: askedMs }
        if (news && !news.remaining) quota.pause(news.resetMs, now)
      }
      quota.settle(ticket, attempt.mayBeSent, news, now)
      const pauseMs = this.#remember(keyed, now)
      if (pauseMs > 0 && news !== undefined) {
        for (const limiter of this.#sharers)
          forkFrom(
            call.fiber,
            Effect.suspend(() => limiter.pause?.(key, pauseMs) ?? Effect.void)
          )
      }
      this.#queues.wakeFirst(key)
    })
  }

  /** Keeps a quota that is paused, and gives the length of the pause. */
  #remember(keyed: KeyedQuota, now: number): number {
    const hold = keyed.quota.hold(now)
    if (!hold?.isCertain) return 0
    this.#paused.set(keyed.key, keyed)
    // Those who cannot outwait the pause fail now.
    this.#queues.wakeDueBy(keyed.key, now + hold.ms)
    return hold.ms
  }
}
