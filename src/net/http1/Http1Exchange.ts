import type { Socket } from "node:net"
import type { Duplex } from "node:stream"
import type { Dispatcher } from "undici"
import { hasNoContent } from "../../rules/http/contentCoding.js"
import type { HeaderRecord } from "../../rules/http/headers.js"
import type { Exchange, NetRequest, Receiver, ResponseHead, UpgradeWriter } from "../Exchange.js"
import { NetError } from "../NetError.js"
import type { Producer } from "../ChunkQueue.js"
import { Delivery } from "../Delivery.js"
import { soon } from "../soon.js"
import { headError, networkError, resetError } from "../errors.js"
import { fieldsOf } from "../fields.js"
import type { Http1Connection, Outgoing, ResponseHandler } from "./Http1Connection.js"
import { refusalOf, targetOf } from "../messages.js"
import { respellNextHead } from "./respell.js"

type Controller = Dispatcher.DispatchController

/** No server closes a connection that has been idle for less. */
const SURELY_OPEN_MS = 900

const outgoingOf = (request: NetRequest, exchange: Exchange, { forwarding }: Lease): Outgoing => {
  const { method, url, spellings } = request
  const { body, size } = exchange
  const headers = forwarding ? { ...request.headers, ...forwarding } : request.headers
  const { upgrade } = headers
  const lines = headers.host === undefined ? ["host", url.host] : []
  for (const name in headers) {
    const isOurs = name === "content-length" || (upgrade !== undefined && (name === "upgrade" || name === "connection"))
    if (!isOurs) lines.push(spellings?.get(name) ?? name, headers[name] ?? "")
  }
  if (size !== undefined && !(body instanceof Uint8Array)) lines.push("content-length", String(size))
  return { method, path: targetOf(request, exchange, forwarding), headers: lines, body, upgrade }
}

const writerOf = (socket: Socket): UpgradeWriter => ({
  write(bytes, done) {
    socket.write(bytes, (error) => {
      // Node calls a write that was abandoned with its socket a success.
      const failure = error ?? (socket.destroyed ? resetError() : undefined)
      done(failure && networkError(failure, true))
    })
  },
  end: () => void socket.end()
})

export interface Lease {
  readonly forwarding: HeaderRecord | undefined
  /** The connection had closed before anything was written. Whether the request now goes on another. */
  replace(): boolean
}

/** One request and its response on a connection. */
export class Http1Exchange implements ResponseHandler, Producer {
  readonly #request: NetRequest
  readonly #exchange: Exchange
  readonly #receiver: Receiver
  readonly #connection: Http1Connection
  readonly #lease: Lease
  #isSent = false
  #isOver = false
  #controller: Controller | undefined
  readonly #delivery: Delivery
  #hasNoBody = false
  #endsWithConnection = false

  constructor(request: NetRequest, exchange: Exchange, receiver: Receiver, connection: Http1Connection, lease: Lease) {
    this.#request = request
    this.#exchange = exchange
    this.#receiver = receiver
    this.#lease = lease
    this.#connection = connection
    this.#delivery = new Delivery(receiver, this)
  }

  start(): void {
    this.#exchange.onEnd(() => this.cancel())
    // The server may have closed it during a stall of this process. Sockets are read between two immediates.
    if (performance.now() - this.#connection.idleSince < SURELY_OPEN_MS) this.#send()
    else setImmediate(() => setImmediate(() => this.#send()))
  }

  onRequestStart(controller: Controller): void {
    if (this.#isOver) {
      controller.abort(new Error("cancelled"))
      return
    }
    this.#controller = controller
    this.#isSent = true
    this.#connection.tap.head.expectHead()
    if (this.#request.spellings) respellNextHead(this.#connection.socket, this.#request.spellings)
    this.#exchange.report("sending")
  }

  onResponseStart(controller: Controller, status: number, _: unknown, statusText = ""): void {
    const head = this.#headOf(status, controller, statusText)
    if (status >= 500) this.#connection.lifetime.failed()
    this.#hasNoBody = hasNoContent(this.#request.method, status)
    const refusal = refusalOf(this.#request, head, this.#lease.forwarding)
    if (refusal) this.fail(refusal)
    else this.#delivery.head(head)
  }

  onRequestUpgrade(controller: Controller, status: number, _: unknown, upgraded: Duplex): void {
    const socket = upgraded as Socket
    const head = this.#headOf(status, controller, "Switching Protocols")
    this.#connection.tap.isUpgraded = true
    this.#delivery.head({ ...head, writer: writerOf(socket) })
    socket.on("data", (chunk: Buffer) => this.#delivery.data(chunk) || socket.pause())
    socket.once("end", () => {
      socket.destroy()
      this.onResponseEnd()
    })
    socket.once("close", () => {
      this.fail(new NetError({ code: "ECONNRESET", message: "the connection was closed", sent: true }))
    })
    socket.resume()
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    if (this.#delivery.data(chunk)) return
    controller.pause()
    this.#connection.tap.parserPaused()
  }

  onResponseEnd(): void {
    if (this.#isOver) return
    this.#isOver = true
    // undici is still inside its parser, and may yet close the socket.
    soon(this.#connection.release)
    const rawTrailers = this.#controller?.rawTrailers as Array<Buffer> | null | undefined
    this.#delivery.end(rawTrailers?.length ? fieldsOf(rawTrailers).headers : undefined)
  }

  onSocketError(error: Error): void {
    if (this.#endsWithConnection) this.fail(error)
  }

  onResponseError(_: Controller, error: Error): void {
    this.fail(error)
  }

  fail(error: Error): void {
    if (this.#isOver) return
    // undici expects the Content-Length that a 204 or a 304 may state, though neither has a body.
    const { hasHead } = this.#delivery
    if (hasHead && this.#hasNoBody) this.#delivery.end()
    this.#drop()
    const failure = (hasHead ? networkError : headError)(error, this.#isSent)
    if (hasHead) this.#delivery.fail(failure)
    else if (this.#isSent || failure.reason !== undefined || !this.#lease.replace()) this.#receiver.fail(failure)
  }

  resume(): void {
    // The connection may be another request's by now.
    if (this.#isOver) return
    const { tap, socket } = this.#connection
    if (tap.isUpgraded) socket.resume()
    else tap.resumeParser(() => this.#controller?.resume())
  }

  cancel(): void {
    if (this.#isOver) return
    this.#drop()
    this.#delivery.cancel()
  }

  #send(): void {
    if (!this.#isOver) this.#connection.send(outgoingOf(this.#request, this.#exchange, this.#lease), this)
  }

  #headOf(status: number, { rawHeaders }: Controller, statusText: string): ResponseHead {
    const raw = rawHeaders as Array<Buffer>
    const { headers, setCookies } = this.#connection.fields.read(raw)
    // undici made the list a response ago, so it is in the old generation, where it would keep the bytes of this one.
    raw.length = 0
    const { httpVersion } = this.#connection.tap.head
    this.#endsWithConnection =
      headers["content-length"] === undefined && !/chunked$/i.test(headers["transfer-encoding"] ?? "")
    return { status, statusText, httpVersion, headers, setCookies }
  }

  #drop(): void {
    this.#isOver = true
    if (this.#isSent) this.#connection.lifetime.failed()
    // On a reset undici completes a body that has no length, and throws out of the event loop if it was aborted first.
    if (!this.#connection.socket.destroyed) this.#controller?.abort(new Error("cancelled"))
    this.#connection.close()
    this.#connection.release()
  }
}
