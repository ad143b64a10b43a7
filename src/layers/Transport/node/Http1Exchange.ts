import type { Socket } from "node:net"
import * as Effect from "effect/Effect"
import { concatBytes, NO_BYTES } from "../../../rules/bytes.js"
import { hasNoContent } from "../../../rules/contentCoding.js"
import { Fields, type HeaderRecord } from "../../../rules/headers.js"
import type { HttpRequest } from "../../../schemas/HttpRequest.js"
import { TransportError } from "../../../schemas/TransportError.js"
import type { DirectResponse, Receiver } from "../../../services/DirectTransport.js"
import type { Exchange } from "../../../services/Transport.js"
import { ChunkQueue } from "../ChunkQueue.js"
import { headError, networkError, protocolError, resetError } from "./errors.js"
import type { Http1Connection, Outgoing, ResponseHandler } from "./Http1Connection.js"

/** Nobody asked for these, and the bytes must not pass for the body. An unknown name is ignored, as browsers do. */
const COMPRESSED_TRANSFER = /\b(?:gzip|deflate|compress|br|zstd)\b/i

const fieldsOf = (raw: ReadonlyArray<Buffer>): Fields => {
  const fields = new Fields()
  for (let at = 0; at < raw.length; at += 2) {
    const value = raw[at + 1]?.toString("latin1") ?? ""
    const isPadded = value.endsWith(" ") || value.endsWith("\t")
    fields.add(raw[at]?.toString("latin1").toLowerCase() ?? "", isPadded ? value.trimEnd() : value)
  }
  return fields
}

const outgoingOf = ({ method, url, headers }: HttpRequest, { body, size }: Exchange): Outgoing => {
  const { upgrade } = headers
  const lines = headers.host === undefined ? ["host", url.host] : []
  for (const name in headers) {
    const isOurs = name === "content-length" || (upgrade !== undefined && (name === "upgrade" || name === "connection"))
    if (!isOurs) lines.push(name, headers[name] ?? "")
  }
  if (size !== undefined && !(body instanceof Uint8Array)) lines.push("content-length", String(size))
  return { method, path: url.pathname + url.search, headers: lines, body, upgrade }
}

export interface Lease {
  readonly connection: Http1Connection
  /** Gives the connection back, to be used again if it can be. */
  release(): void
  /** The connection had closed before anything was written. Whether the request now goes on another. */
  replace(): boolean
}

/** One request and its response on a connection. */
export class Http1Exchange implements ResponseHandler {
  readonly #request: HttpRequest
  readonly #exchange: Exchange
  readonly #receiver: Receiver
  readonly #lease: Lease
  #isSent = false
  #isOver = false
  #abort: ((error: Error) => void) | undefined
  #resume: (() => void) | undefined
  /** The head, until the receiver has it. The chunks that came with it wait beside it. */
  #head: DirectResponse | undefined
  #chunks: Array<Uint8Array> = []
  #queue: ChunkQueue | undefined
  #hasHead = false
  #endsWithConnection = false
  #trailers: HeaderRecord | undefined

  constructor(request: HttpRequest, exchange: Exchange, receiver: Receiver, lease: Lease) {
    this.#request = request
    this.#exchange = exchange
    this.#receiver = receiver
    this.#lease = lease
  }

  start(): void {
    this.#exchange.onEnd(this.#cancel)
    if (!this.#isOver) this.#lease.connection.send(outgoingOf(this.#request, this.#exchange), this)
  }

  onConnect(abort: (error: Error) => void): void {
    if (this.#isOver) {
      abort(new Error("cancelled"))
      return
    }
    this.#abort = abort
    this.#isSent = true
    this.#lease.connection.tap.head.expectHead()
    this.#exchange.report("sending")
  }

  onHeaders(status: number, rawHeaders: Array<Buffer>, resume: () => void, statusText: string): boolean {
    if (status < 200) {
      this.onError(protocolError(`the server sent too many interim responses, or a stray ${String(status)}`))
      return true
    }
    const coding = this.#takeHead(status, rawHeaders, statusText).headers["transfer-encoding"]
    if (coding !== undefined && COMPRESSED_TRANSFER.test(coding) && !hasNoContent(this.#request.method, status)) {
      this.#head = undefined
      this.#hasHead = false
      this.onError(protocolError("the response is compressed by its Transfer-Encoding"))
      return true
    }
    this.#resume = () => {
      if (!this.#isOver) this.#lease.connection.tap.resumeParser(resume)
    }
    // A small body follows in the same read, and is then handed over whole, with no queue in between.
    queueMicrotask(this.#openBody)
    return true
  }

  onUpgrade(status: number, rawHeaders: Array<Buffer>, socket: Socket): void {
    const head = this.#takeHead(status, rawHeaders, "Switching Protocols")
    const write = (bytes: Uint8Array): Effect.Effect<void, TransportError> =>
      Effect.async((resume) => {
        socket.write(bytes, (error) => {
          // Node calls a write that was abandoned with its socket a success.
          const failure = error ?? (socket.destroyed ? resetError() : undefined)
          resume(failure ? Effect.fail(networkError(failure, true)) : Effect.void)
        })
      })
    this.#lease.connection.tap.isUpgraded = true
    this.#head = { ...head, write }
    this.#resume = () => socket.resume()
    this.#openBody()
    socket.on("data", (chunk: Buffer) => this.#queue?.push(chunk) === false && socket.pause())
    socket.once("end", () => {
      socket.destroy()
      this.onComplete(null)
    })
    socket.once("close", () => {
      this.onError(new TransportError({ code: "ECONNRESET", message: "the connection was closed", sent: true }))
    })
    socket.resume()
  }

  onData(chunk: Buffer): boolean {
    if (this.#queue === undefined) this.#chunks.push(chunk)
    else if (!this.#queue.push(chunk)) {
      this.#lease.connection.tap.parserPaused()
      return false
    }
    return true
  }

  onComplete(rawTrailers: Array<Buffer> | null): void {
    if (this.#isOver) return
    this.#isOver = true
    if (rawTrailers?.length) this.#trailers = fieldsOf(rawTrailers).headers
    // undici is still inside its parser, and may yet close the socket.
    queueMicrotask(() => {
      this.#lease.release()
    })
    this.#queue?.end()
    this.#respond(concatBytes(this.#chunks))
  }

  onSocketError(error: Error): void {
    if (this.#endsWithConnection) this.onError(error)
  }

  onError(error: Error): void {
    if (this.#isOver) return
    // undici expects the Content-Length that a 204 or a 304 may state, though neither has a body.
    const head = this.#head
    if (head && hasNoContent(this.#request.method, head.status)) this.#respond(NO_BYTES)
    this.#openBody()
    this.#drop()
    const failure = (this.#hasHead ? networkError : headError)(error, this.#isSent)
    if (this.#hasHead) this.#queue?.end(failure)
    else if (this.#isSent || failure.reason !== undefined || !this.#lease.replace()) this.#receiver.fail(failure)
  }

  #takeHead(status: number, rawHeaders: Array<Buffer>, statusText: string): DirectResponse {
    const { headers, setCookies } = fieldsOf(rawHeaders)
    const { httpVersion } = this.#lease.connection.tap.head
    const trailers = (): HeaderRecord | undefined => this.#trailers
    this.#hasHead = true
    this.#endsWithConnection =
      headers["content-length"] === undefined && !/chunked$/i.test(headers["transfer-encoding"] ?? "")
    return (this.#head = { status, statusText, httpVersion, headers, setCookies, body: NO_BYTES, trailers })
  }

  #respond(body: DirectResponse["body"]): void {
    const head = this.#head
    this.#head = undefined
    if (head) this.#receiver.respond(Object.assign(head, { body }))
  }

  readonly #openBody = (): void => {
    if (this.#head === undefined) return
    const queue = (this.#queue = new ChunkQueue(() => this.#resume?.(), this.#cancel))
    for (const chunk of this.#chunks.splice(0)) queue.push(chunk)
    this.#respond(queue)
  }

  #drop(): void {
    this.#isOver = true
    // On a reset undici completes a body that has no length, and throws out of the event loop if it was aborted first.
    if (!this.#lease.connection.socket.destroyed) this.#abort?.(new Error("cancelled"))
    this.#lease.connection.close()
    this.#lease.release()
  }

  readonly #cancel = (): void => {
    if (this.#isOver) return
    this.#head = undefined
    this.#drop()
    this.#queue?.end(new TransportError({ code: "ECANCELED", message: "the body was given up", sent: true }))
  }
}
