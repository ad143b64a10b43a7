import { hash } from "node:crypto"
import { createReadStream } from "node:fs"
import { stat } from "node:fs/promises"
import * as Stream from "effect/Stream"
import { compress } from "../../pipeline/attempt/compress.js"
import { pushes } from "../../pipeline/hop/pushes.js"
import { provideQuickDecoder } from "../../runtime/schema/lateDecoder.js"
import * as quickDecoder from "../../runtime/schema/quickDecoder.js"
import type { Environment } from "../client/makeClient.js"
import { DEBUG_LOG, requestLog } from "../HttpTracer/log/logTracer.js"
import { makeNodeTransport } from "../Transport/node/nodeTransport.js"
import { offlineAllow } from "../Transport/node/offlineAllow.js"
import { readTransportSettings } from "../Transport/options/transportOptions.js"
import { type FileRange, rangeOf } from "./fileRange.js"
import { instantWork } from "./instant.js"
import { nodeDecoders } from "./nodeDecoders.js"
import { nodeEncode } from "./nodeEncoders.js"

provideQuickDecoder(quickDecoder)

/** Opens the file at the first read of each run, so a Stream that is made and never run holds no descriptor. */
const chunksOf = (path: string | URL, { start, end }: FileRange): AsyncIterable<Uint8Array> => ({
  async *[Symbol.asyncIterator]() {
    if (start < end) yield* createReadStream(path, { start, end: end - 1 }) as AsyncIterable<Uint8Array>
  }
})

export const nodeEnvironment: Environment = {
  transportFor: (options) => makeNodeTransport(readTransportSettings(options)),
  guardTest: offlineAllow,
  instantWork,
  decoders: nodeDecoders,
  encode: nodeEncode,
  compress,
  pushes,
  debugLog: requestLog(DEBUG_LOG),
  defaultHeaders: { "accept-encoding": [...nodeDecoders.keys()].join(", "), "user-agent": "effect-courier" },
  digest: (text) => hash("sha256", text, "base64url"),
  async openFile(path, options) {
    const range = rangeOf(path, await stat(path), options)
    return {
      size: range.size,
      open: () => Stream.fromAsyncIterable(chunksOf(path, range), (error) => error)
    }
  }
}
