import { describe, expect, it } from "@effect/vitest"
import { Cause, Effect, Layer, Schema, Stream } from "effect"
import { Download, Fetch, GraphQL, Http, LongPoll, Ndjson, Pages, PlatformClient, Sse, WebSocket } from "effect-courier"
import { Grpc } from "effect-courier/grpc"
import { mocked, ORIGIN } from "../support/mock.js"

const url = `${ORIGIN}/a?key=hunter2`
const schema = Schema.Array(Schema.Number)
// The tag in place of the service is the likeliest slip.
const WRONG_CLIENTS = [{}, null, "http", Effect.void, Http]

describe.each([
  ["WebSocket", (options) => Effect.scoped(WebSocket.connect(url.replace("https", "wss"), options))],
  ["Grpc", (options) => Grpc.transport(options)],
  ["GraphQL", (options) => GraphQL.request(url, "{ a }", options)],
  ["Sse", (options) => Stream.runDrain(Sse.stream("GET", url, options))],
  ["Ndjson", (options) => Stream.runDrain(Ndjson.stream("GET", url, options))],
  ["LongPoll", (options) => Stream.runDrain(LongPoll.stream(url, options))],
  ["Pages", (options) => Stream.runDrain(Pages.stream(url, options && { schema, ...options }))],
  ["Download", (options) => Download.toFile(url, "unwritten", options)]
])("%s", (_, run) => {
  const refuses = (options, name) =>
    Effect.map(Effect.flip(run(options)), (error) => {
      expect(error).toMatchObject({ sent: false, reason: { _tag: "InvalidRequest" } })
      expect(error.message).toContain(name)
      expect(error.message).not.toContain("hunter2")
    })

  it.effect("names a wrong client, with or without one in the context", () => {
    const all = Effect.forEach(WRONG_CLIENTS, (client) => refuses({ client }, '"client"'))
    return Effect.zip(all, all.pipe(mocked({})))
  })

  it.effect("names options that are not an object", () => refuses(null, "options").pipe(mocked({})))
})

it.effect.each([
  ["Fetch", (options) => Fetch.make(options)],
  ["PlatformClient", (options) => Effect.scoped(Layer.build(PlatformClient.layer(options)))]
])("%s names a wrong client when it is built", ([, build]) =>
  Effect.forEach(WRONG_CLIENTS, (client) =>
    Effect.map(Effect.flip(Effect.sandbox(build({ client }))), (cause) =>
      expect(String(Cause.squash(cause))).toContain('"client" must be a Client')
    )
  )
)
