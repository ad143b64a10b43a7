import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { concatBytes } from "../../rules/data/bytes.js"
import { messageOf } from "../../rules/InputError.js"
import type { RequestBody } from "../../schemas/Body.js"
import type { HttpError } from "../../schemas/errors.js"
import type { Compression } from "../../options/compression.js"
import { callOf } from "../../schemas/HttpRequest.js"
import type { Call } from "../state/Call.js"
import { invalid } from "../failures.js"
import type { Encode, Platform } from "../state/Services.js"
import { type AttemptRequest, type Stage, withHeader } from "../state/RequestState.js"
import { wait } from "../waiting/wait.js"
import { readStream, sizeOf } from "./upload.js"

/** Each of these describes the bytes as the caller gave them, and would be wrong for any others. */
const FIXES_THE_BYTES = ["content-encoding", "content-range", "content-digest", "repr-digest", "content-md5", "digest"]

const compressWhole = async (chunks: AsyncIterable<Uint8Array>, isWanted: () => boolean): Promise<RequestBody> => {
  const services: Array<Uint8Array> = []
  for await (const chunk of chunks) {
    if (!isWanted()) throw new Error("the call has ended")
    services.push(chunk)
  }
  return { _tag: "Bytes", bytes: concatBytes(services) }
}

/** The original is what is read and checked, so the rules for repeating it hold as they do with no compression. */
const compressStream = (
  request: AttemptRequest,
  body: RequestBody & { _tag: "Stream" },
  encode: Encode,
  compression: Compression
): RequestBody => ({
  _tag: "Stream",
  size: undefined,
  replayable: body.replayable,
  // A body that can be read again must give the same bytes each time, which flushing at pauses would not.
  open: () =>
    Stream.fromAsyncIterable(encode(readStream(request, body), compression, !body.replayable), (error) => error)
})

/** Compresses a request's body. It comes before `sign`, so that a signature covers what is sent. */
export const compress = (platform: Platform): Stage<AttemptRequest> => {
  // The retries, hedges and redirects of a call share one result.
  const latest = new WeakMap<Call, { readonly of: RequestBody; readonly result: Promise<RequestBody> }>()

  return (next) => (request) => {
    const call = callOf(request)
    const compression = call.settings.compress
    const { body, headers } = request
    if (compression === false || body._tag === "Empty") return next(request)
    const { encode } = call.localWork(platform)
    if (encode === undefined) return Effect.fail(invalid(request, 'option "compress" cannot work on this platform'))
    const size = sizeOf(body) ?? Infinity
    const isLeftAlone = size === 0 || size < compression.threshold || FIXES_THE_BYTES.some((name) => name in headers)
    if (isLeftAlone) return next(request)

    const send = (compressed: RequestBody): ReturnType<typeof next> =>
      next(Object.assign(withHeader(request, "content-encoding", compression.coding), { body: compressed }))
    if (body._tag === "Stream") return send(compressStream(request, body, encode, compression))

    const compressed = wait<RequestBody, HttpError>(request, "the body's compression", (done) => {
      let entry = latest.get(call)
      if (entry?.of !== body) {
        const isWanted = (): boolean => call.now() <= Math.max(call.deadline, call.extendedTo)
        latest.set(
          call,
          (entry = { of: body, result: compressWhole(encode([body.bytes], compression, false), isWanted) })
        )
      }
      entry.result.then(
        (result) => done(Effect.succeed(result)),
        (thrown: unknown) => done(Effect.fail(invalid(request, `the body cannot be compressed: ${messageOf(thrown)}`)))
      )
      return () => undefined
    })
    return Effect.flatMap(compressed, send)
  }
}
