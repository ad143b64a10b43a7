import * as Effect from "effect/Effect"
import * as Redacted from "effect/Redacted"
import { readFile, stat } from "node:fs/promises"
import { buffer } from "node:stream/consumers"
import { bytesOf } from "../frame/bytes.js"
import { type Failure, fileError, usageError } from "../frame/exit.js"

let isInputTaken = false

/** Standard input, for the one flag that asks for it. */
export const takeInput: Effect.Effect<AsyncIterable<Uint8Array>, Failure> = Effect.suspend(() => {
  if (isInputTaken) return Effect.fail(usageError("only one flag can read standard input"))
  isInputTaken = true
  return Effect.succeed(process.stdin)
})

/** A file's bytes, or standard input's for `-`. */
export const readSource = (path: string): Effect.Effect<Buffer, Failure> =>
  path === "-"
    ? Effect.flatMap(takeInput, (input) =>
        Effect.tryPromise({ try: () => buffer(input), catch: (error) => fileError("read standard input", error) })
      )
    : Effect.tryPromise({ try: () => readFile(bytesOf(path)), catch: (error) => fileError(`read ${path}`, error) })

/** The size of a file that can be streamed again for each attempt. A pipe has none, nor have those in /proc. */
export const sizeOf = (path: string): Effect.Effect<number | undefined, Failure> =>
  path === "-"
    ? Effect.succeed(undefined)
    : Effect.tryPromise({
        try: () => stat(bytesOf(path)).then((stats) => (stats.isFile() && stats.size > 0 ? stats.size : undefined)),
        catch: (error) => fileError(`read ${path}`, error)
      })

export const exists = (path: string): Effect.Effect<boolean> =>
  Effect.promise(() =>
    stat(bytesOf(path)).then(
      () => true,
      () => false
    )
  )

/** The text itself, or that of `@FILE`, which keeps it out of the list of processes. */
export const readSecret = (text: string): Effect.Effect<Redacted.Redacted, Failure> =>
  text.startsWith("@")
    ? Effect.map(readSource(text.slice(1)), (bytes) => Redacted.make(bytes.toString().replace(/^\ufeff|\r?\n$/g, "")))
    : Effect.succeed(Redacted.make(text))
