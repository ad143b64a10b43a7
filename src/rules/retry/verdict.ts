import type { HeaderRecord } from "../http/headers.js"
import { retryAfterMs } from "./retryAfter.js"

/**
 * What an attempt's response means.
 *
 * - `"ok"`: a success.
 * - `"failed"`: a failure that a retry would not fix.
 * - `"retryable"`: a transient failure. The request may have been processed.
 * - `"throttled"`: rejected by a rate limit, and so not processed.
 * - `"unprocessed"`: a transient failure, and the server says that it did nothing.
 */
export type Verdict = "ok" | "failed" | "retryable" | "throttled" | "unprocessed"

export const VERDICTS: ReadonlyArray<Verdict> = ["ok", "failed", "retryable", "throttled", "unprocessed"]

/** What an attempt says about the backend that it went to. */
export type Health = "success" | "failure" | "ignored"

const RETRYABLE = new Set([408, 500, 502, 503, 504, 529])
const COUNTS = ["x-ratelimit-remaining", "x-rate-limit-remaining", "ratelimit-remaining"]
const IDEMPOTENT = new Set(["GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE", "QUERY", "PROPFIND"])

export const verdictOfStatus = (status: number): Verdict => {
  if (status < 400) return "ok"
  if (status === 429) return "throttled"
  return RETRYABLE.has(status) ? "retryable" : "failed"
}

/** What the server says outright about repeating the request, as OpenAI, Anthropic and Stripe do. */
export const shouldRetry = (headers: HeaderRecord): boolean | undefined => {
  const words = [headers["x-should-retry"], headers["stripe-should-retry"]].map((word) => word?.toLowerCase())
  return words.includes("false") ? false : words.includes("true") || undefined
}

const isOutOfQuota = (headers: HeaderRecord): boolean =>
  COUNTS.some((name) => headers[name] === "0") || retryAfterMs(headers, 0) !== undefined

export const verdictOf = (status: number, headers: HeaderRecord): Verdict => {
  const verdict = verdictOfStatus(status)
  if (verdict !== "failed") return verdict
  // GitHub throttles with a 403.
  if (status === 403 && isOutOfQuota(headers)) return "throttled"
  return shouldRetry(headers) ? "retryable" : verdict
}

export const isTransient = (verdict: Verdict): boolean => verdict !== "ok" && verdict !== "failed"

export const isIdempotentMethod = (method: string): boolean => IDEMPOTENT.has(method)

/** A backend that refuses a request for the request's own sake is working. */
export const healthOf = (verdict: Verdict, status: number): Health => {
  if (verdict === "ok") return "success"
  if (verdict === "failed") return status >= 500 ? "failure" : "success"
  return verdict === "throttled" || (status >= 400 && status < 500) ? "ignored" : "failure"
}
