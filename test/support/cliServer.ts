import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from "node:http"
import { buffer } from "node:stream/consumers"
import { Effect } from "effect"
import { httpServer } from "./servers.js"

export interface Seen {
  readonly method: string
  readonly url: string
  readonly headers: IncomingHttpHeaders
  readonly body: Buffer
}

type Answer = (response: ServerResponse, request: Seen, count: number) => unknown

/** A listener that keeps each request, whole, before it answers. `count` is 1 for the first. */
export const recording = (answer: Answer = (response) => response.end("ok")) => {
  const seen: Array<Seen> = []
  const listener = async (request: IncomingMessage, response: ServerResponse) => {
    const body = await buffer(request).catch(() => Buffer.alloc(0))
    const kept = { method: request.method!, url: request.url!, headers: request.headers, body }
    answer(response, kept, seen.push(kept))
  }
  return { seen, listener }
}

export const recordingServer = (answer?: Answer) =>
  Effect.suspend(() => {
    const { seen, listener } = recording(answer)
    return Effect.map(httpServer(listener), (server) => ({ ...server, seen }))
  })
