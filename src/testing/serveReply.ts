import type { ServerResponse } from "node:http"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { TransportResponse } from "../services/Transport.js"
import type { Reply } from "./Reply.js"

/** Ends when the bytes have left, which gives backpressure, and keeps a cut from overtaking them. */
const write = (response: ServerResponse, chunk: Uint8Array): Effect.Effect<void> =>
  Effect.async((resume) => void response.write(chunk, () => resume(Effect.void)))

const send = (response: ServerResponse, reply: TransportResponse): Effect.Effect<void> =>
  Effect.suspend(() => {
    const { body, headers, setCookies = [] } = reply
    const trailers = reply.trailers?.() ?? {}
    response.statusCode = reply.status
    if (reply.statusText !== undefined) response.statusMessage = reply.statusText
    for (const [name, value] of Object.entries(headers)) response.setHeader(name, value)
    if (setCookies.length > 0) response.setHeader("set-cookie", setCookies)
    if (body instanceof Uint8Array && Object.keys(trailers).length === 0) return Effect.sync(() => response.end(body))

    response.flushHeaders()
    const chunks = body instanceof Uint8Array ? Stream.succeed(body) : body
    return Effect.match(
      Stream.runForEach(chunks, (chunk) => write(response, chunk)),
      {
        onFailure: () => response.destroy(),
        onSuccess() {
          response.addTrailers(trailers)
          return response.end()
        }
      }
    )
  }).pipe(Effect.asVoid)

/** Plays a `Reply` on a real connection. A failure of any code is a reset. */
export const serveReply = (response: ServerResponse, reply: Reply): Effect.Effect<void> =>
  Effect.matchEffect(reply.delayMs > 0 ? Effect.delay(reply.outcome, reply.delayMs) : reply.outcome, {
    onFailure: () => Effect.sync(() => void response.socket?.resetAndDestroy()),
    onSuccess: (outcome) => send(response, outcome)
  })
