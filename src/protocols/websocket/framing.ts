import type { Writable } from "node:stream"
import * as Effect from "effect/Effect"
import { importOrRequire, requireInstalled } from "../../net/loading/commonJs.js"
import { lazyModule } from "../../net/loading/lazyModule.js"
import { withRequire } from "../../net/loading/lendRequire.js"
import { onBun } from "../../net/onBun.js"
import { concatBytes } from "../../rules/data/bytes.js"
import type { Message } from "./options.js"

export const OPCODE = { text: 1, binary: 2, close: 8, ping: 9, pong: 10 } as const

export interface Close {
  /** 1005 if the server gave none. */
  readonly code: number
  readonly reason: string
}

export type Frame =
  | { readonly _tag: "Message"; readonly data: Message }
  | { readonly _tag: "Ping"; readonly data: Uint8Array }
  | ({ readonly _tag: "Close" } & Close)
  | { readonly _tag: "TooLarge" }
  | { readonly _tag: "Broken"; readonly code: number; readonly description: string }

export interface Framing {
  /** The frames that this chunk completes. A fault is the last of them. */
  readonly read: (chunk: Uint8Array) => ReadonlyArray<Frame>
  readonly encode: (opcode: number, data: Message) => Uint8Array
}

/** Its `WebSocket` would open its own connection. `ws` exports its parser and its framer too, but does not type them. */
interface Library {
  readonly Receiver: new (options: object) => Writable
  readonly Sender: { frame(data: Buffer, options: object): ReadonlyArray<Uint8Array> }
}

const toBuffer = (data: Message): Buffer =>
  typeof data === "string" ? Buffer.from(data) : Buffer.from(data.buffer, data.byteOffset, data.byteLength)

const faultOf = (error: Error & { readonly code?: string }): Frame =>
  error.code?.endsWith("_LENGTH") && error.code.startsWith("WS_ERR_UNSUPPORTED")
    ? { _tag: "TooLarge" }
    : { _tag: "Broken", code: error.code === "WS_ERR_INVALID_UTF8" ? 1007 : 1002, description: error.message }

export const closePayload = ({ code, reason }: Close): Uint8Array =>
  code === 1005 ? new Uint8Array(0) : concatBytes([Uint8Array.of(code >> 8, code & 0xff), Buffer.from(reason)])

const library = lazyModule("ws", 8, () =>
  onBun
    ? Promise.resolve().then(() => requireInstalled("ws") as Library)
    : withRequire(() => importOrRequire("ws", import("ws") as unknown as Promise<Library>))
)

export const makeFraming = (maxPayload: number): Effect.Effect<Framing> =>
  Effect.promise(async () => {
    const { Receiver, Sender } = await library()
    const frames: Array<Frame> = []
    // The bounds on parts stop a message of tiny pieces from costing far more memory than its size.
    const receiver = new Receiver({ maxPayload, maxFragments: 16 * 1024, maxBufferedChunks: 256 * 1024 })
      .on("message", (data: Buffer, isBinary: boolean) => {
        // A view would keep, and show, the rest of the socket's buffer.
        frames.push({ _tag: "Message", data: isBinary ? new Uint8Array(data) : data.toString() })
      })
      .on("ping", (data: Buffer) => frames.push({ _tag: "Ping", data: new Uint8Array(data) }))
      .on("conclude", (code: number, reason: Buffer) => frames.push({ _tag: "Close", code, reason: reason.toString() }))
      // `errored` has it a tick sooner.
      .on("error", () => undefined)
    return {
      read(chunk) {
        receiver.write(toBuffer(chunk))
        if (receiver.errored) frames.push(faultOf(receiver.errored))
        return frames.splice(0)
      },
      encode: (opcode, data) =>
        concatBytes(Sender.frame(toBuffer(data), { fin: true, mask: true, readOnly: true, rsv1: false, opcode }))
    }
  })
