import { readAnnouncement } from "../../rules/announcement.js"
import { Quota } from "../../rules/Quota.js"
import { RecentMap } from "../../rules/RecentMap.js"
import { TripKey } from "../../schemas/HttpRequest.js"
import { NotesKey } from "../../schemas/ResponseValue.js"
import { waitAskedBy } from "../runtime/failures.js"
import type { AttemptRequest } from "../runtime/Trip.js"
import type { RateQueues } from "./RateQueues.js"

/** Up to twice as many callers are remembered, besides those that are active. */
const QUOTAS_KEPT = 10_000

export interface KeyedQuota {
  /** Free of secrets. */
  readonly key: string
  readonly quota: Quota
}

const certainMs = (quota: Quota, now: number): number => {
  const hold = quota.hold(now)
  return hold?.isCertain ? hold.ms : 0
}

/** What servers have announced, per origin and caller. */
export class Quotas {
  readonly #queues: RateQueues
  readonly #digest: (text: string) => string
  readonly #quotas = new RecentMap<KeyedQuota>(
    QUOTAS_KEPT,
    ({ key, quota }) => quota.inFlight + this.#queues.size(key) > 0
  )

  constructor(queues: RateQueues, digest: (text: string) => string) {
    this.#queues = queues
    this.#digest = digest
  }

  of(request: AttemptRequest): KeyedQuota {
    const { call, hop } = request[TripKey]
    const name = call.settings.limits.key ?? hop.origin
    return this.#quotas.obtain(hop.identity === "" ? name : name + hop.identity, () => ({
      key: hop.identity === "" ? name : `${name} ${this.#digest(hop.identity).slice(0, 16)}`,
      quota: new Quota()
    }))
  }

  all(): ReadonlyArray<KeyedQuota> {
    return this.#quotas.entries().map(([, keyed]) => keyed)
  }

  /** Lets the attempt leave, and learns from its response. */
  take(request: AttemptRequest, { key, quota }: KeyedQuota, leavesAt: number): void {
    const { call, attempt } = request[TripKey]
    const ticket = quota.take(leavesAt)
    attempt.onSettled(({ response, now }) => {
      const heldBefore = certainMs(quota, now)
      // A response that a cache on the way has kept tells of an earlier time, or of another caller.
      const isNews = response !== undefined && !(Number(response.headers.age) > 0)
      let news = isNews ? readAnnouncement(response.headers, () => call.wallTime()) : undefined
      if (response?.[NotesKey].verdict === "throttled") {
        const askedMs = waitAskedBy(request, response)
        if (askedMs !== undefined) news = { remaining: 0, resetMs: askedMs }
        if (news && !news.remaining) quota.pause(news.resetMs, now)
      }
      quota.settle(ticket, attempt.mayBeSent, news, now)
      // Those who cannot outwait a new pause should fail now. One that only grows by a moment changes little.
      const held = certainMs(quota, now)
      if (held > 0 && (heldBefore === 0 || held > heldBefore + 1000)) this.#queues.wakeAll(key)
      else this.#queues.wakeFirst(key)
    })
  }
}
