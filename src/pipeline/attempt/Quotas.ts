import type * as Effect from "effect/Effect"
import { readAnnouncement } from "../../rules/limits/announcement.js"
import { QuotaBook, type QuotaUpdate } from "../../rules/limits/QuotaBook.js"
import type { Answer, QuotaStatus, Target } from "../../rules/limits/quotaRecords.js"
import { callerMarks, channelIn, modelIn, readScope, type Split } from "../../rules/limits/quotaScope.js"
import { RecentMap } from "../../rules/collections/RecentMap.js"
import type { CallError } from "../../schemas/errors.js"
import { type ResponseValue } from "../../schemas/ResponseValue.js"
import type { HttpRateLimiterService, LimiterHints } from "../../services/HttpRateLimiterService.js"
import { callOf, stateOf } from "../../schemas/HttpRequest.js"
import { waitAskedBy } from "../failures.js"
import type { Call } from "../state/Call.js"
import { type AttemptRequest } from "../state/RequestState.js"
import { ask } from "../waiting/guard.js"
import { ACTIVITY } from "./claims.js"
import type { RateQueues } from "./RateQueues.js"

const HASHES_KEPT = 100

/** An attempt, as announced quotas see it. */
export class QuotaTarget implements Target {
  readonly caller: string
  /** The caller without its API keys and other secrets, as format 1 of a shared pause names it. */
  readonly account: string
  readonly route: string
  readonly request: AttemptRequest
  readonly #digest: (text: string) => string
  #model: string | undefined
  #path: string | undefined
  #url: string | undefined

  constructor(
    request: AttemptRequest,
    caller: string,
    account: string,
    route: string,
    digest: (text: string) => string
  ) {
    this.#digest = digest
    this.request = request
    this.caller = caller
    this.account = account
    this.route = route
  }

  get call(): Call {
    return callOf(this.request)
  }

  /** Asks a limiter, within the attempt's limits. */
  ask<A>(question: () => Effect.Effect<A>): Effect.Effect<A, CallError> {
    return ask(this.request, ACTIVITY, question)
  }

  path(): string {
    return (this.#path ??= this.#digest(this.request.url.pathname))
  }

  url(): string {
    const { url } = this.request
    return (this.#url ??= this.#digest(url.pathname + url.search).slice(0, 16))
  }

  part(split: Split): string {
    const { body, url } = this.request
    const part =
      split === "channel" ? channelIn(url.pathname) : (this.#model ??= body._tag === "Bytes" ? modelIn(body.bytes) : "")
    return callOf(this.request).redactor.isSecret(part) ? "" : part
  }
}

/** The way to other processes, if a limiter shares pauses with them. */
export interface SharedPauses {
  readonly innermost: HttpRateLimiterService
  tell(target: QuotaTarget, update: QuotaUpdate, now: number): void
  /** Takes in the pauses that other processes were told of. */
  hear(quotas: Quotas, queues: RateQueues, target: QuotaTarget, hints: LimiterHints): Effect.Effect<void, CallError>
}

const answerIn = (request: AttemptRequest, response: ResponseValue | undefined): Answer | undefined => {
  // A response that a cache on the way has kept tells of an earlier time, or of another caller.
  if (response === undefined || Number(response.headers.age) > 0) return undefined
  const { headers, status } = response
  const news = readAnnouncement(headers, () => callOf(request).wallTime())
  if (response.notes.verdict === "throttled")
    return { outcome: "throttled", news, scope: readScope(headers), askedMs: waitAskedBy(request, response) }
  const outcome = status < 400 ? "success" : status < 500 ? "served" : "failure"
  return { outcome, news, scope: news && readScope(headers), askedMs: undefined }
}

/** Applies what servers have announced to attempts, and wakes those who wait when it changes. */
export class Quotas {
  readonly book = new QuotaBook()
  readonly #queues: RateQueues
  readonly #digest: (text: string) => string
  readonly #shared: SharedPauses | undefined
  /** Most clients have few identities, which are then hashed once. */
  readonly #hashes = new RecentMap<string>(HASHES_KEPT)

  constructor(queues: RateQueues, digest: (text: string) => string, shared: SharedPauses | undefined) {
    this.#shared = shared
    this.#queues = queues
    this.#digest = digest
  }

  targetOf(request: AttemptRequest): QuotaTarget {
    const { call, hop } = stateOf(request)
    const { identity, origin, scope } = hop
    const { url, headers } = request
    const isKeyed = scope.limitsKey !== undefined
    const marks = callerMarks(headers, url, isKeyed ? "" : url.pathname, call.redactor.told().secrets)
    const name = scope.limitsKey ?? origin
    const account = this.#keyOf(name, identity)
    const caller = marks.length === 0 ? account : this.#keyOf(name, JSON.stringify([identity, marks]))
    return new QuotaTarget(request, caller, account, isKeyed ? "" : scope.route, this.#digest)
  }

  statusOf(target: QuotaTarget, now: number): QuotaStatus {
    const { request } = target
    return this.book.statusOf(target, callOf(request).deadlineOf(request) - now, now)
  }

  /** Lets the attempt leave, and learns from its response. */
  take(target: QuotaTarget, quotaStatus: QuotaStatus, leavesAt: number): void {
    const { request } = target
    const { attempt } = stateOf(request)
    const flight = this.book.take(quotaStatus, leavesAt)
    attempt.onSettled(({ response, now }) => {
      const update = this.book.settle(flight, attempt.mayBeSent, answerIn(request, response), now)
      const { announced, refused, isUnexpected } = update
      const queues = this.#queues
      if (refused || announced) this.#shared?.tell(target, update, now)
      if (queues.isEmpty) return
      const hold = (refused ?? announced ?? flight.announced)?.quota.hold(now)
      // Those who cannot outwait a pause fail now.
      if (isUnexpected || hold?.isCertain)
        queues.wakeDueBy(target.caller, isUnexpected ? Infinity : now + (hold?.ms ?? 0))
      for (const gate of [flight.url, flight.route, flight.announced, announced]) if (gate) queues.wakeFirst(gate.key)
    })
  }

  #keyOf(name: string, identity: string): string {
    return identity === ""
      ? name
      : `${name} ${this.#hashes.obtain(identity, () => this.#digest(identity).slice(0, 16))}`
  }
}
