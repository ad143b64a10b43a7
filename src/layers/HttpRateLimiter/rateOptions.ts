import type { Rate } from "../../rules/limits/meters.js"
import { bareHostname, portOf } from "../../rules/url/url.js"
import { readHostPattern } from "../../options/hostPattern.js"
import * as read from "../../options/read.js"
import type { HttpRateLimiterService } from "../../services/HttpRateLimiter.js"

/** Which attempts a rate counts. */
export interface RateScope {
  /** `"api.example.com"`, `"*.example.com"` or a list of such. Other hosts are not limited. Default: every host. */
  readonly host?: string | ReadonlyArray<string> | undefined
  /** Limits each host separately, as a crawler should. Default: all share one. */
  readonly perHost?: boolean | undefined
}

export const scopeReaders = { host: read.oneOrMany(read.text), perHost: read.boolean }

const NONE: ReadonlyArray<Rate> = []

/** The rates of a limiter with one rule. `rate.key` describes the rule, and the scope is added to it. */
export const ratesFor = (
  rate: Rate,
  { host, perHost }: read.Read<typeof scopeReaders>
): HttpRateLimiterService["rates"] => {
  const matchers = host?.map((pattern) => readHostPattern(pattern, "host"))
  const shared = [{ ...rate, key: `${host?.join(",") ?? "*"} ${rate.key}` }]
  return (url) => {
    if (matchers?.some((matches) => matches(bareHostname(url), portOf(url))) === false) return NONE
    return perHost ? [{ ...rate, key: `${url.host} ${rate.key}` }] : shared
  }
}

export const bucketReaders = {
  ...scopeReaders,
  limit: read.positive,
  per: read.finiteDuration,
  burst: read.number("a number from 1 up", (value) => value >= 1 && value < Infinity)
}

export const bucketRate = (given: read.Read<typeof bucketReaders>, name: string): Rate => {
  const [limit, perMs] = [read.required(given.limit, `${name}.limit`), read.required(given.per, `${name}.per`)]
  const burst = given.burst ?? Math.max(1, limit)
  return { _tag: "TokenBucket", key: `${String(limit)}/${String(perMs)}ms burst ${String(burst)}`, limit, perMs, burst }
}
