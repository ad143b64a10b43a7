// Gives each optional peer some real work, but for impit, whose binary cannot be bundled.
import assert from "node:assert/strict"
import { text } from "node:stream/consumers"
import { create, createFileRegistry } from "@bufbuild/protobuf"
import { file_google_protobuf_wrappers, FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt"
import * as HttpClient from "@effect/platform/HttpClient"
import { Effect, Layer, Redacted, Schedule, Schema } from "effect"
import { Courier, Http, type HttpCache, HttpLive, PlatformClient } from "effect-courier"
import { SigV4 } from "effect-courier/aws"
import { Grpc } from "effect-courier/grpc"
import { Html } from "effect-courier/html"
import { MemcachedCache } from "effect-courier/memcached"
import { OAuth } from "effect-courier/oauth"
import { RedisCache } from "effect-courier/redis"
import { Xml } from "effect-courier/xml"
import { main, serve } from "./support.js"

const answering = (type: string, body: string, headers = {}) =>
  serve((_, response) => response.writeHead(200, { "content-type": type, ...headers }).end(body))
const through = <A, E>(layer: Layer.Layer<A, E>) => Effect.provide(Layer.provide(Courier.layer(), layer))
const bodyOf = (url: string) => Effect.flatMap(Http.get(url), (response) => response.text)

const formats = Effect.gen(function* () {
  const page = yield* answering("text/html", "<meta charset=utf-8><title>café</title><table>a<tr><td>b")
  const $ = yield* Html.load(yield* Http.get(page.origin))
  assert.deepEqual([$("title").text(), $("tbody td").text()], ["café", "b"])
  const feed = yield* answering("application/xml", "<a>b</a>")
  const schema = Schema.Struct({ a: Schema.String })
  assert.deepEqual(yield* Http.get(feed.origin, { codecs: Xml.codecs(), schema }), { a: "b" })
})

const credentials = Effect.gen(function* () {
  const { origin } = yield* serve(({ headers }, response) => response.end(headers.authorization))
  const keys = { accessKeyId: "id", secretAccessKey: Redacted.make("key") }
  const signed = yield* bodyOf(origin).pipe(through(SigV4.layer({ origin, region: "r", service: "s", ...keys })))
  assert.match(signed, /^AWS4-HMAC-SHA256 Credential=id\/.*Signature=\w{64}$/)
  const login = yield* answering("application/json", '{"access_token":"t","token_type":"Bearer","expires_in":60}')
  const app = { tokenEndpoint: login.origin, clientId: "id", clientSecret: Redacted.make("secret") }
  assert.equal(yield* bodyOf(origin).pipe(through(OAuth.layer({ ...app, origin }))), "Bearer t")
})

/** A second client finds what the first has stored. */
const cached = <E>(store: Layer.Layer<HttpCache, E>) =>
  Effect.gen(function* () {
    const { origin } = yield* answering("text/plain", "kept", { "cache-control": "max-age=60" })
    const get = Effect.map(Http.get(`${origin}/${process.pid}`), ({ cache }) => cache).pipe(through(store))
    assert.equal(yield* get, "miss")
    // A busy machine may make the store slower than the client waits for.
    const found = Effect.filterOrFail(get, (cache) => cache === "hit")
    yield* Effect.retry(found, Schedule.recurs(10))
  })

const rpc = Effect.gen(function* () {
  const value = ".google.protobuf.StringValue"
  const file = create(FileDescriptorProtoSchema, {
    name: "echo.proto",
    syntax: "proto3",
    dependency: ["google/protobuf/wrappers.proto"],
    service: [{ name: "Echo", method: [{ name: "Say", inputType: value, outputType: value }] }]
  })
  const Echo = createFileRegistry(file, () => file_google_protobuf_wrappers).getService("Echo")!
  const { origin } = yield* serve(async (request, response) =>
    response.writeHead(200, { "content-type": "application/proto" }).end(await text(request))
  )
  // A service that was not generated has no types for its methods.
  const echo = (yield* Grpc.client(Echo, { baseUrl: origin, protocol: "connect" })) as unknown as {
    say(message: object): Effect.Effect<{ value: string }>
  }
  assert.equal((yield* echo.say({ value: "hi" })).value, "hi")
})

const bridged = Effect.gen(function* () {
  const { origin } = yield* answering("text/plain", "bridged")
  assert.equal(yield* (yield* HttpClient.get(origin)).text, "bridged")
}).pipe(Effect.provide(PlatformClient.layer()))

const { REDIS_URL = "", MEMCACHED_URL = "" } = process.env
const caches = [cached(RedisCache.layer({ url: REDIS_URL })), cached(MemcachedCache.layer({ url: MEMCACHED_URL }))]

main(Effect.scoped(Effect.provide(Effect.all([formats, credentials, ...caches, rpc, bridged]), HttpLive)))
