import { existsSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { describe, expect, it } from "@effect/vitest"
import { Effect, Fiber, Layer, Schedule, Schema, Stream, TestClock } from "effect"
import { Download, Fetch, LongPoll, MemoryCache, Ndjson, Pages, Sse, WebSocket } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { WebSocketServer } from "ws"
import { FRESH } from "../support/cache.js"
import { temporaryDirectory } from "../support/files.js"
import { ORIGIN } from "../support/mock.js"
import { httpServer, until } from "../support/servers.js"
import { closable, kindOf, sent, stalled } from "./support.js"

const EVENTS = { headers: { "content-type": "text/event-stream" } }
const forever = Schedule.spaced("1 hour")
const read = (http, url = "/a", options = {}) =>
  Stream.unwrapScoped(Effect.map(http.stream("GET", url, options), ({ body }) => Stream.decodeText(body)))
const failureOf = (stream) => Effect.fork(Effect.flip(Stream.runDrain(stream)))
const untilWaitingAnHour = Effect.zipRight(
  Effect.promise(() => sleep(5)),
  TestClock.sleeps()
).pipe(Effect.repeat({ until: (sleeps) => [...sleeps].includes(3_600_000) }))
const answering = (reply) => Effect.provide(MockTransport.layer({ "/{name}": reply }))
const open = (shutdownGrace, options = {}, services?) =>
  closable({ baseUrl: ORIGIN, shutdownGrace, ...options }, services)

describe("after the grace, Closed ends", () => {
  const sse = (client) => Sse.stream("GET", "/a", { client, reconnect: forever })
  const poll = (client) => LongPoll.stream("/a", { client, reconnect: forever })
  for (const [name, reply, stream] of [
    ["a body", stalled("x"), read],
    ["events, which do not reconnect", stalled("data:1\n\n", EVENTS), sse],
    ["NDJSON", stalled("1\n"), (client) => Ndjson.stream("GET", "/a", { client })],
    ["a long poll that is held", [Reply.text("1", { headers: { etag: '"1"' } }), Reply.never], poll],
    ["a stream that waits for its head", Reply.never, read],
    [
      "a stream that waits for a permit",
      stalled("x"),
      (http) => Stream.unwrapScoped(Effect.as(http.stream("GET", "/b"), read(http)))
    ]
  ]) {
    it.effect(name, () =>
      Effect.gen(function* () {
        const { http, close } = yield* open(0, { concurrency: 1 })
        const reading = yield* failureOf(stream(http))
        yield* TestClock.adjust("2 seconds")
        yield* close
        expect(kindOf(yield* Fiber.join(reading))).toBe("Closed")
        expect((yield* sent(({ aborted }) => aborted)).at(-1)).toBe(true)
      }).pipe(answering(reply))
    )
  }

  it.scoped("a body that is first read afterwards", () =>
    Effect.gen(function* () {
      const { http, close } = yield* open(0)
      const { body } = yield* http.stream("GET", "/a")
      yield* close
      expect(kindOf(yield* Effect.flip(Stream.runDrain(body)))).toBe("Closed")
      expect(yield* sent(({ aborted }) => aborted)).toEqual([true])
    }).pipe(answering(stalled("x")))
  )

  it.effect("an upload, whose source is stopped", () =>
    Effect.gen(function* () {
      const { http, close } = yield* open(0)
      let isStopped = false
      const body = Stream.concat(Stream.make(new Uint8Array(1)), Stream.never).pipe(
        Stream.ensuring(Effect.sync(() => (isStopped = true)))
      )
      const call = yield* Effect.fork(Effect.flip(http.post("/a", { body })))
      yield* TestClock.adjust(10)
      yield* close
      expect(yield* Fiber.join(call)).toMatchObject({ sent: true, reason: { _tag: "Closed" } })
      yield* until(() => isStopped)
    }).pipe(answering(Reply.text("ok")))
  )

  it.effect("the body of a fetch", () =>
    Effect.gen(function* () {
      const { http, close } = yield* open(0)
      const fetch = yield* Fetch.make({ client: http })
      const response = yield* Effect.promise(() => fetch("/a"))
      yield* close
      yield* Effect.promise(() =>
        expect(response.text()).rejects.toMatchObject({ cause: { reason: { _tag: "Closed" } } })
      )
    }).pipe(answering(stalled("x")))
  )

  it.effect("a stream that would have been cached, and none of it is", () =>
    Effect.gen(function* () {
      const store = Layer.succeedContext(yield* Layer.build(MemoryCache.layer()))
      const first = yield* open(0, {}, store)
      const reading = yield* failureOf(read(first.http))
      yield* TestClock.adjust(10)
      yield* Effect.zip(first.close, Fiber.join(reading))
      const second = yield* open(0, {}, store)
      expect(yield* (yield* second.http.get("/a")).text).toBe("whole")
    }).pipe(Effect.scoped, answering([stalled("wh", { headers: FRESH }), Reply.text("whole")]))
  )
})

describe("within the grace", () => {
  const late = (first, rest, options?) =>
    Reply.stream(
      Stream.concat(Stream.make(first), Stream.fromEffect(Effect.delay(Effect.succeed(rest), 1000))),
      options
    )

  /** Starts to close while `work` runs, and ends once both have. */
  const closingDuring = (work) =>
    Effect.gen(function* () {
      const { http, close } = yield* open(Infinity)
      const running = yield* Effect.fork(work(http))
      yield* TestClock.adjust(10)
      const closing = yield* Effect.fork(close)
      yield* TestClock.adjust(10)
      expect((yield* Fiber.poll(closing))._tag).toBe("None")
      yield* TestClock.adjust("2 hours")
      yield* Fiber.join(closing)
      return yield* Fiber.join(running)
    })

  it.effect("a body is read to its end", () =>
    Effect.map(
      closingDuring((http) => Stream.mkString(read(http))),
      (text) => expect(text).toBe("ab")
    ).pipe(answering(late("a", "b")))
  )

  it.effect("a stream that is given up lets the client close", () =>
    closingDuring((http) => Effect.scoped(Effect.zip(http.stream("GET", "/a"), Effect.sleep(1000)))).pipe(
      answering(stalled("x"))
    )
  )

  for (const [name, reply, stream, expected] of [
    [
      "events keep coming, and do not reconnect",
      late("data:1\n\n", "data:2\n\n", EVENTS),
      (client) => Stream.map(Sse.stream("GET", "/a", { client, reconnect: forever }), ({ data }) => data),
      ["1", "2"]
    ],
    [
      "a page is finished, and the next is refused",
      late("[1,", "2]", { headers: { link: "</b>; rel=next" } }),
      (client) => Pages.items("/a", { client, schema: Schema.Array(Schema.Number) }),
      [1, 2]
    ]
  ]) {
    it.effect(name, () =>
      Effect.gen(function* () {
        const items = []
        const error = yield* closingDuring((http) =>
          Effect.flip(Stream.runForEach(stream(http), (item) => Effect.sync(() => items.push(item))))
        )
        expect([items, kindOf(error)]).toEqual([expected, "Closed"])
        expect(yield* MockTransport.requests).toHaveLength(1)
      }).pipe(answering(reply))
    )
  }
})

describe("on sockets", () => {
  it.scopedLive("a download fails, keeps its part, and the next client goes on from there", () =>
    Effect.gen(function* () {
      const server = yield* httpServer((request, response) => {
        if (request.headers.range) response.writeHead(206, { etag: '"1"', "content-range": "bytes 3-5/6" }).end("def")
        else response.writeHead(200, { etag: '"1"', "content-length": 6 }).write("abc")
      })
      const path = join(yield* temporaryDirectory, "file")
      const first = yield* closable({ shutdownGrace: 0 })
      let saved = 0
      const onProgress = ({ bytes }) => void (saved = bytes)
      const download = yield* Effect.fork(
        Effect.flip(Download.toFile(server.url, path, { client: first.http, onProgress }))
      )
      yield* until(() => saved === 3)
      yield* first.close
      expect([kindOf(yield* Fiber.join(download)), existsSync(path)]).toEqual(["Closed", false])
      yield* until(() => server.open.size === 0)

      const second = yield* closable({})
      expect(
        (yield* Effect.ensuring(Download.toFile(server.url, path, { client: second.http }), second.close)).resumedFrom
      ).toBe(3)
      expect(readFileSync(path, "utf8")).toBe("abcdef")
    })
  )

  it.scopedLive("a WebSocket fails for reader and writer, and does not reconnect", () =>
    Effect.gen(function* () {
      const sockets = new WebSocketServer({ noServer: true })
      const server = yield* httpServer((request) =>
        sockets.handleUpgrade(request, request.socket, Buffer.alloc(0), (peer) => peer.on("error", () => undefined))
      )
      const { http, close } = yield* closable({ shutdownGrace: 0 })
      const socket = yield* WebSocket.connect(server.url, { client: http, reconnect: forever })
      const reading = yield* failureOf(socket.messages)
      yield* close
      expect(kindOf(yield* Fiber.join(reading))).toBe("Closed")
      expect(kindOf(yield* Effect.flip(socket.send("x")))).toBe("Closed")
      yield* until(() => server.open.size === 0)
      expect(server.accepted()).toBe(1)
    })
  )
})

describe("Closed ends the wait for the next connection of", () => {
  const cut = Stream.concat(Stream.make("abc"), Stream.fail("cut"))
  for (const [name, reply, run] of [
    [
      "events",
      Reply.text("data:1\n\n", EVENTS),
      (client) => Stream.runDrain(Sse.stream("GET", "/a", { client, reconnect: forever }))
    ],
    [
      "a long poll",
      Reply.text("1", { headers: { etag: '"1"' } }),
      (client) => Stream.runDrain(LongPoll.stream("/a", { client, interval: "1 hour" }))
    ],
    [
      "a download",
      Reply.stream(cut),
      (client) =>
        Effect.flatMap(temporaryDirectory, (folder) =>
          Download.toFile("/a", join(folder, "a"), { client, resume: forever })
        )
    ]
  ]) {
    it.scoped(name, () =>
      Effect.gen(function* () {
        const { http, close } = yield* open(0)
        const running = yield* Effect.fork(Effect.flip(run(http)))
        yield* untilWaitingAnHour
        yield* close
        expect(kindOf(yield* Fiber.join(running))).toBe("Closed")
        expect(yield* MockTransport.requests).toHaveLength(1)
      }).pipe(answering(reply))
    )
  }

  it.scoped("a WebSocket, even one that would always reconnect", () =>
    Effect.gen(function* () {
      const sockets = new WebSocketServer({ noServer: true })
      const server = yield* httpServer((request) =>
        sockets.handleUpgrade(request, request.socket, Buffer.alloc(0), (peer) => peer.close(1012))
      )
      const { http, close } = yield* closable({ shutdownGrace: 0 })
      const reconnect = { schedule: forever, when: () => true }
      const reading = yield* failureOf((yield* WebSocket.connect(server.url, { client: http, reconnect })).messages)
      yield* untilWaitingAnHour
      yield* close
      expect([kindOf(yield* Fiber.join(reading)), server.accepted()]).toEqual(["Closed", 1])
    })
  )
})
