import type { ServerResponse } from "node:http"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Fetch } from "effect-courier"
import OpenAI from "openai"
import { httpServer, liveClient, until } from "../support/servers.js"

it.scopedLive("the openai package streams, retries by itself, and frees the connection when it stops", () =>
  Effect.gen(function* () {
    const seen: Array<unknown> = []
    let answer: ServerResponse | undefined
    const say = (content: string) => answer?.write(`data: ${JSON.stringify({ choices: [{ delta: { content } }] })}\n\n`)
    const { url } = yield* httpServer((req, res) => {
      req.resume()
      seen.push([req.url, req.headers.authorization, req.headers["x-stainless-retry-count"]])
      if (seen.length === 1) return void res.writeHead(429, { "retry-after-ms": "1" }).end("{}")
      answer = res.writeHead(200, { "content-type": "text/event-stream" })
      say("Hel")
    })
    const fetch = yield* Fetch.make({ client: yield* liveClient({ retry: { attempts: 3 } }) })
    const openai = new OpenAI({ baseURL: `${url}/v1`, apiKey: "test-key", fetch })
    const ask = () => openai.chat.completions.create({ model: "m", messages: [], stream: true })

    const words: Array<unknown> = []
    yield* Effect.promise(async () => {
      for await (const { choices } of await ask()) {
        // The rest is written only once the start has been read, so a buffered body would hang.
        if (words.push(choices[0]?.delta.content) === 1) say("lo")
        else answer?.end("data: [DONE]\n\n")
      }
      for await (const { choices } of await ask()) if (words.push(choices[0]?.delta.content) === 3) break
    })
    expect(words).toEqual(["Hel", "lo", "Hel"])
    expect(seen).toEqual(["0", "1", "0"].map((retries) => ["/v1/chat/completions", "Bearer test-key", retries]))
    yield* until(() => answer?.closed === true)
  })
)
