import type * as Zstd from "@bokuweb/zstd-wasm"
import { messageOf } from "../../../rules/InputError.js"
import { lazyModule } from "../../../net/loading/lazyModule.js"
import { libraryError } from "./streamingLibrary.js"

/** libzstd for whole frames, which is the only build for Node 20 that compresses and takes dictionaries. */
const library = lazyModule("@bokuweb/zstd-wasm", 2, async (): Promise<typeof Zstd> => {
  const zstd = await import("@bokuweb/zstd-wasm")
  await zstd.init()
  return zstd
})

export const compressFrame = async (bytes: Uint8Array, level: number, dictionary?: Uint8Array): Promise<Uint8Array> => {
  const zstd = await library()
  if (dictionary === undefined) return zstd.compress(bytes, level)
  const context = zstd.createCCtx()
  try {
    return zstd.compressUsingDict(context, bytes, dictionary, level)
  } finally {
    zstd.freeCCtx(context)
  }
}

/** Gives nothing if a frame with no stated size needs more than `room`. A stated size must have been checked. */
export const decompressFrame = async (
  frame: Uint8Array,
  dictionary: Uint8Array,
  room: number
): Promise<Uint8Array | undefined> => {
  const zstd = await library()
  const context = zstd.createDCtx()
  try {
    return zstd.decompressUsingDict(context, frame, dictionary, { defaultHeapSize: room })
  } catch (thrown) {
    // Its errors have no field for the code.
    const code = /code -(\d+)$/.exec(messageOf(thrown))?.[1]
    if (code === "70") return undefined
    throw code === undefined ? thrown : libraryError(Number(code))
  } finally {
    zstd.freeDCtx(context)
  }
}
