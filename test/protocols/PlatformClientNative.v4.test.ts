// What Effect 4's HttpClient has that the platform's has not, or has by other names.
import { Context, Effect, Exit, Fiber, Layer, Option, Redacted, Ref, Scope, Stream, Tracer } from "effect"
import { Headers, HttpBody, HttpClient, HttpClientRequest, HttpClientResponse } from "effect/http"
import { Socket } from "effect/socket"
import { Courier, HarRecorder, PlatformClient } from "effect-courier"
import { bridgedServer } from "../support/bridges.js"
import { httpServer, pause, rawServer, until } from "../support/servers.js"
import { describe, expect, it } from "../v4/vitest.js"

const bridged = (options = {}, services = Layer.empty) =>
  PlatformClient.layer().pipe(
    Layer.provide(Courier.layer({ shutdownGrace: 0, retry: false, ...options })),
    Layer.provideMerge(services),
    Layer.build,
    Effect.map((built) => ({ built, client: Context.get(built, HttpClient.HttpClient) }))
  )

const setUp = (options = {}, services = Layer.empty) =>
  Effect.gen(function* () {
    const server = yield* bridgedServer
    return { ...server, ...(yield* bridged({ baseUrl: server.url, ...options }, services)) }
  })

const bytes = (text: string) => new TextEncoder().encode(text)

const spansOf = (work) => {
  const spans: Array<Tracer.NativeSpan> = []
  const tracer = Tracer.make({ span: (options) => spans[spans.push(new Tracer.NativeSpan(options)) - 1] })
  return work.pipe(Effect.withTracer(tracer), Effect.as(spans))
}

it.scopedLive("gives the final URL, by which links resolve and cookies are kept", () =>
  Effect.gen(function* () {
    const { url } = yield* httpServer(({ url: path, headers }, response) =>
      path === "/old"
        ? response.writeHead(302, { location: "/v2/list?page=1#top" }).end()
        : response.writeHead(200, { link: '<more>; rel="next"', "set-cookie": "a=1" }).end(headers.cookie)
    )
    const client = HttpClient.withCookiesRef((yield* bridged()).client, yield* Ref.make([]))
    const response = yield* client.get(`${url}/old`)
    expect(response.url).toBe(`${url}/v2/list?page=1`)
    expect(String(Option.getOrThrow(response.pipe(HttpClientResponse.link("next"))))).toBe(`${url}/v2/more`)
    const direct = yield* client.get(`${url}/v2/list`, { urlParams: { q: "é" }, hash: "part" })
    expect([direct.url, yield* direct.text]).toEqual([`${url}/v2/list?q=%C3%A9`, "a=1"])
    expect(yield* (yield* client.get(`${url}/other`)).text).toBe("")
  })
)

it.scopedLive("sends every kind of body", () =>
  Effect.gen(function* () {
    const { client, seen } = yield* setUp()
    const binary = "application/octet-stream"
    for (const [body, text, type, length] of [
      [HttpBody.empty, "", undefined, "0"],
      [HttpBody.text("é"), "é", "text/plain", "2"],
      [HttpBody.jsonUnsafe({ a: 1 }), '{"a":1}', "application/json", "7"],
      [HttpBody.urlParams({ a: "b" }), "a=b", "application/x-www-form-urlencoded", "3"],
      [HttpBody.uint8Array(bytes("é")), "é", binary, "2"],
      [HttpBody.raw("raw", { contentType: "text/csv" }), "raw", "text/csv", "3"],
      [HttpBody.raw(new Blob(["web"]).stream()), "web", undefined, undefined],
      [HttpBody.stream(Stream.make(bytes("a"), bytes("b"))), "ab", binary, undefined],
      [HttpBody.stream(Stream.make(bytes("ab")), "text/csv", 2), "ab", "text/csv", "2"]
    ] as const) {
      const echo = yield* (yield* client.post("/echo", { body })).text
      const { headers } = seen.at(-1)
      expect([echo, headers["content-type"], headers["content-length"]]).toEqual([text, type, length])
    }
    const form = yield* (yield* client.post("/moved", { body: HttpBody.formDataRecord({ a: "é" }) })).formData
    expect([...form]).toEqual([["a", "é"]])
    expect(yield* (yield* client.query("/echo", { body: HttpBody.text("q") })).text).toBe("q")
  })
)

it.scopedLive("fails with an HttpClientError, whose reason has ours as its cause", () =>
  Effect.gen(function* () {
    const { client } = yield* setUp({ maxBodyBytes: 1000 })
    const reasonOf = (path, options?) =>
      Effect.map(Effect.flip(Effect.flatMap(client.get(path, options), (response) => response.text)), (error) => {
        expect(error._tag).toBe("HttpClientError")
        return [error.reason._tag, error.reason.cause?.reason?._tag]
      })
    expect(yield* reasonOf("/reset")).toEqual(["TransportError", "Network"])
    expect(yield* reasonOf("/cut")).toEqual(["DecodeError", "Network"])
    expect(yield* reasonOf("/big")).toEqual(["TransportError", "TooLarge"])
    expect(yield* reasonOf("http://")).toEqual(["InvalidUrlError", undefined])
    expect(yield* reasonOf("/json", { headers: { a: "b\nc" } })).toEqual(["EncodeError", "InvalidRequest"])
  })
)

it.scopedLive("frees the connection when a read is interrupted, or Effect follows a redirect", () =>
  Effect.gen(function* () {
    const { url, open } = yield* httpServer(({ url: path }, response) =>
      response.writeHead(path === "/old" ? 302 : 200, { location: "/new" }).write("endless")
    )
    const { client } = yield* bridged({ redirects: false })
    const response = yield* HttpClient.followRedirects(client).get(`${url}/old`)
    expect([response.url, yield* Effect.timeoutOption(response.text, 20)]).toEqual([`${url}/new`, Option.none()])
    yield* until(() => open.size === 0)
  })
)

it.scopedLive("obeys the tracing references of a call, and those given to its layer", () =>
  Effect.gen(function* () {
    const { client, seen } = yield* setUp(
      {},
      Layer.succeed(HttpClient.SpanNameGenerator, () => "layer's")
    )
    const names = (key, value) =>
      Effect.map(spansOf(Effect.provideService(client.get("/echo"), key, value)), (all) => all.map(({ name }) => name))
    expect(yield* names(HttpClient.SpanNameGenerator, () => "call's")).toEqual(["call's", "GET"])
    expect(yield* names(HttpClient.TracerPropagationEnabled, false)).toEqual(["layer's", "GET"])
    expect(yield* names(HttpClient.TracerDisabledWhen, () => true)).toEqual([])
    expect(yield* names(Tracer.DisablePropagation, true)).toEqual([])
    expect(seen.map(({ headers }) => "traceparent" in headers)).toEqual([true, false, false, false])
    expect(seen[0].headers.b3).toBeUndefined()
  })
)

it.scopedLive("masks the headers and parameters that Effect is told to", () =>
  Effect.gen(function* () {
    const { client, built, seen } = yield* setUp({}, HarRecorder.layer())
    const call = client.get("/echo", {
      headers: { "x-tenant": "MARK-header", "x-plain": "shown" },
      urlParams: { who: Redacted.make("MARK-parameter") }
    })
    yield* (yield* Effect.provideService(call, Headers.CurrentRedactedNames, ["X-Tenant"])).text
    expect([seen[0].url, seen[0].headers["x-tenant"]]).toEqual(["/echo?who=MARK-parameter", "MARK-header"])
    const har = JSON.stringify(yield* Effect.provide(HarRecorder.har, built))
    expect(har).toContain("shown")
    expect(har).not.toContain("MARK")
  })
)

describe("an upgrade", () => {
  const SWITCHED = "HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: echo\r\n\r\n"
  const upgraded = (options = {}, wrap = (client) => client) =>
    Effect.gen(function* () {
      const server = yield* rawServer((peer) => {
        peer.allowHalfOpen = true
        peer.write(`${SWITCHED}early `)
        peer.on("data", (data) => peer.write(data)).on("end", () => peer.end(" late"))
      })
      const { client } = yield* bridged(options)
      const response = yield* wrap(client).execute(HttpClientRequest.upgrade(HttpClientRequest.get(server.url), "echo"))
      return { ...server, socket: yield* response.upgrade }
    })

  it.scopedLive("gives a Socket past the limits on bodies, whose writer half-closes it", () =>
    Effect.gen(function* () {
      const { socket, open } = yield* upgraded({ dedupe: true, maxBodyBytes: 8, timeout: { idle: 200 } })
      const pull = yield* Socket.readerString(socket)
      let text = (yield* pull).join("")
      expect(yield* Effect.timeoutOption(pull, 400)).toEqual(Option.none())
      yield* Effect.scoped(Effect.flatMap(socket.writer, (writer) => writer.writeAll(["é", bytes("cho")])))
      const end = yield* Effect.flip(Effect.forever(Effect.map(pull, (parts) => (text += parts.join("")))))
      expect([text, end.reason._tag, end.reason.cause]).toEqual(["early écho late", "SocketCloseError", undefined])
      yield* until(() => open.size === 0)
    })
  )

  it.scopedLive.each(["reader", "request"])("ends with the scope of its %s, and fails a waiting pull", (owner) =>
    Effect.gen(function* () {
      const scope = yield* Scope.make()
      const inScope = (client) => HttpClient.transformResponse(HttpClient.withScope(client), Scope.provide(scope))
      const { socket, open } = yield* upgraded({}, owner === "request" ? inScope : undefined)
      const { pull } = yield* owner === "reader" ? Scope.provide(socket.reader, scope) : socket.reader
      const reading = yield* Effect.forkChild(Effect.flip(Effect.forever(pull)))
      yield* pause(10)
      yield* Scope.close(scope, Exit.void)
      expect((yield* Fiber.join(reading))._tag).toBe("SocketError")
      yield* until(() => open.size === 0)
    })
  )

  it.scopedLive("that is refused leaves the body to be read", () =>
    Effect.gen(function* () {
      const { url } = yield* rawServer((peer) => peer.end("HTTP/1.1 403 Forbidden\r\ncontent-length: 2\r\n\r\nno"))
      const response = yield* (yield* bridged()).client.execute(
        HttpClientRequest.upgrade(HttpClientRequest.get(url), "echo")
      )
      expect([(yield* Effect.flip(response.upgrade)).reason._tag, yield* response.text]).toEqual([
        "StatusCodeError",
        "no"
      ])
    })
  )
})
