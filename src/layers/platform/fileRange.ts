import type { Stats } from "node:fs"
import * as read from "../../options/read.js"
import type { FileOptions } from "../../schemas/Body.js"

/** The bytes of a file that a body holds. */
export interface FileRange {
  readonly start: number
  readonly size: number
  /** Where reading stops. A whole file is read to its end, so that the call fails if it has grown. */
  readonly end: number
}

const byteCount = read.number("a whole number from 0 up", (value) => Number.isSafeInteger(value) && value >= 0)

/** A range past the end is refused and not shortened, as the caller's headers may state its length. */
export const rangeOf = (path: string | URL, stats: Stats, { offset, length }: FileOptions): FileRange => {
  if (!stats.isFile()) throw new Error(`${String(path)} is not a regular file`)
  if (offset === undefined && length === undefined) return { start: 0, size: stats.size, end: Infinity }
  const start = offset === undefined ? 0 : byteCount(offset, "offset")
  const end = length === undefined ? Math.max(start, stats.size) : start + byteCount(length, "length")
  if (end > stats.size) {
    throw new Error(`${String(path)} has ${String(stats.size)} bytes, and the range needs ${String(end)}`)
  }
  return { start, size: end - start, end }
}
