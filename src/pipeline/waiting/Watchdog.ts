import * as Duration from "effect/Duration"
import { type CallError, TimeoutError, type TimeoutPhase, UNCHECKED } from "../../schemas/errors.js"
import { callFieldsOf, callOf, stateOf } from "../../schemas/HttpRequest.js"
import { isLive } from "../../runtime/clock.js"
import { closed } from "../failures.js"
import type { Alarm } from "../../runtime/Timer.js"
import { type CallRequest } from "../state/RequestState.js"

/**
 * Rings with the right error when the first limit that applies to a wait runs out, or when the client closes. Only
 * `total` is the caller's time. The other limits judge the backend, so a stall of this process does not count.
 */
export class Watchdog implements Alarm {
  slot = -1
  at = 0
  order = 0
  /** What is being waited for, in words. */
  activity: string
  onExpiry: (error: CallError) => void
  /** Whether what it waits for may have arrived unread. If so, that is read before a limit ends the wait. */
  mayBeAnswered = true
  readonly #request: CallRequest
  readonly #obeysDeadlines: boolean
  #phase: TimeoutPhase = "total"
  #phaseMs = Infinity
  #phaseEnd = Infinity
  /** The timer's count of stalls, as far as `#phaseEnd` allows for them. */
  #stalledMs = 0
  /** A limit that has run out, and until when it is held back for input to be read. */
  #heldEnd = -Infinity
  #heldUntil = -Infinity

  constructor(request: CallRequest, activity: string, onExpiry: (error: CallError) => void, obeysDeadlines = true) {
    this.#request = request
    this.activity = activity
    this.onExpiry = onExpiry
    this.#obeysDeadlines = obeysDeadlines
  }

  start(): this {
    callOf(this.#request).timer.set(this, Math.max(this.#end(), this.#heldUntil))
    return this
  }

  /** Starts, with the limit of one phase in place of any earlier one. */
  limit(phase: "connect" | "headers" | "idle", now?: number): this {
    const call = callOf(this.#request)
    this.#phase = phase
    this.#phaseMs = call.settings.timeout[phase]
    if (this.#phaseMs === Infinity) return this.unlimit()
    const from = now ?? call.now()
    this.#phaseEnd = from + this.#phaseMs
    this.#stalledMs = call.timer.stalledMs(from)
    return this.start()
  }

  /** Starts, with no phase's limit. */
  unlimit(): this {
    this.#phaseEnd = Infinity
    return this.start()
  }

  stop(): void {
    callOf(this.#request).timer.clear(this)
  }

  /** The error, if the time is already up. */
  expired(now: number): CallError | undefined {
    return this.#isOver(now) ? this.#error() : undefined
  }

  ring(): void {
    const { timer } = callOf(this.#request)
    if (!this.#isOver(this.at)) this.start()
    else if (this.mayBeAnswered && !timer.isClosed && isLive(timer.clock) && this.#heldEnd !== this.#end()) this.#hold()
    else this.onExpiry(this.#error())
  }

  /** Node runs timers before it reads sockets, so after a stall a limit would beat an answer that came in time. */
  #hold(): void {
    const { timer } = callOf(this.#request)
    const { catchesUpAt } = timer
    this.#heldEnd = this.#end()
    this.#heldUntil = Infinity
    this.start()
    timer.afterPendingInput(() => {
      this.#heldUntil = catchesUpAt
      if (this.slot !== -1) this.start()
    })
  }

  #isOver(now: number): boolean {
    const { call, attempt } = stateOf(this.#request)
    if (call.timer.isClosed) return true
    if (now < this.#end()) return false
    const stalledMs = call.timer.stalledMs(call.now())
    this.#phaseEnd += stalledMs - this.#stalledMs
    this.#stalledMs = stalledMs
    attempt?.allowForStalls(stalledMs)
    return now >= this.#end()
  }

  #end(): number {
    if (!this.#obeysDeadlines) return this.#phaseEnd
    const total = callOf(this.#request).deadlineOf(this.#request)
    return Math.min(total, stateOf(this.#request).attempt?.deadline ?? Infinity, this.#phaseEnd)
  }

  #error(): CallError {
    const request = this.#request
    const { call, attempt } = stateOf(request)
    if (call.timer.isClosed) return closed(request)
    const end = this.#end()
    const [phase, limitMs]: readonly [TimeoutPhase, number] =
      this.#obeysDeadlines && end === call.deadlineOf(request)
        ? ["total", call.limitUntil(end)]
        : this.#obeysDeadlines && end === attempt?.deadline
          ? ["attempt", attempt.limitMs]
          : [this.#phase, this.#phaseMs]
    const fields = { ...callFieldsOf(request), phase, limit: Duration.millis(limitMs), waitingFor: this.activity }
    return new TimeoutError(call.lastFailure ? { ...fields, lastFailure: call.lastFailure } : fields, UNCHECKED)
  }
}
