import { codingsToUndo } from "../../rules/http/contentCoding.js"
import type { HeaderRecord } from "../../rules/http/headers.js"
import type { ByteSource } from "../../schemas/ByteSource.js"
import { callOf, type HttpRequest } from "../../schemas/HttpRequest.js"
import { TransportError } from "../../schemas/TransportError.js"
import { inThisRequest } from "../../runtime/workers.js"

/** A request's body as a web stream. It reads nothing ahead, and `abandon` makes it fail instead of end. */
export class Upload {
  readonly stream: ReadableStream<Uint8Array>
  /** Why the body failed, which `fetch` and its likes replace with words of their own. */
  failure: TransportError | undefined
  #controller: ReadableStreamDefaultController<Uint8Array> | undefined

  constructor(chunks: AsyncIterable<Uint8Array>) {
    const iterator = chunks[Symbol.asyncIterator]()
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const next = await iterator.next().catch((thrown: unknown) => {
        if (thrown instanceof TransportError) this.failure = thrown
        throw thrown
      })
      if (next.done) controller.close()
      else controller.enqueue(next.value)
    }
    const start = (controller: ReadableStreamDefaultController<Uint8Array>): void => {
      this.#controller = controller
    }
    this.stream = new ReadableStream({ start, pull }, { highWaterMark: 0 })
  }

  abandon(): void {
    this.#controller?.error(new Error("the upload was abandoned"))
  }
}

/** A response's body. `explain` turns a failure to read it into what the source throws. */
export const sourceOfStream = (
  stream: ReadableStream<Uint8Array>,
  explain: (thrown: unknown) => Error,
  abort: () => void
): ByteSource => {
  const reader = stream.getReader()
  let isCancelled = false
  const cancelReader = inThisRequest(() => void reader.cancel().catch(() => undefined))
  return {
    async read() {
      const { value } = await reader.read().catch((thrown: unknown) => Promise.reject(explain(thrown)))
      // A web stream that is cancelled ends as if it were whole.
      if (isCancelled) throw new TransportError({ code: "ECANCELED", message: "the body was cancelled", sent: true })
      return value
    },
    cancel() {
      isCancelled = true
      abort()
      cancelReader()
    }
  }
}

/** Whether the call's `decompress` option needs the body as it came, which `fetch` and its likes never give. */
export const needsCodedBytes = (request: HttpRequest): boolean => {
  const { isOn, dictionaries } = callOf(request).settings.decompress
  return !isOn || dictionaries.length > 0
}

/** An `Accept-Encoding` without the codings for which it could not be told whether they had been undone. */
export const acceptingOnly = (codings: ReadonlyArray<string>, field: string): string =>
  field
    .split(",")
    .map((item) => item.trim())
    .filter((item) => [...codings, "identity"].includes(item.replace(/;.*/, "").trimEnd().toLowerCase()))
    .join(", ") || "identity"

/** The codings of a response. A list that is too long counts as one that nothing can undo. */
export const codingsOf = (headers: HeaderRecord): ReadonlyArray<string> => {
  try {
    return codingsToUndo(headers["content-encoding"] ?? "")
  } catch {
    return ["unknown"]
  }
}
