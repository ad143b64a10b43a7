/** All the files of a spec together, unless the caller says otherwise. */
export const MAX_BYTES = 64 * 1024 * 1024
export const MAX_FILES = 10_000
export const MAX_DEPTH = 200
/** How many values aliases may repeat, and how many the `$ref`s that are copied in place may. */
export const MAX_REPEATED = 1_000_000

export const TOO_DEEP = `nested more than ${String(MAX_DEPTH)} levels deep`

/** A long text counts as several values, so that repeating one is bounded too. */
export const weightOf = (scalar: unknown): number => (typeof scalar === "string" ? 1 + (scalar.length >> 6) : 1)
