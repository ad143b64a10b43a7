import { concatBytes, NO_BYTES } from "../../rules/bytes.js"
import { TransportError } from "../../schemas/TransportError.js"
import type { DirectResponse, Receiver } from "../../services/DirectTransport.js"
import { ChunkQueue } from "./ChunkQueue.js"

export type Head = Omit<DirectResponse, "body">

/** Hands a response to its receiver. A small body comes in the same read as its head, and then needs no queue. */
export class Delivery {
  /** The head has come, so a failure is the body's. */
  hasHead = false
  readonly #receiver: Pick<Receiver, "respond">
  readonly #resume: () => void
  readonly #abort: () => void
  /** Until the receiver has it. The chunks that came with it wait beside it. */
  #head: Head | undefined
  #chunks: Array<Uint8Array> = []
  #queue: ChunkQueue | undefined

  constructor(receiver: Pick<Receiver, "respond">, resume: () => void, abort: () => void) {
    this.#receiver = receiver
    this.#resume = resume
    this.#abort = abort
  }

  head(head: Head): void {
    this.hasHead = true
    this.#head = head
    queueMicrotask(this.#open)
  }

  /** `false` asks the producer to pause until `resume`. */
  data(chunk: Uint8Array): boolean {
    if (this.#queue) return this.#queue.push(chunk)
    this.#chunks.push(chunk)
    return true
  }

  end(): void {
    this.#queue?.end()
    this.#respond(this.#head ? concatBytes(this.#chunks) : NO_BYTES)
  }

  /** What came before the failure is still given first. */
  fail(error: TransportError): void {
    this.#open()
    this.#queue?.end(error)
  }

  cancel(): void {
    this.#head = undefined
    this.#queue?.end(new TransportError({ code: "ECANCELED", message: "the body was given up", sent: true }))
  }

  #respond(body: DirectResponse["body"]): void {
    const head = this.#head
    this.#head = undefined
    if (head) this.#receiver.respond(Object.assign(head, { body }))
  }

  readonly #open = (): void => {
    if (this.#head === undefined) return
    const queue = (this.#queue = new ChunkQueue(this.#resume, this.#abort))
    for (const chunk of this.#chunks.splice(0)) queue.push(chunk)
    this.#respond(queue)
  }
}
