import { once } from "node:events"
import { createServer, type ServerResponse } from "node:http"
import type { AddressInfo } from "node:net"
import { setTimeout as pause } from "node:timers/promises"
import { Effect, type Scope } from "effect"

export type Mood = "healthy" | "overloaded" | "silent" | "cut"

const answer = async (response: ServerResponse, mood: Mood, words: ReadonlyArray<string>): Promise<void> => {
  if (mood === "overloaded") return void response.writeHead(529).end()
  response.writeHead(200, { "content-type": "text/event-stream" }).write(": thinking\n\n")
  if (mood === "silent") return
  for (const content of mood === "cut" ? words.slice(0, 2) : words) {
    response.write(`data: ${JSON.stringify({ choices: [{ delta: { content } }] })}\n\n`)
    await pause(40)
  }
  response.end(mood === "cut" ? "" : "data: [DONE]\n\n")
}

/** A chat API on loopback that streams `text` word by word, if it is in the mood. Gives its URL. */
export const standIn = (mood: Mood, text: string): Effect.Effect<string, never, Scope.Scope> =>
  Effect.gen(function* () {
    const server = createServer((_, response) => void answer(response, mood, text.split(/(?= )/)))
    yield* Effect.acquireRelease(
      Effect.promise(() => once(server.listen(0, "127.0.0.1"), "listening")),
      () => Effect.sync(() => server.close().closeAllConnections())
    )
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  })
