import type { Duplex } from "node:stream"
import type { Dispatcher } from "undici"

const UNPARSED = {}

/**
 * Gives undici a handler in its older form, which gets the headers as bytes alone. For the newer form undici also
 * parses them, at a twentieth of the cost of a call, into an object that we have no use for.
 */
export class RawHandler implements Dispatcher.DispatchController {
  rawHeaders: Array<Buffer> | null = null
  rawTrailers: Array<Buffer> | null = null
  aborted = false
  paused = false
  reason: Error | null = null
  readonly #handler: Dispatcher.DispatchHandler
  #abort: ((reason: Error) => void) | undefined
  #resume: (() => void) | undefined

  constructor(handler: Dispatcher.DispatchHandler) {
    this.#handler = handler
  }

  abort(reason: Error): void {
    if (this.aborted) return
    this.aborted = true
    this.#abort?.((this.reason = reason))
  }

  pause(): void {
    this.paused = true
  }

  resume(): void {
    if (!this.paused) return
    this.paused = false
    this.#resume?.()
  }

  onConnect(abort: (reason: Error) => void): void {
    this.#abort = abort
    this.#handler.onRequestStart?.(this, undefined)
  }

  onUpgrade(status: number, rawHeaders: Array<Buffer>, socket: Duplex): void {
    this.rawHeaders = rawHeaders
    this.#handler.onRequestUpgrade?.(this, status, UNPARSED, socket)
  }

  onHeaders(status: number, rawHeaders: Array<Buffer>, resume: () => void, statusText: string): boolean {
    this.rawHeaders = rawHeaders
    this.#resume = resume
    this.#handler.onResponseStart?.(this, status, UNPARSED, statusText)
    return !this.paused
  }

  onData(chunk: Buffer): boolean {
    this.#handler.onResponseData?.(this, chunk)
    return !this.paused
  }

  onComplete(rawTrailers: Array<Buffer> | null): void {
    this.rawTrailers = rawTrailers
    this.#handler.onResponseEnd?.(this, UNPARSED)
  }

  onError(error: Error): void {
    this.#handler.onResponseError?.(this, error)
  }
}
