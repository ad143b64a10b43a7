import * as Effect from "effect/Effect"
import { concatBytes } from "../../rules/data/bytes.js"
import { wholeNumber } from "../../rules/http/headers.js"
import { InputError } from "../../rules/InputError.js"
import type { ByteSource } from "../../schemas/ByteSource.js"
import { HttpError, TimeoutError } from "../../schemas/errors.js"
import type { ResponseValue } from "../../schemas/ResponseValue.js"
import { TransportError } from "../../schemas/TransportError.js"
import { callOf, stateOf } from "../../schemas/HttpRequest.js"
import { causedBy, closed, fromTransport, httpError, shown } from "../failures.js"
import { type AttemptRequest, type CallRequest } from "../state/RequestState.js"
import { Watchdog } from "../waiting/Watchdog.js"

export const tooLarge = (request: CallRequest, status: number, limit: number): HttpError => {
  const description = `the body is larger than the limit of ${String(limit)} bytes (maxBodyBytes)`
  return httpError(request, { _tag: "TooLarge", limit, description }, false, status)
}

/** The failure for what a read of a body threw. */
export const bodyFailure = (
  request: CallRequest,
  status: number,
  thrown: unknown
): Effect.Effect<never, HttpError | TimeoutError> => {
  if (thrown instanceof HttpError || thrown instanceof TimeoutError) return Effect.fail(thrown)
  if (thrown instanceof TransportError) {
    return Effect.fail(callOf(request).timer.isClosed ? closed(request) : fromTransport(request, thrown, status))
  }
  if (!(thrown instanceof InputError)) return Effect.die(thrown)
  const reason = { _tag: "Decode", path: [], excerpt: "", description: shown(request, thrown.message) } as const
  return Effect.fail(causedBy(request, thrown.cause, httpError(request, reason, false, status)))
}

export const reportDownload = (request: AttemptRequest, response: ResponseValue, bytes: number): void => {
  const { call, attempt } = stateOf(request)
  attempt.downloadedBytes = bytes
  if (call.onProgress === undefined) return
  const total = wholeNumber(response.headers["content-length"])
  call.notify("onProgress", call.onProgress, { direction: "download", bytes, total })
}

/** The bytes as they come off the wire, under the `idle` limit. It runs only during a read: a slow reader is no fault. */
export const metered = (request: AttemptRequest, response: ResponseValue, source: ByteSource): ByteSource => {
  let bytes = 0
  let refuse: ((error: Error) => void) | undefined
  let isCancelled = false
  const watchdog = new Watchdog(request, "the body", (error) => refuse?.(error), false)
  const cancelled = (): Error =>
    new TransportError({ code: "ECANCELED", message: "the body was cancelled", sent: true })
  return {
    read: () =>
      new Promise<Uint8Array | undefined>((resolve, reject) => {
        if (isCancelled) throw cancelled()
        refuse = reject
        watchdog.limit("idle")
        source.read().then(resolve, reject)
      }).then(
        (chunk) => {
          watchdog.stop()
          refuse = undefined
          if (chunk !== undefined) reportDownload(request, response, (bytes += chunk.length))
          return chunk
        },
        (error: unknown) => {
          watchdog.stop()
          throw error
        }
      ),
    cancel() {
      isCancelled = true
      watchdog.stop()
      refuse?.(cancelled())
      refuse = undefined
      source.cancel()
    }
  }
}

/** Ends at `limit` bytes if `onExcess` returns, and fails with whatever it throws. */
export const limited = (source: ByteSource, limit: number, onExcess: () => void): ByteSource => {
  let room = limit
  return {
    async read() {
      if (room < 0) return undefined
      const chunk = await source.read()
      if (chunk === undefined || (room -= chunk.length) >= 0) return chunk
      source.cancel()
      onExcess()
      return chunk.length + room > 0 ? chunk.subarray(0, room) : undefined
    },
    cancel() {
      source.cancel()
    }
  }
}

/** Gives `onEnd` what was read, up to `limit` bytes, however the body ends. Its reader sees a clean end after that. */
export const keeping = (
  source: ByteSource,
  limit: number,
  onEnd: (bytes: Uint8Array, isWhole: boolean) => Promise<unknown>
): ByteSource => {
  const kept: Array<Uint8Array> = []
  let room = limit
  let ending: Promise<unknown> | undefined
  const end = (isWhole: boolean): Promise<unknown> => (ending ??= onEnd(concatBytes(kept.splice(0)), isWhole))
  return {
    async read() {
      const chunk = await source.read()
      if (chunk === undefined) await end(room >= 0)
      else if ((room -= chunk.length) >= 0) kept.push(new Uint8Array(chunk))
      return chunk
    },
    cancel() {
      source.cancel()
      void end(false)
    }
  }
}
