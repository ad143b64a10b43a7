/** Brings a folder up to date with the modules of `--split`. It touches no file that `gen` did not write there. */
import * as Effect from "effect/Effect"
import { readdir, rm } from "node:fs/promises"
import { join } from "node:path"
import { unlessMissing } from "../../layers/platform/files.js"
import type { Split } from "../../openapi/generate/split.js"
import type { Action } from "../frame/command.js"
import { Failure, fileError } from "../frame/exit.js"
import { note } from "../frame/output.js"
import { withWholeSink } from "../frame/sink.js"
import { readOutput } from "./outputFile.js"

const onDisk = <A>(action: string, operation: () => Promise<A>): Effect.Effect<A, Failure> =>
  Effect.tryPromise({ try: operation, catch: (error) => fileError(action, error) })

export const writeFolder = (folder: string, { files, headerOf }: Split, check: boolean): Action =>
  Effect.gen(function* () {
    const read = (file: string): Effect.Effect<string | undefined, Failure> =>
      onDisk(`read ${join(folder, file)}`, () => readOutput(join(folder, file)))
    // A file system may ignore case, and give the file under its old name.
    const isOurs = (file: string, text: string): boolean =>
      text.split("\n", 1)[0]?.toLowerCase() === headerOf(file).toLowerCase()

    const present = yield* onDisk(`read ${folder}`, () => unlessMissing(readdir(folder, { withFileTypes: true })))
    const left: Array<string> = []
    for (const entry of present ?? []) {
      if (!entry.isFile() || !entry.name.endsWith(".ts") || files.has(entry.name)) continue
      if (isOurs(entry.name, (yield* read(entry.name)) ?? "")) left.push(entry.name)
    }
    const changed = new Map<string, string>()
    for (const [file, code] of files) {
      const old = yield* read(file)
      if (old !== undefined && !isOurs(file, old)) {
        const message = `${join(folder, file)} is in the way, and gen --split did not write it: move it, or give another --out or --name`
        return yield* new Failure({ exit: "file", message })
      }
      if (old !== code) changed.set(file, code)
    }

    const stale = [...changed.keys(), ...left]
    if (stale.length === 0) return yield* note(`${folder} is up to date`)
    if (check) {
      const shown = stale.slice(0, 3).join(", ") + (stale.length > 3 ? ` and ${String(stale.length - 3)} more` : "")
      const message = `${folder} is out of date, in ${shown}: run this again without --check`
      return yield* new Failure({ exit: "check", message })
    }
    for (const file of left) yield* onDisk(`remove ${join(folder, file)}`, () => rm(join(folder, file)))
    for (const [file, code] of changed) yield* withWholeSink(join(folder, file), (sink) => sink.write(code))
    const removed = left.length === 0 ? "" : `, and removed ${String(left.length)}`
    return yield* note(`wrote ${String(changed.size)} of ${String(files.size)} modules in ${folder}${removed}`)
  })
