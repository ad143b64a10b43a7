import type { Socket } from "node:net"
import type { Dispatcher } from "undici"
import type Client from "undici/lib/dispatcher/client.js"
import type { PoolSettings } from "../settings.js"
import { closedError, resetError } from "../errors.js"
import { FieldReader } from "../fields.js"
import type { Lifetime } from "../pool/Lifetime.js"
import { MAX_HEADER_BYTES } from "./HeadRepair.js"
import { RawHandler } from "./RawHandler.js"
import { SocketTap } from "./SocketTap.js"

/**
 * With this much unwritten after a response, the server has answered early and stopped reading. Less means nothing:
 * TLS reports a write as done a turn late, and a near server answers before that.
 */
const STALLED_WRITE_BYTES = 64 * 1024

/** What undici calls back. */
export interface ResponseHandler extends Dispatcher.DispatchHandler {
  fail(error: Error): void
  /** Called before undici sees the error, since it takes a reset for the end of a body that has no length. */
  onSocketError(error: Error): void
}

export interface Outgoing {
  readonly method: string
  readonly path: string
  readonly headers: Array<string>
  readonly body: Uint8Array | AsyncIterable<Uint8Array> | undefined
  readonly upgrade: string | undefined
}

/**
 * One socket, with an undici client that speaks HTTP/1.1 on it and is never given another. Left to itself, undici
 * would dial again for a request that has been cancelled.
 */
export class Http1Connection {
  readonly _tag = "Http1"
  readonly socket: Socket
  readonly tap: SocketTap
  readonly fields = new FieldReader()
  readonly lifetime: Lifetime
  /** When its last request ended. */
  idleSince = Infinity
  handler: ResponseHandler | undefined
  /** Gives it back to its pool, to be used again if it can be. The pool sets this. */
  release: () => void = () => undefined
  readonly #client: Client

  constructor(
    Undici: typeof Client,
    origin: string,
    socket: Socket,
    { idleTimeout, longestIdle, keepAlive }: PoolSettings,
    lifetime: Lifetime
  ) {
    this.lifetime = lifetime
    this.socket = socket
    socket.on("error", (error) => this.handler?.onSocketError(error))
    this.tap = new SocketTap(socket, () => this.handler?.onSocketError(resetError()))

    let unused: Socket | undefined = socket
    this.#client = new Undici(origin, {
      headersTimeout: 0,
      bodyTimeout: 0,
      pipelining: keepAlive ? 1 : 0,
      keepAliveTimeout: idleTimeout,
      keepAliveMaxTimeout: longestIdle,
      maxHeaderSize: MAX_HEADER_BYTES,
      connect: (_, callback) => {
        const given = unused
        unused = undefined
        queueMicrotask(() => {
          if (given) callback(null, given)
          else callback(Object.assign(new Error("the connection has closed"), { code: "ECONNRESET" }), null)
        })
      }
    })
  }

  /** undici also closes the socket after a HEAD, after stray bytes, and after a body on a GET or a DELETE. */
  get isUsable(): boolean {
    const { socket, tap, lifetime } = this
    if (socket.destroyed || tap.isHungUp || tap.head.hasRepaired) return false
    return socket.writableLength < STALLED_WRITE_BYTES && !lifetime.isExpired
  }

  send({ method, path, headers, body, upgrade }: Outgoing, handler: ResponseHandler): void {
    this.handler = handler
    // undici reconnects when the server name changes, and would work it out from each Host header.
    const options = { method, path, headers, body, upgrade, servername: "fixed" }
    this.#client.dispatch(options as never, new RawHandler(handler) as never)
  }

  /** Closes it under a request, which must fail even if its body would end with the connection. */
  abort(): void {
    this.handler?.fail(closedError(true))
  }

  close(): void {
    this.socket.destroy()
  }
}
