import { readFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect, Layer, Schedule, Schema, Stream } from "effect"
import { Courier, Download, Http, LongPoll, MemoryCache, Pages, Sse, TokenBucket, WebSocket } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { WebSocketServer } from "ws"
import { FRESH } from "../support/cache.js"
import { drain } from "../support/drain.js"
import { temporaryDirectory } from "../support/files.js"
import { elapse, mocked, sentAt } from "../support/mock.js"
import { httpServer } from "../support/servers.js"
import { atRest, OTHER, redirect, rotating, sent } from "./support.js"

const events = (text) => Reply.text(text, { headers: { "content-type": "text/event-stream" } })
const page = (item, next?, headers = {}) =>
  Reply.json([item], { headers: { link: next && `<${next}>; rel=next`, ...headers } })
const schema = Schema.Array(Schema.Number)
const denied = Reply.status(401)
const tokensWith = (header) => sent(({ headers }) => `${headers.authorization?.slice(7)} ${headers[header]}`)
const ONE_PERMIT = { concurrency: 1 }

it.effect("events resume under a new token from the same id, on one permit", () =>
  Effect.gen(function* () {
    const { data, error } = yield* drain(Sse.stream("GET", "/a"))
    expect([data.map((event) => event.data), error]).toEqual([["a", "b"], undefined])
    expect(yield* tokensWith("last-event-id")).toEqual(["token-1 undefined", "token-1 1", "token-2 1", "token-2 2"])
    yield* atRest
  }).pipe(
    mocked(
      { "/a": [events("id:1\ndata:a\n\n"), denied, events("id:2\ndata:b\n\n"), Reply.status(204)] },
      ONE_PERMIT,
      rotating()
    )
  )
)

it.effect("events that are served by another origin resume there, without the token", () =>
  Effect.gen(function* () {
    yield* drain(Sse.stream("GET", "/a"))
    expect((yield* tokensWith("last-event-id")).at(-1)).toBe("undefined 1")
  }).pipe(
    mocked(
      { "/a": redirect(307, `${OTHER}/b`), "/b": [events("id:1\ndata:a\n\n"), Reply.status(204)] },
      ONE_PERMIT,
      rotating()
    )
  )
)

it.effect("their id goes to no third origin, and the call's own attemptMiddleware still runs", () =>
  Effect.gen(function* () {
    let attempts = 0
    yield* drain(Sse.stream("GET", "/a", { attemptMiddleware: (next) => (request) => (attempts++, next(request)) }))
    expect([(yield* tokensWith("last-event-id")).at(-1), attempts]).toEqual(["undefined undefined", 4])
  }).pipe(
    mocked({
      "/a": [redirect(307, `${OTHER}/b`), redirect(307, "https://third.test/b")],
      "/b": [events("id:1\ndata:a\n\n"), Reply.status(204)]
    })
  )
)

it.effect("events outwait a limit that is longer than one call's deadline", () =>
  Effect.gen(function* () {
    const { data, error } = yield* drain(Sse.stream("GET", "/a"))
    expect([data.length, error]).toEqual([1, undefined])
    expect((yield* sentAt).map(Math.floor)).toEqual([0, 400_000])
  }).pipe(
    mocked({ "/a": [events("data:a\n\n"), Reply.status(204)] }, {}, TokenBucket.layer({ limit: 1, per: 400_000 }))
  )
)

it.effect("a long poll keeps its version across a new token, and does not answer itself from the cache", () =>
  Effect.gen(function* () {
    const { data } = yield* drain(Stream.take(LongPoll.stream("/a", { schema: Schema.Number }), 2))
    expect(data).toEqual([1, 2])
    expect(yield* tokensWith("if-none-match")).toEqual(["token-1 undefined", 'token-1 "1"', 'token-2 "1"'])
  }).pipe(
    mocked(
      {
        "/a": [
          Reply.json(1, { headers: { ...FRESH, etag: '"1"' } }),
          denied,
          Reply.json(2, { headers: { etag: '"2"' } })
        ]
      },
      ONE_PERMIT,
      Layer.merge(rotating(), MemoryCache.layer())
    )
  )
)

it.effect("pages outlast a token and an announced limit, and give no item twice", () =>
  Effect.gen(function* () {
    expect(yield* drain(Pages.items("/1", { schema }))).toEqual({ data: [1, 2, 3], error: undefined })
    expect(yield* sent(({ at, headers }) => `${at} ${headers.authorization.slice(7)}`)).toEqual([
      "0 token-1",
      "20000 token-2",
      "20000 token-2",
      "20000 token-3"
    ])
  }).pipe(
    mocked(
      { "/1": page(1, "/2", { ratelimit: "remaining=0, reset=20" }), "/2": page(2, "/3"), "/3": [denied, page(3)] },
      {},
      rotating(15_000)
    )
  )
)

it.effect("a page holds no permit while its items are used, and each page spends the quota", () =>
  Effect.gen(function* () {
    const items = Pages.items("/1", { schema, limits: [{ key: "k", limit: 1, per: 1000 }] })
    yield* elapse(Stream.runForEach(items, () => Http.get("/detail")))
    expect(yield* sentAt).toEqual([0, 0, 1000, 1000])
  }).pipe(mocked({ "/1": page(1, "/2"), "/2": page(2), "/detail": Reply.text("") }, ONE_PERMIT))
)

it.effect("each page of a search has a random key of its own", () =>
  Effect.gen(function* () {
    const next = { by: "page", in: "json" }
    yield* drain(Pages.items("/a", { schema, method: "POST", json: {}, next, idempotencyKey: true }))
    expect(new Set(yield* sent(({ headers }) => headers["idempotency-key"])).size).toBe(2)
  }).pipe(mocked({ "/a": [Reply.json([1]), Reply.json([])] }))
)

it.scopedLive("a download resumes under a new token, through a redirect that takes the range but not the token", () =>
  Effect.gen(function* () {
    const path = join(yield* temporaryDirectory, "file")
    yield* Download.toFile("/a", path, { resume: Schedule.recurs(1) })
    expect(readFileSync(path, "utf8")).toBe("abcdef")
    expect(yield* tokensWith("range")).toEqual([
      "token-1 undefined",
      "undefined undefined",
      "token-1 bytes=3-",
      "token-2 bytes=3-",
      "undefined bytes=3-"
    ])
    yield* atRest
  }).pipe(
    mocked(
      {
        "/a": [redirect(302, `${OTHER}/b`), denied, redirect(302, `${OTHER}/b`)],
        "/b": [
          Reply.raw('HTTP/1.1 200 OK\r\nETag: "1"\r\nCache-Control: max-age=60\r\nContent-Length: 6\r\n\r\nabc'),
          Reply.text("def", { status: 206, headers: { etag: '"1"', "content-range": "bytes 3-5/6" } })
        ]
      },
      ONE_PERMIT,
      Layer.merge(rotating(), MemoryCache.layer())
    )
  )
)

it.scopedLive("a WebSocket reconnects on one permit, under a new token, with headers that came as an iterator", () =>
  Effect.gen(function* () {
    const sockets = new WebSocketServer({ noServer: true })
    const seen: Array<string> = []
    const { url } = yield* httpServer((request, response) => {
      const count = seen.push(`${request.headers.authorization} ${request.headers["x-room"]}`)
      if (count === 2) return void response.writeHead(401).end()
      sockets.handleUpgrade(request, request.socket, Buffer.alloc(0), (peer) => peer.close(count === 1 ? 1012 : 1000))
    })
    yield* Effect.gen(function* () {
      const headers = new Map([["x-room", "7"]]).entries()
      const socket = yield* WebSocket.connect(url, { headers, reconnect: Schedule.recurs(1) })
      yield* Stream.runDrain(socket.messages)
    }).pipe(Effect.scoped, Effect.provide(Layer.provide(Courier.layer(ONE_PERMIT), rotating(undefined, url))))
    expect(seen).toEqual(["Bearer token-1 7", "Bearer token-1 7", "Bearer token-2 7"])
  })
)
