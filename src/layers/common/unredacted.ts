import * as Redacted from "effect/Redacted"

/** For an option that may be given either way. */
export const unredacted = (value: unknown): unknown => (Redacted.isRedacted(value) ? Redacted.value(value) : value)
