// Two providers on loopback. They stream as OpenAI's Responses API and Anthropic's Messages API do.
import { once } from "node:events"
import { createServer, type IncomingMessage, type ServerResponse } from "node:http"
import type { AddressInfo } from "node:net"
import { json } from "node:stream/consumers"
import { setTimeout as pause } from "node:timers/promises"
import { Effect, type Scope } from "effect"

export type Mood = "healthy" | "overloaded" | "silent" | "cut"

type Event = { readonly type: string } & Readonly<Record<string, unknown>>

const usage = { input_tokens: 100, output_tokens: 200 }

const openAiEvents = (model: string, words: ReadonlyArray<string>): ReadonlyArray<Event> => {
  const unset = { error: null, incomplete_details: null, instructions: null, metadata: null, temperature: null }
  const tools = { tools: [], tool_choice: "auto", parallel_tool_calls: true }
  const details = { input_tokens_details: { cached_tokens: 0 }, output_tokens_details: { reasoning_tokens: 0 } }
  const response = {
    id: "resp_1",
    object: "response",
    created_at: 0,
    model,
    output: [],
    top_p: null,
    ...unset,
    ...tools
  }
  const place = { item_id: "msg_1", output_index: 0, content_index: 0 }
  return [
    { type: "response.created", response },
    ...words.map((delta) => ({ type: "response.output_text.delta", ...place, delta })),
    { type: "response.completed", response: { ...response, usage: { ...usage, ...details, total_tokens: 300 } } }
  ].map((event, sequence_number) => ({ ...event, sequence_number }))
}

const anthropicEvents = (model: string, words: ReadonlyArray<string>): ReadonlyArray<Event> => [
  {
    type: "message_start",
    message: { id: "msg_1", type: "message", role: "assistant", content: [], model, stop_reason: null, usage }
  },
  { type: "content_block_start", index: 0, content_block: { type: "text", text: "" } },
  ...words.map((text) => ({ type: "content_block_delta", index: 0, delta: { type: "text_delta", text } })),
  { type: "content_block_stop", index: 0 },
  { type: "message_delta", delta: { stop_reason: "end_turn" }, usage },
  { type: "message_stop" }
]

const answer = async (
  request: IncomingMessage,
  response: ServerResponse,
  moods: Readonly<Record<string, Mood>>
): Promise<void> => {
  const { model } = (await json(request)) as { readonly model: string }
  const mood = moods[model]
  if (mood === "overloaded") return void response.writeHead(529).end()
  response.writeHead(200, { "content-type": "text/event-stream" }).write(": thinking\n\n")
  if (mood === "silent") return
  const words = `Hello from ${model}.`.split(/(?= )/)
  const events = (request.url === "/v1/messages" ? anthropicEvents : openAiEvents)(model, words)
  for (const event of mood === "cut" ? events.slice(0, 3) : events) {
    response.write(`event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`)
    await pause(10)
  }
  if (mood === "cut") response.destroy()
  else response.end()
}

/** Starts a provider whose models are in these moods, or else healthy. Gives its origin. */
export const standIn = (moods: Readonly<Record<string, Mood>>): Effect.Effect<string, never, Scope.Scope> =>
  Effect.gen(function* () {
    const server = createServer((request, response) => void answer(request, response, moods))
    yield* Effect.acquireRelease(
      Effect.promise(() => once(server.listen(0, "127.0.0.1"), "listening")),
      () => Effect.sync(() => server.close().closeAllConnections())
    )
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  })
