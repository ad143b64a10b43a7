/** Schedules that spread retries out, so that callers who failed together do not all come back together. */
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Random from "effect/Random"
import type * as Schedule from "effect/Schedule"
import * as backoff from "../rules/retry/backoff.js"
import { InputError } from "../rules/InputError.js"
import * as read from "./read.js"
import { ofWaits } from "../runtime/schedule.js"

/** The range of the delays. */
export interface Options {
  /** The initial delay. Default: 100 ms, or `max` if that is less. */
  readonly base?: Duration.DurationInput | undefined
  /** The maximum delay. Default: 10 s, or `base` if that is more. */
  readonly max?: Duration.DurationInput | undefined
}

interface Progress {
  readonly retries: number
  readonly previousMs: number
}

const START: Progress = { retries: 0, previousMs: 0 }

const readFields = read.fields({ base: read.finiteDuration, max: read.duration })

const readRange = (options: Options): backoff.Backoff => {
  const { base, max } = readFields(options, "Backoff")
  const baseMs = base ?? Math.min(backoff.DEFAULT_BACKOFF.baseMs, max ?? Infinity)
  const maxMs = max ?? Math.max(backoff.DEFAULT_BACKOFF.maxMs, baseMs)
  if (baseMs > maxMs) throw new InputError('option "Backoff.base" must not be above "Backoff.max"')
  return { baseMs, maxMs }
}

const make = (
  options: Options,
  waitMs: (range: backoff.Backoff, progress: Progress, chance: number) => number
): Schedule.Schedule<Duration.Duration> => {
  const range = readRange(options)
  return ofWaits(START, (progress) =>
    Effect.map(Random.next, (chance) => {
      const ms = waitMs(range, progress, chance)
      return [ms, { retries: progress.retries + 1, previousMs: ms }] as const
    })
  )
}

/** Waits a random time up to a ceiling that doubles from `base` to `max`. It never ends, and its output is the wait. */
export const fullJitter = (options: Options = {}): Schedule.Schedule<Duration.Duration> =>
  make(options, (range, { retries }, chance) => backoff.fullJitter(range, retries, chance))

/** Like `fullJitter`, but waits at least half of the ceiling. */
export const equalJitter = (options: Options = {}): Schedule.Schedule<Duration.Duration> =>
  make(options, (range, { retries }, chance) => backoff.equalJitter(range, retries, chance))

/** Waits between `base` and three times the previous wait, up to `max`. It never ends, and its output is the wait. */
export const decorrelatedJitter = (options: Options = {}): Schedule.Schedule<Duration.Duration> =>
  make(options, (range, { previousMs }, chance) => backoff.decorrelatedJitter(range, previousMs, chance))
