import { concatBytes, NO_BYTES } from "../rules/data/bytes.js"
import type { HeaderRecord } from "../rules/http/headers.js"
import { NetError } from "./NetError.js"
import type { NetResponse, Receiver, ResponseHead } from "./Exchange.js"
import { ChunkQueue, type Producer } from "./ChunkQueue.js"
import { afterReads, soon } from "./soon.js"

/** Hands a response to its receiver. A small body comes in the same read as its head, and then needs no queue. */
export class Delivery {
  /** The head has come, so a failure is the body's. */
  hasHead = false
  readonly #receiver: Pick<Receiver, "respond">
  readonly #producer: Producer
  /** Until the receiver has it. The chunks that came with it wait beside it. */
  #head: ResponseHead | undefined
  #chunks: Array<Uint8Array> | undefined
  #isWhole = false
  #queue: ChunkQueue | undefined
  #trailers: HeaderRecord | undefined

  constructor(receiver: Pick<Receiver, "respond">, producer: Producer) {
    this.#receiver = receiver
    this.#producer = producer
  }

  head(head: ResponseHead): void {
    this.hasHead = true
    this.#head = head
    soon(() => this.#open())
  }

  /** `false` asks the producer to pause until `resume`. */
  data(chunk: Uint8Array): boolean {
    if (this.#queue) return this.#queue.push(chunk)
    if (this.#chunks) this.#chunks.push(chunk)
    else this.#chunks = [chunk]
    return true
  }

  end(trailers?: HeaderRecord): void {
    this.#trailers = trailers
    this.#queue?.end()
    if (this.#head === undefined) return
    this.#isWhole = true
    afterReads(() => this.#head && this.#respond(this.#head, this.#chunks ? concatBytes(this.#chunks) : NO_BYTES))
  }

  /** What came before the failure is still given first. */
  fail(error: NetError): void {
    this.#open()
    this.#queue?.end(error)
  }

  cancel(): void {
    this.#head = undefined
    this.#queue?.end(new NetError({ code: "ECANCELED", message: "the body was cancelled", sent: true }))
  }

  #respond(head: ResponseHead, body: NetResponse["body"]): void {
    this.#head = this.#chunks = undefined
    this.#receiver.respond({ head, body, trailers: () => this.#trailers })
  }

  #open(): void {
    if (this.#head === undefined || this.#isWhole) return
    const queue = (this.#queue = new ChunkQueue(this.#producer))
    for (const chunk of this.#chunks ?? []) queue.push(chunk)
    this.#respond(this.#head, queue)
  }
}
