// Uses each dependency that is loaded late or is CommonJS, and no optional peer. It runs on both lines: as an ES module,
// as CommonJS, and in a bundle. Under `require`, the app and the package each have a copy of Effect 3.
import assert from "node:assert/strict"
import { createHash } from "node:crypto"
import { Effect, Layer, Redacted, Schedule, Schema, Stream } from "effect"
import { Bearer, Courier, Http, HttpError, HttpLive, MemoryCookieJar, WebSocket } from "effect-courier"
import { JsonSchema } from "effect-courier/ajv"
import { loadSpec } from "effect-courier/openapi"
import { SentryTracer } from "effect-courier/sentry"
import { MockTransport, Reply } from "effect-courier/testing"
import { main, serve } from "./support.js"

/** One frame that holds "hello" as it is. */
const ZSTD = Buffer.concat([Buffer.from("28b52ffd2005290000", "hex"), Buffer.from("hello")])
const Seen = Schema.Struct({ cookie: Schema.String, authorization: Schema.String })
class Missing extends Schema.TaggedError<Missing>()("Missing", {}) {}

const calls = Effect.gen(function* () {
  let failures = 1
  const { origin } = yield* serve(({ url, headers }, response) => {
    if (url === "/zstd") response.writeHead(200, { "content-encoding": "zstd", "set-cookie": "a=1" }).end(ZSTD)
    else if (url === "/missing") response.writeHead(404, { "content-type": "application/json" }).end("{}")
    else if (failures-- > 0) response.writeHead(503).end()
    else response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(headers))
  })
  const client = Layer.provide(Courier.layer({ baseUrl: origin, retry: Schedule.recurs(1) }), [
    MemoryCookieJar.layer(),
    SentryTracer.layer(),
    Bearer.layer({ origin, token: Redacted.make("secret") })
  ])
  yield* Effect.gen(function* () {
    assert.equal(yield* (yield* Http.get("/zstd")).text, "hello")
    const seen = yield* Http.get("/seen", { schema: Seen })
    assert.deepEqual(seen, { cookie: "a=1", authorization: "Bearer secret" })
    // @ts-expect-error The types are there, and are not `any`.
    assert.equal(seen.other, undefined)
    assert.ok((yield* Effect.flip(Http.get("/missing", { errors: { 404: Missing } }))) instanceof Missing)
    const refused = yield* Effect.flip(Http.get("/seen", { schema: JsonSchema.make({ type: "array" }) }))
    assert.ok(refused instanceof HttpError && refused.reason._tag === "Decode")
  }).pipe(Effect.provide(client))
})

const socket = Effect.gen(function* () {
  const { server, origin } = yield* serve(() => undefined)
  server.on("upgrade", ({ headers }, wire) => {
    const key = `${headers["sec-websocket-key"]}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`
    const accept = createHash("sha1").update(key).digest("base64")
    wire.write(
      `HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n`
    )
    wire.write(Buffer.from("\x81\x02hi", "latin1"))
    wire.once("data", () => wire.end(Buffer.from("880203e8", "hex")))
  })
  const { messages } = yield* WebSocket.connect(origin.replace("http", "ws"))
  assert.deepEqual([...(yield* Stream.runCollect(Stream.take(messages, 1)))], ["hi"])
})

const spec = Effect.gen(function* () {
  const yaml = 'openapi: 3.1.0\ninfo: { title: Api, version: "1" }\npaths: {}'
  const { origin } = yield* serve((_, response) => response.end(yaml))
  assert.match(JSON.stringify(yield* loadSpec(`${origin}/api.yaml`)), /"title":"Api"/)
})

const mocked = Effect.gen(function* () {
  const client = Layer.provide(Courier.layer(), MockTransport.layer({ "GET /": Reply.status(404) }))
  assert.ok((yield* Effect.provide(Effect.flip(Http.get("https://a.test/")), client)) instanceof HttpError)
})

main(Effect.scoped(Effect.all([calls, Effect.provide(Effect.scoped(socket), HttpLive), spec, mocked])))
