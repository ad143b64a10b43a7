import * as fs from "node:fs/promises"
import { Effect, FileSystem, Layer, Path, PlatformError } from "effect"
import { KeyValueStore } from "effect/persistence"

export { KeyValueStore }

const by =
  (work) =>
  (...args) =>
    Effect.tryPromise({
      try: () => work(...args),
      catch: (cause) =>
        PlatformError.systemError({
          _tag: cause.code === "ENOENT" ? "NotFound" : "Unknown",
          module: "FileSystem",
          method: work.name,
          cause
        })
    })

// As much of @effect/platform-node as Effect's store uses.
const files = FileSystem.layerNoop({
  exists: by((path) =>
    fs.access(path).then(
      () => true,
      () => false
    )
  ),
  makeDirectory: by(fs.mkdir),
  readDirectory: by(fs.readdir),
  readFile: by(fs.readFile),
  writeFileString: by(fs.writeFile),
  remove: by(fs.rm)
})

export const inFiles = (directory: string) =>
  Layer.provide(KeyValueStore.layerFileSystem(directory), [files, Path.layer])
