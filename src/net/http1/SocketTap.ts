import type { Socket } from "node:net"
import { HeadFilter } from "./HeadFilter.js"

type Written = (error?: Error | null) => void

const isHangUp = (error: NodeJS.ErrnoException): boolean => error.code === "EPIPE" || error.code === "ECONNRESET"

/** A `push` for the socket that shows its reader only what the filter passes, and fails it for what that refuses. */
export const filteredPush = (socket: Socket, filter: HeadFilter): ((chunk: Buffer | null) => boolean) => {
  const push = socket.push.bind(socket)
  return (chunk) => {
    let passed: Buffer | null | undefined
    try {
      passed = chunk && filter.pass(chunk)
    } catch (thrown) {
      socket.destroy(thrown as Error)
      return false
    }
    return passed === undefined || push(passed)
  }
}

/**
 * Stands between a socket and undici's parser. Every byte that is read goes through `head.pass`, which is the place to
 * change what the parser sees. The rest mends what Node and undici get wrong as a connection ends. It replaces three
 * of the socket's methods, as Node has no hook before a reader and a second stream in between would slow each call. See
 * docs/5-project/private-apis.md.
 */
export class SocketTap {
  readonly head = new HeadFilter()
  /** The server has stopped sending, or stopped listening. */
  isHungUp = false
  /** After a 101 the writer hears of its own failures. */
  isUpgraded = false
  readonly #push: (chunk: Buffer | null) => boolean
  #isPaused = false
  #holdsEnd = false

  constructor(socket: Socket, onReset: () => void) {
    this.#push = filteredPush(socket, this.head)
    // A unix socket or a plain stream never has a peer address.
    const isTcp = socket.localPort !== undefined
    socket.push = (chunk: Buffer | null): boolean => {
      if (chunk !== null) return this.#push(chunk)
      // Node reports a reset that arrives along with data as a clean end. Only a reset leaves the socket with no peer,
      // unless this side had ended first.
      const isHalfClosed = this.isUpgraded && socket.writableEnded
      if (isTcp && !this.isHungUp && !isHalfClosed && socket.remoteAddress === undefined) onReset()
      this.isHungUp = this.#holdsEnd = true
      this.#passEnd()
      return false
    }

    // Node destroys a socket when a write fails, and with it an answer such as a 413 that is waiting to be read. So the
    // write is left pending, and the reading side, which ends next, decides the outcome.
    const patiently =
      (written: Written): Written =>
      (error) => {
        if (!error || this.isUpgraded || !isHangUp(error)) written(error)
      }
    const write = socket._write.bind(socket)
    const writev = socket._writev?.bind(socket)
    socket._write = (chunk, encoding, written) => {
      write(chunk, encoding, patiently(written))
    }
    if (writev) {
      socket._writev = (chunks, written) => {
        writev(chunks, patiently(written))
      }
    }
  }

  /** A paused parser would take the end of the connection for a cut, even with the whole body in hand. */
  parserPaused(): void {
    this.#isPaused = true
  }

  resumeParser(resume: () => void): void {
    this.#isPaused = false
    resume()
    this.#passEnd()
  }

  #passEnd(): void {
    if (!this.#holdsEnd || this.#isPaused) return
    this.#holdsEnd = false
    this.#push(null)
  }
}
