import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { messageOf } from "../../rules/InputError.js"
import { withCause } from "../../decoding/cause.js"

/** A download failed locally: on disk, or at its checksum. An existing file at `path` is unchanged. */
export class DownloadError extends Schema.TaggedError<DownloadError>("effect-courier/DownloadError")("DownloadError", {
  path: Schema.String,
  /** Any release may add members. */
  reason: Schema.Union(
    /** `code` is the system's, such as `ENOSPC`. */
    Schema.TaggedStruct("FileSystem", { code: Schema.String, description: Schema.String }),
    /** Digests are in hexadecimal. */
    Schema.TaggedStruct("Checksum", { algorithm: Schema.String, expected: Schema.String, actual: Schema.String })
  )
}) {
  /** One line, with the path and the cause. */
  override get message(): string {
    const { reason } = this
    const why =
      reason._tag === "FileSystem"
        ? reason.description
        : `its ${reason.algorithm} checksum is ${reason.actual}, not ${reason.expected}`
    return `The download to ${this.path} failed: ${why}`
  }
}

export const diskError = (path: string, thrown: unknown): DownloadError => {
  const code = (thrown as { code?: unknown } | null)?.code
  const description = messageOf(thrown)
  return withCause(
    new DownloadError({
      path,
      reason: { _tag: "FileSystem", code: typeof code === "string" ? code : "UNKNOWN", description }
    }),
    thrown
  )
}

/** Not interruptible, so that no write is still under way when the lock is given up. */
export const onDisk = <A>(path: string, operation: () => Promise<A>): Effect.Effect<A, DownloadError> =>
  Effect.uninterruptible(Effect.tryPromise({ try: operation, catch: (thrown) => diskError(path, thrown) }))
