import type * as Schedule from "effect/Schedule"
import { ADAPTIVE_TIMEOUT, type AdaptiveTimeoutPolicy } from "../rules/retry/adaptiveTimeout.js"
import { type BudgetPolicy, RETRY_BUDGET } from "../rules/retry/Budget.js"
import { headerName } from "../rules/http/headers.js"
import { InputError } from "../rules/InputError.js"
import { listedWith, ownRate, type Rate } from "../rules/limits/meters.js"
import type { Limit, Options, PolicyKey, RedirectOptions, RetryOptions } from "../schemas/Options.js"
import type { CallError } from "../schemas/errors.js"
import type { CallSettings } from "../schemas/CallRecord.js"
import type { CachePolicy } from "../rules/cache/Stored.js"
import * as read from "./read.js"
import type { Merger } from "./Setting.js"

/** In milliseconds. */
export interface TimeoutSettings {
  readonly total: number
  readonly attempt: number | AdaptiveTimeoutPolicy
  readonly connect: number
  readonly headers: number
  readonly idle: number
  /** Whether the user gave the limit, be it the same as the default. */
  readonly isTotalSet: boolean
  readonly isConnectSet: boolean
}

export type RedirectSettings = CallSettings["redirects"] & { readonly isMaxSet: boolean }

export interface RetrySettings {
  readonly isOn: boolean
  readonly attempts: number | undefined
  readonly schedule: Schedule.Schedule<unknown, CallError> | undefined
  readonly when: ((error: CallError) => boolean) | undefined
  readonly budget: BudgetPolicy | false
}

export interface BreakerSettings {
  readonly isOn: boolean
  readonly key: PolicyKey | undefined
  readonly wait: boolean | undefined
}

export interface OwnLimit {
  readonly rate: Rate
  readonly cost: number
  readonly actualCost: Limit["actualCost"]
}

export interface LimitSettings {
  readonly isOn: boolean
  readonly key: PolicyKey | undefined
  readonly own: ReadonlyArray<OwnLimit>
  /** Those of `own` that `Http.withOptions` added, which a call's list does not replace. */
  readonly scoped: ReadonlyArray<OwnLimit>
}

export interface BodyLimit {
  readonly limit: number | undefined
  readonly truncate: boolean
}

const adaptiveFields = read.fields({
  adaptive: read.fields({
    percentile: read.number("a number above 0 and up to 100", (value) => value > 0 && value <= 100),
    multiplier: read.number("a number from 1 up", (value) => value >= 1 && value < Infinity),
    floor: read.duration,
    ceiling: read.duration,
    initial: read.duration
  })
})

const attemptLimit: read.Reader<TimeoutSettings["attempt"]> = (value, name) => {
  if (value === "adaptive") return ADAPTIVE_TIMEOUT
  if (!read.isOptionsObject(value)) return read.duration(value, name)
  const given = read.required(adaptiveFields(value, name).adaptive, `${name}.adaptive`)
  const floor = given.floor ?? Math.min(ADAPTIVE_TIMEOUT.floor, given.ceiling ?? Infinity)
  const ceiling = given.ceiling ?? Math.max(ADAPTIVE_TIMEOUT.ceiling, floor)
  if (floor > ceiling) throw new InputError(`option "${name}.adaptive" has a floor above its ceiling`)
  return { ...ADAPTIVE_TIMEOUT, ...given, floor, ceiling }
}

const timeoutFields = read.fields({
  total: read.duration,
  attempt: attemptLimit,
  connect: read.duration,
  headers: read.duration,
  idle: read.duration
})

export const timeout: Merger<TimeoutSettings> = (value, name, outer) => {
  const given = read.isOptionsObject(value) ? timeoutFields(value, name) : { total: read.duration(value, name) }
  return {
    ...outer,
    ...given,
    isTotalSet: outer.isTotalSet || "total" in given,
    isConnectSet: outer.isConnectSet || "connect" in given
  }
}

const budgetFields = read.fields({
  ratio: read.nonNegative,
  reserve: read.nonNegative,
  perSecond: read.nonNegative,
  max: read.nonNegative
})

const retryFields = read.fields({
  attempts: read.count(1),
  schedule: read.schedule,
  when: read.callback<NonNullable<RetryOptions["when"]>>(),
  budget: (value, name) => (typeof value === "boolean" ? value : budgetFields(value, name))
})

export const retry: Merger<RetrySettings> = (value, name, outer) => {
  if (value === false) return { ...outer, isOn: false }
  if (read.isSchedule(value)) return { ...outer, isOn: true, schedule: value, attempts: undefined }
  if (!read.isRecord(value)) throw read.wrong(name, "false, a Schedule or an object such as { attempts: 3 }", value)
  const { budget = outer.budget, ...given } = retryFields(value, name)
  const merged = budget !== false && { ...(outer.budget || RETRY_BUDGET), ...(budget === true ? {} : budget) }
  return { ...outer, ...given, isOn: true, budget: merged }
}

export const hedge: Merger<NonNullable<Options["hedge"]>> = (value, name) => {
  if (value === false || value === "auto" || read.isSchedule(value)) return value
  throw read.wrong(name, 'false, "auto" or a Schedule', value)
}

const policyKey: read.Reader<PolicyKey> = (value, name) => {
  if (typeof value === "function" || (typeof value === "string" && value !== "")) return value as PolicyKey
  throw read.wrong(name, "a string that is not empty, or a function of the request", value)
}

const keyFields = read.fields({ key: policyKey })
const keyOf: read.Reader<PolicyKey> = (value, name) => read.required(keyFields(value, name).key, `${name}.key`)

const breakerFields = read.fields({ key: policyKey, wait: read.boolean })

export const breaker: Merger<BreakerSettings> = (value, name, outer) =>
  typeof value === "boolean"
    ? { ...outer, isOn: value, key: undefined }
    : { ...outer, ...breakerFields(value, name), isOn: true }

const limitFields = read.fields({
  key: read.text,
  limit: read.positive,
  per: read.finiteDuration,
  cost: read.finite,
  actualCost: read.callback<NonNullable<OwnLimit["actualCost"]>>()
})

/** The cost may be negative or above the limit, as for a correction. */
export const ownLimit: read.Reader<OwnLimit> = (value, name) => {
  const given = limitFields(value, name)
  const key = read.required(given.key, `${name}.key`)
  const limit = read.required(given.limit, `${name}.limit`)
  const perMs = read.required(given.per, `${name}.per`)
  return { rate: ownRate(key, limit, perMs), cost: given.cost ?? 1, actualCost: given.actualCost }
}

const spendableLimit: read.Reader<OwnLimit> = (value, name) => {
  const own = ownLimit(value, name)
  read.nonNegative(own.cost, `${name}.cost`)
  return own
}

/** The given quotas, after the kept ones that they do not name again. */
const joined = (kept: ReadonlyArray<OwnLimit>, given: ReadonlyArray<OwnLimit>): ReadonlyArray<OwnLimit> => {
  const all = [...kept.filter((old) => !given.some(({ rate }) => rate.key === old.rate.key)), ...given]
  const rates = all.map(({ rate }) => rate)
  return all.map((own) => ({ ...own, rate: listedWith(own.rate, rates) }))
}

export const limits: Merger<LimitSettings> = (value, name, outer, { level }) => {
  if (typeof value === "boolean") return { ...outer, isOn: value }
  if (!Array.isArray(value)) return { ...outer, isOn: true, key: keyOf(value, name) }
  const given = read.list(spendableLimit)(value, name)
  return level === "withOptions"
    ? { ...outer, isOn: true, own: joined(outer.own, given), scoped: joined(outer.scoped, given) }
    : { ...outer, isOn: true, own: joined(outer.scoped, given) }
}

const redirectFields = read.fields({
  max: read.count(0),
  allow: read.callback<NonNullable<RedirectOptions["allow"]>>(),
  keepHeaders: read.list((value, name) => headerName(read.text(value, name)))
})

export const redirects: Merger<RedirectSettings> = (value, name, outer) => {
  if (value === false) return { ...outer, isOn: false }
  if (typeof value !== "number" && !read.isRecord(value)) throw read.wrong(name, "false, a number or an object", value)
  const given = typeof value === "number" ? { max: read.count(0)(value, name) } : redirectFields(value, name)
  return { ...outer, ...given, isOn: true, isMaxSet: outer.isMaxSet || "max" in given }
}

const sizeFields = read.fields({ limit: read.count(0), truncate: read.boolean })

export const maxBodyBytes: Merger<BodyLimit> = (value, name, outer) => ({
  ...outer,
  ...(typeof value === "number" ? { limit: read.count(0)(value, name) } : sizeFields(value, name))
})

const cacheMode = read.oneOf("default", "no-store", "reload", "no-cache", "force-cache", "only-if-cached")
const cacheFields = read.fields({
  mode: cacheMode,
  ttl: read.duration,
  staleWhileRevalidate: read.duration,
  staleIfError: read.duration
})

export const cache: Merger<CachePolicy> = (value, name, outer) => ({
  ...outer,
  ...(read.isRecord(value) ? cacheFields(value, name) : { mode: cacheMode(value, name) })
})
