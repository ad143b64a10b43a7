import type { DurationInput } from "effect/Duration"
import { type BreakerPolicy, DEFAULT_BREAKER as DEFAULT } from "../../rules/breaker/Breaker.js"
import { InputError } from "../../rules/InputError.js"
import * as read from "../../options/read.js"

/** A failure is a 5xx, a network error or a timeout, unless `classify` says otherwise. */
export interface BreakerOptions {
  /** Opens after this many failures in a row, however far apart. Default: 10. */
  readonly consecutiveFailures?: number | false | undefined
  /** Opens when this fraction of the recent attempts failed. Default: 0.8. */
  readonly failureRate?: number | false | undefined
  /** Which attempts count as recent. */
  readonly window?:
    | {
        /** How many of the latest attempts count. Default: 20, or `minimum` if that is more. */
        readonly size?: number | undefined
        /**
         * With fewer attempts than this, the failure and slow-call rates are ignored. Default: 10, or `size` if that is
         * less.
         */
        readonly minimum?: number | undefined
        /** An older attempt no longer counts. Default: 1 minute. */
        readonly maxAge?: DurationInput | undefined
      }
    | undefined
  /** Also opens when too many of the recent attempts were slow. Default: off. */
  readonly slowCalls?:
    | {
        /** An attempt that takes this long, or longer, is slow. */
        readonly duration: DurationInput
        /** The fraction of slow attempts at which it opens. Default: 0.8. */
        readonly rate?: number | undefined
      }
    | undefined
  /** How long it stays open before a probe. A duration is exact and does not grow. */
  readonly openFor?:
    | DurationInput
    | {
        /** The first period. Default: 250 ms, or `max` if that is less. */
        readonly initial?: DurationInput | undefined
        /** The period grows up to this. Default: 10 s, or `initial` if that is more. */
        readonly max?: DurationInput | undefined
        /** Applied after each probe that fails. Default: 1.25. */
        readonly factor?: number | undefined
        /** The fraction by which a period varies at random. Default: 0.2. */
        readonly jitter?: number | undefined
      }
    | undefined
  /** How many attempts it lets through while half-open. Default: 1. */
  readonly probes?: number | undefined
  /** After this long without a response to a probe, another probe may be sent. Default: the open period. */
  readonly probeTimeout?: DurationInput | undefined
}

const orOff =
  (reader: read.Reader<number>): read.Reader<number> =>
  (value, name) =>
    value === false ? Infinity : reader(value, name)

const periodFields = read.fields({
  initial: read.finiteDuration,
  max: read.finiteDuration,
  factor: read.number("a number from 1 up", (value) => value >= 1),
  jitter: read.number("a number from 0 to below 1", (value) => value >= 0 && value < 1)
})

const period: typeof periodFields = (value, name) => {
  if (read.isOptionsObject(value)) return periodFields(value, name)
  const ms = read.finiteDuration(value, name)
  return { initial: ms, max: ms, jitter: 0 }
}

export const breakerReaders = {
  consecutiveFailures: orOff(read.count(1)),
  failureRate: orOff(read.share),
  window: read.fields({
    size: read.number(
      "a whole number from 1 to 1000",
      (value) => Number.isInteger(value) && value >= 1 && value <= 1000
    ),
    minimum: read.count(1),
    maxAge: read.duration
  }),
  slowCalls: read.fields({ duration: read.finiteDuration, rate: read.share }),
  openFor: period,
  probes: read.count(1),
  probeTimeout: read.duration
}

export const toBreakerPolicy = (given: read.Read<typeof breakerReaders>): BreakerPolicy => {
  const { window = {}, openFor = {}, slowCalls } = given
  const size = window.size ?? Math.max(DEFAULT.window, window.minimum ?? 0)
  const minimum = window.minimum ?? Math.min(DEFAULT.minimum, size)
  if (minimum > size) throw new InputError('option "window.minimum" must not be above "window.size"')
  const openMs = openFor.initial ?? Math.min(DEFAULT.openMs, openFor.max ?? Infinity)
  const maxOpenMs = openFor.max ?? Math.max(DEFAULT.maxOpenMs, openMs)
  if (openMs > maxOpenMs) throw new InputError('option "openFor.initial" must not be above "openFor.max"')
  return {
    consecutiveFailures: given.consecutiveFailures ?? DEFAULT.consecutiveFailures,
    failureRate: given.failureRate ?? DEFAULT.failureRate,
    window: size,
    minimum,
    maxAgeMs: window.maxAge ?? DEFAULT.maxAgeMs,
    slowMs: slowCalls ? read.required(slowCalls.duration, "slowCalls.duration") : DEFAULT.slowMs,
    slowRate: slowCalls?.rate ?? DEFAULT.slowRate,
    openMs,
    maxOpenMs,
    growth: openFor.factor ?? DEFAULT.growth,
    jitter: openFor.jitter ?? DEFAULT.jitter,
    probes: given.probes ?? DEFAULT.probes,
    probeTimeoutMs: given.probeTimeout,
    sendsScouts: [given.openFor, given.probes, given.probeTimeout, slowCalls].every((option) => option === undefined)
  }
}
