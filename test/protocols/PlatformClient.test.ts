import { Cookies, HttpBody, HttpClient } from "@effect/platform"
import { expect, it } from "@effect/vitest"
import { Context, Effect, Fiber, Layer, Option, Stream, Tracer } from "effect"
import { Courier, Http, MemoryCache, PlatformClient } from "effect-courier"
import { bridgedServer, collectGarbage } from "../support/bridges.js"
import { onEffect4 } from "../support/edition.js"
import { until } from "../support/servers.js"

const setUp = (clientOptions: Parameters<typeof Courier.layer>[0] = {}, options: PlatformClient.Options = {}) =>
  Effect.gen(function* () {
    const server = yield* bridgedServer
    const context = yield* PlatformClient.layer(options).pipe(
      Layer.provideMerge(Courier.layer({ baseUrl: server.url, shutdownGrace: 0, ...clientOptions })),
      Layer.provide(MemoryCache.layer()),
      Layer.build
    )
    return { ...server, http: Context.get(context, Http), client: Context.get(context, HttpClient.HttpClient) }
  })

const onEffect3 = it.scopedLive.skipIf(onEffect4("Its twin is in PlatformClientNative.v4.test.ts"))

const bytes = (text: string) => new TextEncoder().encode(text)
const textOf = <E>(stream: Stream.Stream<Uint8Array, E>) => Stream.mkString(Stream.decodeText(stream))

it.scopedLive("carries the URL and cookies, and gives a body as often as it is asked for", () =>
  Effect.gen(function* () {
    const { client, url, seen } = yield* setUp()
    const response = yield* client.get(`${url}/json?x=1`, { urlParams: { a: ["b c", "d"] }, hash: "part" })
    expect(seen[0]?.url).toBe("/json?x=1&a=b+c&a=d")
    expect(Cookies.toRecord(response.cookies)).toEqual({ a: "1", b: "2" })
    new Uint8Array(yield* response.arrayBuffer).fill(0)
    expect(yield* Effect.all([response.json, response.text, textOf(response.stream)])).toEqual([
      { a: 1 },
      '{"a":1}',
      '{"a":1}'
    ])
    expect(yield* (yield* client.get("/empty")).json).toBeNull()
  })
)

onEffect3("sends every kind of body", () =>
  Effect.gen(function* () {
    const { client, seen } = yield* setUp()
    const binary = "application/octet-stream"
    for (const [body, text, type, length] of [
      [HttpBody.empty, "", undefined, "0"],
      [HttpBody.unsafeJson({ a: 1 }), '{"a":1}', "application/json", "7"],
      [HttpBody.urlParams([["a", "b"]]), "a=b", "application/x-www-form-urlencoded", "3"],
      [HttpBody.uint8Array(bytes("é")), "é", binary, "2"],
      [HttpBody.raw("raw", { contentType: "text/csv" }), "raw", "text/csv", "3"],
      [HttpBody.raw(new Blob(["web"]).stream()), "web", undefined, undefined],
      [HttpBody.stream(Stream.make(bytes("a"), bytes("b"))), "ab", binary, undefined],
      [HttpBody.stream(Stream.make(bytes("ab")), "text/csv", 2), "ab", "text/csv", "2"]
    ] as const) {
      const echo = yield* (yield* client.post("/echo", { body })).text
      const headers = seen.at(-1)?.headers
      expect([echo, headers?.["content-type"], headers?.["content-length"]]).toEqual([text, type, length])
    }
    const form = yield* (yield* client.post("/moved", { body: HttpBody.formDataRecord({ a: "é" }) })).formData
    expect([...form]).toEqual([["a", "é"]])
  })
)

it.scopedLive("retries, then passes the status through", () =>
  Effect.gen(function* () {
    const { client, seen } = yield* setUp({}, { redirects: false })
    const response = yield* client.get("/down")
    expect([response.status, (yield* response.text).length, seen.length]).toEqual([503, 200_000, 3])
    expect((yield* client.get("/moved")).status).toBe(307)
    expect((yield* HttpClient.followRedirects(client).get("/moved")).status).toBe(200)
  })
)

onEffect3("fails with the platform's errors, and ours as the cause", () =>
  Effect.gen(function* () {
    const { client } = yield* setUp({ retry: false, maxBodyBytes: 1000 })
    const cause = (_tag: string) => ({ _tag: "HttpError", reason: { _tag } })
    const reading = (path: string) => Effect.flip(Effect.flatMap(client.get(path), (response) => response.text))
    expect(yield* reading("/reset")).toMatchObject({
      _tag: "RequestError",
      reason: "Transport",
      cause: cause("Network")
    })
    expect(yield* reading("/cut")).toMatchObject({ _tag: "ResponseError", reason: "Decode", cause: cause("Network") })
    expect(yield* reading("http://")).toMatchObject({ reason: "InvalidUrl" })
    const refused = yield* Effect.flip(client.get("/json", { headers: { a: "b\nc" } }))
    expect(refused).toMatchObject({ reason: "Encode", cause: cause("InvalidRequest") })
    expect((yield* reading("/big")).cause).toMatchObject(cause("TooLarge"))
  })
)

it.scopedLive(
  "frees a connection when a stream stops, a scope closes, a call is interrupted or a response is dropped",
  () =>
    Effect.gen(function* () {
      const { client, open, seen } = yield* setUp()
      const response = yield* client.get("/open")
      expect(yield* Stream.runHead(Stream.decodeText(response.stream))).toEqual(Option.some("first"))
      expect((yield* Effect.flip(response.text)).message).toMatch(/already been read/)
      const scoped = yield* Effect.scoped(HttpClient.withScope(client).get("/open"))
      const waiting = yield* Effect.fork(client.get("/hang"))
      yield* until(() => seen.length === 3)
      yield* Fiber.interrupt(waiting)
      yield* until(() => open.size === 0)
      expect((yield* Effect.flip(scoped.text))._tag).toBe(
        onEffect4("It has one error class") ? "HttpClientError" : "ResponseError"
      )

      yield* Effect.asVoid(client.get("/open"))
      yield* until(() => (collectGarbage(), open.size === 0))
    })
)

it.scopedLive("frees the connection of a small body that nobody reads", () =>
  Effect.gen(function* () {
    const { client, accepted } = yield* setUp({ concurrency: 1, retry: false })
    const responses = yield* Effect.replicateEffect(client.get("/down"), 3)
    expect([responses.length, accepted()]).toEqual([3, 1])
  })
)

for (const dedupe of [false, true]) {
  it.scopedLive(`uses the cache with dedupe: ${String(dedupe)}`, () =>
    Effect.gen(function* () {
      const { client, seen } = yield* setUp({ dedupe })
      const read = Effect.flatMap(client.get("/json"), (response) => response.json)
      expect([yield* read, yield* read, seen.length]).toEqual([{ a: 1 }, { a: 1 }, 1])
    })
  )
}

it.scopedLive("shares requests under dedupe, and still streams events", () =>
  Effect.gen(function* () {
    const { client, seen } = yield* setUp({ dedupe: true, cache: "no-store" })
    const read = Effect.flatMap(client.get("/slow"), (response) => response.text)
    expect(yield* Effect.all([read, read], { concurrency: 2 })).toEqual(["slow", "slow"])
    expect(seen).toHaveLength(1)
    const events = yield* client.get("/open", { accept: "text/event-stream" })
    expect(yield* textOf(Stream.take(events.stream, 1))).toBe("first")
  })
)

onEffect3("makes one client span, and obeys the platform's tracing switches", () =>
  Effect.gen(function* () {
    const { client, seen } = yield* setUp()
    const native = yield* Effect.tracer
    const traced = (each: HttpClient.HttpClient) => {
      const spans: Array<Tracer.Span> = []
      const span: Tracer.Tracer["span"] = (...args) => spans[spans.push(native.span(...args)) - 1] as Tracer.Span
      return each.get("/echo").pipe(Effect.withTracer(Tracer.make({ span, context: (run) => run() })), Effect.as(spans))
    }
    const spans = yield* traced(HttpClient.withSpanNameGenerator(client, () => "named"))
    expect(spans.map(({ name, kind }) => [name, kind])).toEqual([
      ["named", "internal"],
      ["GET", "client"]
    ])
    expect(seen[0]?.headers.traceparent).toBe(`00-${String(spans[1]?.traceId)}-${String(spans[1]?.spanId)}-01`)
    expect(seen[0]?.headers.b3).toBeUndefined()
    expect(yield* traced(HttpClient.withTracerPropagation(client, false))).toHaveLength(2)
    expect(yield* traced(HttpClient.withTracerDisabledWhen(client, () => true))).toEqual([])
    expect(seen.slice(1).map(({ headers }) => headers.traceparent)).toEqual([undefined, undefined])
  })
)
