import { Effect } from "effect"
import { FileCache, MemoryCache, TieredCache } from "effect-courier"
import { temporaryDirectory } from "../../support/files.js"
import { storeContract } from "../../support/storeContract.js"

const maxBytes = 2_000_000
const tooLarge = 1_000_001
const files = Effect.map(temporaryDirectory, (directory) => FileCache.layer({ directory, maxBytes }))

storeContract("MemoryCache", { layer: Effect.sync(() => MemoryCache.layer({ maxBytes })), tooLarge, isShared: false })
storeContract("FileCache", { layer: files, tooLarge, isShared: true })
storeContract("TieredCache", {
  layer: Effect.map(files, (shared) => TieredCache.layer({ shared, memory: { maxBytes } })),
  tooLarge,
  isShared: true
})
