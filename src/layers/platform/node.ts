import { hash } from "node:crypto"
import { createReadStream } from "node:fs"
import { stat } from "node:fs/promises"
import * as Stream from "effect/Stream"
import type { Environment } from "../client/makeClient.js"
import { makeNodeTransport } from "../Transport/node/nodeTransport.js"
import { nodeDecoders } from "./nodeDecoders.js"

export const nodeEnvironment: Environment = {
  makeTransport: makeNodeTransport,
  decoders: nodeDecoders,
  defaultHeaders: { "accept-encoding": [...nodeDecoders.keys()].join(", "), "user-agent": "effect-courier" },
  digest: (text) => hash("sha256", text, "base64url"),
  async openFile(path) {
    const stats = await stat(path)
    if (!stats.isFile()) throw new Error(`${String(path)} is not a regular file`)
    return {
      size: stats.size,
      open: () => Stream.fromAsyncIterable<Uint8Array, unknown>(createReadStream(path), (e) => e)
    }
  }
}
