import { mkdirSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { Effect } from "effect"
import { type LoadOptions, loadSpec } from "effect-courier/openapi"
import { temporaryDirectory } from "./files.js"

/** By path. An object is written as JSON. */
export type SpecFiles = Record<string, string | Uint8Array | object>

/** A temporary directory that holds the files. */
export const writeSpec = (files: SpecFiles) =>
  Effect.tap(temporaryDirectory, (directory) => {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(directory, name)), { recursive: true })
      const isRaw = typeof content === "string" || content instanceof Uint8Array
      writeFileSync(join(directory, name), isRaw ? content : JSON.stringify(content, null, 2))
    }
  })

/** Loads the first of the files. */
export const loadFiles = (files: SpecFiles, options?: LoadOptions) =>
  Effect.scoped(
    Effect.flatMap(writeSpec(files), (directory) => loadSpec(join(directory, Object.keys(files)[0]), options))
  )

/** The message with which loading fails. */
export const refusalOf = (files: SpecFiles, options?: LoadOptions) =>
  Effect.map(Effect.flip(loadFiles(files, options)), (error) => error.message)

export const HEAD = "openapi: 3.0.3\ninfo: { title: Pets, version: '1' }\n"
