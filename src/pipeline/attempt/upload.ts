import * as Predicate from "effect/Predicate"
import * as Stream from "effect/Stream"
import { InputError, kindOf, messageOf } from "../../rules/InputError.js"
import { ReplayCheck } from "../../rules/retry/ReplayCheck.js"
import type { RequestBody } from "../../schemas/Body.js"
import { TransportError } from "../../schemas/TransportError.js"
import { callOf, stateOf } from "../../schemas/HttpRequest.js"
import { type AttemptRequest } from "../state/RequestState.js"

/** A larger body goes in pieces, so that a stall shows, and so that an early answer can stop it. */
const WHOLE_UP_TO = 256 * 1024
const PIECE = 64 * 1024

export interface UploadListener {
  /** The transport has asked for more. */
  uploading(): void
  uploaded(): void
  uploadFailed(thrown: unknown): void
}

export const sizeOf = (body: RequestBody): number | undefined =>
  body._tag === "Empty" ? undefined : body._tag === "Bytes" ? body.bytes.length : body.size

export async function* readStream(
  request: AttemptRequest,
  body: RequestBody & { _tag: "Stream" }
): AsyncGenerator<Uint8Array> {
  const { call, attempt } = stateOf(request)
  if (!call.canReplay(body))
    throw new InputError("the body is a Stream that has been read; pass a function that makes it")
  const check = call.uploads?.get(body) ?? new ReplayCheck()
  ;(call.uploads ??= new Map()).set(body, check)
  const pass = check.pass(body.size, body.replayable)
  const stream: unknown = body.open()
  if (!Predicate.hasProperty(stream, Stream.StreamTypeId)) {
    throw new InputError(`the body's function returned ${kindOf(stream)}, not a Stream`)
  }
  const chunks = Stream.toAsyncIterableRuntime(stream as Stream.Stream<unknown, unknown>, call.runtime())
  const iterator = chunks[Symbol.asyncIterator]()
  const reading = { isAbandoned: false }
  attempt.onEnd(() => {
    reading.isAbandoned = true
    iterator.return?.().catch(() => undefined)
  })

  let size = 0
  let last: Uint8Array | undefined
  for (;;) {
    const next = await iterator.next()
    // A stream that was stopped may simply end, which must not pass for the end of the body.
    if (reading.isAbandoned) throw new InputError("the upload was abandoned")
    if (next.done) break
    const chunk = next.value
    if (!(chunk instanceof Uint8Array))
      throw new InputError(`the body's Stream emitted ${kindOf(chunk)}, not a Uint8Array`)
    pass.next(chunk)
    size += chunk.length
    // With its last stated byte the server takes a request for whole, so that waits until the stream has ended.
    if (size === body.size) last ??= chunk
    else yield chunk
  }
  pass.end()
  if (last) yield last
}

async function* pieces(
  request: AttemptRequest,
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  listener: UploadListener
): AsyncGenerator<Uint8Array> {
  const call = callOf(request)
  const total = sizeOf(request.body)
  let bytes = 0
  try {
    listener.uploading()
    for await (const chunk of chunks) {
      for (let start = 0; start < chunk.length; start += PIECE) {
        const piece = chunk.subarray(start, start + PIECE)
        yield piece
        stateOf(request).attempt.uploadedBytes = bytes += piece.length
        listener.uploading()
        if (call.onProgress) call.notify("onProgress", call.onProgress, { direction: "upload", bytes, total })
      }
    }
  } catch (thrown) {
    listener.uploadFailed(thrown)
    // Once the response has begun, this is what its body fails with.
    const message = thrown instanceof InputError ? thrown.message : `the body failed: ${messageOf(thrown)}`
    throw new TransportError({ reason: "InvalidRequest", code: "EBODY", message, sent: true, cause: thrown })
  }
  listener.uploaded()
}

/** What the transport is to send. Nothing is read until it asks. */
export const outgoing = (
  request: AttemptRequest,
  listener: UploadListener
): Uint8Array | AsyncIterable<Uint8Array> | undefined => {
  const { body } = request
  if (body._tag === "Empty") return undefined
  if (body._tag === "Stream") return pieces(request, readStream(request, body), listener)
  const isWhole = body.bytes.length === 0 || (body.bytes.length <= WHOLE_UP_TO && !callOf(request).onProgress)
  return isWhole ? body.bytes : pieces(request, [body.bytes], listener)
}
