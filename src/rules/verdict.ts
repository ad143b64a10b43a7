/**
 * What an attempt's response means.
 *
 * - `"ok"`: a success.
 * - `"failed"`: a failure that a repeat would only meet again.
 * - `"retryable"`: a passing failure. The request may have been processed.
 * - `"throttled"`: refused by a quota, and so not processed.
 * - `"unprocessed"`: a passing failure, and the server says that it did nothing.
 */
export type Verdict = "ok" | "failed" | "retryable" | "throttled" | "unprocessed"

export const VERDICTS: ReadonlyArray<Verdict> = ["ok", "failed", "retryable", "throttled", "unprocessed"]

/** What an attempt says about the backend that it went to. */
export type Health = "success" | "failure" | "ignored"

const RETRYABLE = new Set([408, 500, 502, 503, 504, 529])
const IDEMPOTENT = new Set(["GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE", "QUERY", "PROPFIND"])

export const verdictOfStatus = (status: number): Verdict => {
  if (status < 400) return "ok"
  if (status === 429) return "throttled"
  return RETRYABLE.has(status) ? "retryable" : "failed"
}

export const isTransient = (verdict: Verdict): boolean => verdict !== "ok" && verdict !== "failed"

export const isIdempotentMethod = (method: string): boolean => IDEMPOTENT.has(method)

/** A backend that refuses a request for the request's own sake is working. */
export const healthOf = (verdict: Verdict, status: number): Health => {
  if (verdict === "ok") return "success"
  if (verdict === "failed") return status >= 500 ? "failure" : "success"
  return verdict === "throttled" || (status >= 400 && status < 500) ? "ignored" : "failure"
}
