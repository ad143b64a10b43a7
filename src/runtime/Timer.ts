import type * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import { Heap } from "../rules/collections/Heap.js"
import { type Fork, interrupt, isRunning } from "./fiber.js"
import { isLive, timeOn } from "./clock.js"

export interface Alarm {
  slot: number
  at: number
  /** Keeps alarms for one instant in the order in which they were set. */
  order: number
  ring(): void
}

export const alarm = (ring: () => void): Alarm => ({ slot: -1, at: 0, order: 0, ring })

/** The live timer wakes at least this often while an alarm is set. To wake this much too late is a stall. */
const TICK_MS = 100

/**
 * Every deadline and delay of one client on one Clock, behind a single sleep. A timer per call would cost more than
 * the rest of the call. It holds the process only while an alarm is set.
 */
export class Timer {
  readonly clock: Clock.Clock
  /** Once it is, every alarm rings at once. */
  isClosed = false
  /** The running calls that go by it. */
  calls = 0
  /** After a late wake, what arrived meanwhile may take until then to be read. */
  catchesUpAt = -Infinity
  #stalledMs = 0
  readonly #alarms = new Heap<Alarm>((a, b) => a.at < b.at || (a.at === b.at && a.order < b.order))
  #order = 0
  #wakesAt = Infinity
  /** A browser's timeout is a number, which has neither method. */
  #timeout: Partial<Record<"ref" | "unref", () => void>> | undefined
  #sleeper: Fiber.RuntimeFiber<void> | undefined

  readonly #fork: Fork

  constructor(clock: Clock.Clock, fork: Fork) {
    this.#fork = fork
    this.clock = clock
  }

  /** Nothing is left for `close` to stop. The live clock's is never idle, as it keeps the count of stalls. */
  get isIdle(): boolean {
    return this.calls === 0 && this.#alarms.size === 0 && !isLive(this.clock)
  }

  now(): number {
    return timeOn(this.clock)
  }

  /** How long the event loop has been seen to stand still, in all. Only differences mean anything. */
  stalledMs(now: number): number {
    const lateMs = now - this.#wakesAt
    return this.#stalledMs + (lateMs > TICK_MS && this.#timeout !== undefined ? lateMs : 0)
  }

  /** Sets or moves an alarm. It never rings before this returns. */
  set(alarm: Alarm, at: number): void {
    if (alarm.slot !== -1 && alarm.at === at) return
    if (this.#alarms.size === 0) this.#timeout?.ref?.()
    alarm.at = at
    alarm.order = this.#order++
    this.#alarms.put(alarm)
    if (this.isClosed) queueMicrotask(this.#wake)
    // A live timeout that is overdue is about to ring it, and to set it anew for each alarm would put that off.
    else if (at < this.#wakesAt && (this.#timeout === undefined || this.now() < this.#wakesAt)) this.#sleepUntil(at)
  }

  clear(alarm: Alarm): void {
    if (alarm.slot === -1) return
    this.#alarms.remove(alarm)
    if (this.#alarms.size > 0) return
    // A live timeout is left to run out, as the next wait would only set it again.
    if (this.#timeout === undefined) this.#stopSleeping()
    else this.#timeout.unref?.()
  }

  /** Ends a call. Its timeout is not left to the next, as a runtime may drop timers between requests. */
  release(): void {
    if (--this.calls === 0 && this.#alarms.size === 0) this.#stopSleeping()
  }

  /** Runs `task` once the answers that have already arrived have been read. */
  afterPendingInput(task: () => void): void {
    if (isLive(this.clock) && typeof setImmediate === "function") setImmediate(task)
    else task()
  }

  close(): void {
    this.isClosed = true
    this.#wake()
  }

  readonly #wake = (): void => {
    this.#stopSleeping()
    const now = this.isClosed ? Infinity : this.now()
    const newest = this.#order
    // An alarm that is set while ringing waits for the next turn, so that none can spin here.
    for (let due = this.#alarms.first; due && due.at <= now && due.order < newest; due = this.#alarms.first) {
      this.#alarms.remove(due)
      due.ring()
    }
    const next = this.#alarms.first
    if (next !== undefined && !this.isClosed && next.at < this.#wakesAt) this.#sleepUntil(next.at)
    else if (next === undefined) this.#stopSleeping()
  }

  #sleepUntil(at: number): void {
    this.#stopSleeping()
    const now = this.now()
    const ms = Math.max(0, Math.ceil(at - now))
    if (isLive(this.clock)) {
      this.#wakesAt = Math.min(Math.max(at, now), now + TICK_MS)
      this.#timeout = setTimeout(this.#wake, Math.min(ms, TICK_MS))
      return
    }
    this.#wakesAt = at
    const sleeper = this.#fork(ms === 0 ? Effect.yieldNow() : this.clock.sleep(Duration.millis(ms)))
    const wake = (): void => {
      if (this.#sleeper === sleeper) this.#wake()
    }
    this.#sleeper = sleeper
    if (isRunning(sleeper)) sleeper.addObserver(wake)
    else queueMicrotask(wake)
  }

  #stopSleeping(): void {
    if (this.#timeout !== undefined) {
      const now = this.now()
      this.#stalledMs = this.stalledMs(now)
      this.catchesUpAt = Math.max(this.catchesUpAt, now + Math.min(now - this.#wakesAt, TICK_MS))
      clearTimeout(this.#timeout as number)
    }
    const sleeper = this.#sleeper
    this.#timeout = this.#sleeper = undefined
    this.#wakesAt = Infinity
    interrupt(sleeper)
  }
}
