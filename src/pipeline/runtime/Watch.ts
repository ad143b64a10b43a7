import * as Duration from "effect/Duration"
import { type CallError, TimeoutError, type TimeoutPhase, UNCHECKED } from "../../schemas/errors.js"
import { callFieldsOf, TripKey } from "../../schemas/HttpRequest.js"
import { closed } from "./failures.js"
import type { Alarm } from "./Timer.js"
import { callOf, type CallRequest } from "./Trip.js"

/** Rings with the right error when the first limit that applies to a wait runs out, or when the client closes. */
export class Watch implements Alarm {
  slot = -1
  at = 0
  order = 0
  /** What is being waited for, in words. */
  activity: string
  onExpiry: (error: CallError) => void
  readonly #request: CallRequest
  readonly #obeysDeadlines: boolean
  #phase: TimeoutPhase = "total"
  #phaseMs = Infinity
  #phaseEnd = Infinity

  constructor(request: CallRequest, activity: string, onExpiry: (error: CallError) => void, obeysDeadlines = true) {
    this.#request = request
    this.activity = activity
    this.onExpiry = onExpiry
    this.#obeysDeadlines = obeysDeadlines
  }

  start(): this {
    callOf(this.#request).timer.set(this, this.#end())
    return this
  }

  /** Starts, with the limit of one phase in place of any earlier one. */
  limit(phase: "connect" | "headers" | "idle", now?: number): this {
    const call = callOf(this.#request)
    this.#phase = phase
    this.#phaseMs = call.settings.timeout[phase]
    this.#phaseEnd = this.#phaseMs === Infinity ? Infinity : (now ?? call.now()) + this.#phaseMs
    return this.start()
  }

  stop(): void {
    callOf(this.#request).timer.clear(this)
  }

  /** The error, if the time is already up. */
  expired(now: number): CallError | undefined {
    return callOf(this.#request).timer.isClosed || now >= this.#end() ? this.#error() : undefined
  }

  ring(): void {
    const error = this.expired(this.at)
    if (error === undefined) this.start()
    else this.onExpiry(error)
  }

  #end(): number {
    if (!this.#obeysDeadlines) return this.#phaseEnd
    const total = callOf(this.#request).deadlineOf(this.#request)
    return Math.min(total, this.#request[TripKey].attempt?.deadline ?? Infinity, this.#phaseEnd)
  }

  #error(): CallError {
    const request = this.#request
    const { call, attempt } = request[TripKey]
    if (call.timer.isClosed) return closed(request)
    const end = this.#end()
    const [phase, limitMs]: readonly [TimeoutPhase, number] =
      this.#obeysDeadlines && end === call.deadlineOf(request)
        ? ["total", end === call.deadline ? call.limitMs : end - call.startedAt]
        : this.#obeysDeadlines && end === attempt?.deadline
          ? ["attempt", attempt.limitMs]
          : [this.#phase, this.#phaseMs]
    const fields = { ...callFieldsOf(request), phase, limit: Duration.millis(limitMs), waitingFor: this.activity }
    return new TimeoutError(call.lastFailure ? { ...fields, lastFailure: call.lastFailure } : fields, UNCHECKED)
  }
}
