// A TestClock does not wait for the thread pool, and would run out a call's limits while a file is read. So under a
// mock that goes by one, this work is done on the spot, in no time.
import { closeSync, openSync, readSync, statSync } from "node:fs"
import * as zlib from "node:zlib"
import * as Stream from "effect/Stream"
import type { Compression } from "../../options/compression.js"
import { DEFAULT_MAX_BODY_BYTES } from "../../options/Settings.js"
import type { Decoder, Encode, LocalWork } from "../../pipeline/state/Services.js"
import { concatBytes } from "../../rules/data/bytes.js"
import { type ByteSource, sourceOfBytes } from "../../schemas/ByteSource.js"
import { type FileRange, rangeOf } from "./fileRange.js"
import { nodeDecoders } from "./nodeDecoders.js"
import { compressFrame } from "./zstd/frameLibrary.js"

/** Large, as Effect 4 gives up its turn after so many steps, and its TestClock then moves. */
const PIECE_BYTES = 16 * 1024 * 1024
const BOUNDED = { maxOutputLength: DEFAULT_MAX_BODY_BYTES }

// eslint-disable-next-line @typescript-eslint/require-await -- a Stream is made from it, and it must not wait
async function* piecesOf(path: string | URL, { start, size, end }: FileRange): AsyncGenerator<Uint8Array> {
  const file = openSync(path, "r")
  try {
    for (let position = start; position < end;) {
      const piece = new Uint8Array(Math.min(size + 1, end - position, PIECE_BYTES))
      const length = readSync(file, piece, { position })
      if (length === 0) return
      position += length
      yield piece.subarray(0, length)
    }
  } finally {
    closeSync(file)
  }
}

const openFile: LocalWork["openFile"] = (path, options) =>
  new Promise((resolve) => {
    const range = rangeOf(path, statSync(path), options)
    const chunks = { [Symbol.asyncIterator]: () => piecesOf(path, range) }
    resolve({ size: range.size, open: () => Stream.fromAsyncIterable(chunks, (error) => error) })
  })

const compressed = (
  bytes: Uint8Array,
  { coding, level, dictionary }: Compression
): Uint8Array | Promise<Uint8Array> => {
  switch (coding) {
    case "gzip":
      return zlib.gzipSync(bytes, { level })
    case "deflate":
      return zlib.deflateSync(bytes, { level })
    case "br":
      return zlib.brotliCompressSync(bytes, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: level } })
    case "zstd":
      return compressFrame(bytes, level, dictionary)
  }
}

const encode: Encode = async function* (chunks, compression) {
  const held: Array<Uint8Array> = []
  // Copies, as the source may fill its buffer again.
  for await (const chunk of chunks) held.push(new Uint8Array(chunk))
  yield await compressed(concatBytes(held), compression)
}

const INFLATERS: Readonly<Record<string, typeof zlib.gunzipSync | undefined>> = {
  gzip: zlib.gunzipSync,
  deflate: zlib.inflateSync,
  br: zlib.brotliDecompressSync
}

/** Reads all of a body before it gives any. The usual decoder has the say on one that is odd, broken or huge. */
const atOnce = (usual: Decoder, inflate: typeof zlib.gunzipSync): Decoder => ({
  whole: (bytes) => usual.whole(bytes),
  streaming(source) {
    let decoded: ByteSource | undefined
    const decode = async (): Promise<ByteSource> => {
      const chunks: Array<Uint8Array> = []
      for (let chunk = await source.read(); chunk; chunk = await source.read()) chunks.push(new Uint8Array(chunk))
      const bytes = concatBytes(chunks)
      try {
        return sourceOfBytes(inflate(bytes, BOUNDED))
      } catch {
        return usual.streaming(sourceOfBytes(bytes))
      }
    }
    return {
      read: async () => (decoded ??= await decode()).read(),
      cancel() {
        source.cancel()
        decoded?.cancel()
      }
    }
  }
})

export const instantWork: LocalWork = {
  openFile,
  encode,
  decoders: new Map(
    Array.from(nodeDecoders, ([coding, usual]) => {
      const inflate = INFLATERS[coding]
      return [coding, inflate ? atOnce(usual, inflate) : usual]
    })
  )
}
