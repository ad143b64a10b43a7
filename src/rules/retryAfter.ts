import type { HeaderRecord } from "./headers.js"
import { parseHttpDate } from "./httpDate.js"

export const decimal = (text: string | undefined): number | undefined =>
  text !== undefined && /^\d{1,15}(?:\.\d{1,15})?$/.test(text) ? Number(text) : undefined

/**
 * The present by the server's clock, against which its own timestamps are measured. `Date` has whole seconds, so our
 * finer clock is used when the two agree.
 */
export const serverNow = (headers: HeaderRecord, now: number): number => {
  const date = parseHttpDate(headers.date, now)
  return date === undefined || (now >= date && now < date + 1000) ? now : date
}

/** The wait in milliseconds that `retry-after-ms` or `Retry-After` asks for. A malformed one is ignored. */
export const retryAfterMs = (headers: HeaderRecord, now: number): number | undefined => {
  const precise = decimal(headers["retry-after-ms"])
  if (precise !== undefined) return Math.ceil(precise)
  const value = headers["retry-after"]
  const date = parseHttpDate(value, now)
  if (date !== undefined) return Math.max(0, date - serverNow(headers, now))
  // A gateway and the server behind it may each add the field.
  const seconds = value?.split(",").map((item) => decimal(item.trim()))
  return seconds?.every((item) => item !== undefined) ? Math.ceil(Math.max(...seconds) * 1000) : undefined
}
