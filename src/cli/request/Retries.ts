import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import type { CallError, ClientOptions } from "../../entries/index.js"
import { isIdempotentMethod } from "../../rules/retry/verdict.js"
import type { Failure } from "../frame/exit.js"
import { isStandardOutput } from "../frame/sink.js"
import type { RequestFlags } from "./flags.js"
import type { Job } from "./transfers.js"

const USUAL_LIMIT_MS = 30_000
const LONGEST_BACKOFF_MS = 10_000

/** The --retry flags, for one URL. */
export class Retries {
  readonly #flags: RequestFlags
  readonly #count: number
  /** As in curl, a delay of 0 asks for backoff. */
  readonly #delay: number | undefined
  readonly #endsAt: number
  #used = 0

  constructor(flags: RequestFlags) {
    this.#flags = flags
    this.#count = flags.retry ?? 2
    this.#delay = flags.retryDelay === Infinity ? undefined : flags.retryDelay
    this.#endsAt = performance.now() + (flags.retryMaxTime ?? Infinity)
  }

  /** The time for a response to begin, with room for the waits that were asked for. */
  get limit(): number {
    const { retry, retryMaxTime = Infinity } = this.#flags
    const waits = (retry ?? (this.#delay === undefined ? 0 : this.#count)) * (this.#delay ?? LONGEST_BACKOFF_MS)
    return USUAL_LIMIT_MS + (retryMaxTime === Infinity ? waits : retryMaxTime)
  }

  get option(): ClientOptions["retry"] {
    return {
      attempts: this.#count + 1,
      schedule: this.#delay === undefined ? undefined : Schedule.spaced(this.#delay),
      when: (error) => this.#take(error),
      // The budget guards a fleet's upstream. Here it would only cut short the count that was asked for.
      budget: false
    }
  }

  /** The client counts for each call. With --retry-all-errors there may be several, which share one count. */
  #take(error?: CallError): boolean {
    const asked =
      error?._tag === "HttpError" && error.reason._tag === "Status" ? error.reason.headers["retry-after"] : 0
    if (performance.now() + (Number(asked) || 0) * 1000 >= this.#endsAt) return false
    return !this.#flags.retryAllErrors || this.#used++ < this.#count
  }

  /** --retry-all-errors: starts anew after a failure that the client takes for lasting, where that does no harm. */
  around<R>(job: Job, transfer: Effect.Effect<void, Failure, R>): Effect.Effect<void, Failure, R> {
    const { retryAllErrors, fail, failWithBody } = this.#flags
    const isSafe = isIdempotentMethod(job.method.toUpperCase()) || job.idempotencyKey !== undefined
    if (!retryAllErrors || !isSafe || job.size === undefined) return transfer
    return Effect.catchAll(transfer, (failure) => {
      const isError = failure.exit.endsWith("Status") ? fail || failWithBody : !/usage|file/.test(failure.exit)
      const hasPrinted = isStandardOutput(job.output) && job.trace.received > 0 && !failure.exit.endsWith("Status")
      if (!isError || hasPrinted || !this.#take()) return Effect.fail(failure)
      const wait = this.#delay ?? Math.min(LONGEST_BACKOFF_MS, 500 * 2 ** this.#used)
      job.trace.received = 0
      return Effect.zipRight(Effect.sleep(wait), this.around(job, transfer))
    })
  }
}
