import { describe, expect, it } from "@effect/vitest"
import { Effect, Queue, Stream } from "effect"
import type { StreamedResponse } from "effect-courier"
import { httpServer, liveClient, pause, rawServer, until } from "../../support/servers.js"

const textOf = ({ body }: StreamedResponse) => Stream.mkString(Stream.decodeText(body))

describe("http.stream", () => {
  it.scopedLive("gives its body once, and then its trailers", () =>
    Effect.gen(function* () {
      const { url } = yield* rawServer((socket) =>
        socket.write("HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n2\r\nhi\r\n0\r\nSum: 7\r\n\r\n")
      )
      const response = yield* (yield* liveClient()).stream("GET", url)
      expect([yield* textOf(response), yield* response.trailers]).toEqual(["hi", { sum: "7" }])
      expect(yield* Effect.flip(textOf(response))).toMatchObject({ reason: { _tag: "InvalidRequest" } })
    })
  )

  it.scopedLive("holds the server back while unread, and frees the socket with its scope", () =>
    Effect.gen(function* () {
      const server = yield* httpServer((_, response) => response.end(Buffer.alloc(48_000_000)))
      const http = yield* liveClient()
      const response = yield* http.stream("GET", server.url).pipe(
        Effect.tap(() => pause(200)),
        Effect.tap(() => expect([...server.open][0]?.writableLength).toBeGreaterThan(0)),
        Effect.scoped
      )
      yield* until(() => server.open.size === 0)
      expect(yield* Effect.flip(textOf(response))).toMatchObject({ reason: { _tag: "Closed" } })
      expect((yield* http.state).calls).toBe(0)
    })
  )

  it.scopedLive.each([262_144, 300_000, 1_000_000])("gives a late reader %d bytes after the server closed", (size) =>
    Effect.gen(function* () {
      for (const framing of [`content-length: ${String(size)}\r\n`, ""]) {
        const { url } = yield* rawServer((socket) => socket.end(`HTTP/1.1 200 OK\r\n${framing}\r\n${"a".repeat(size)}`))
        const response = yield* (yield* liveClient()).stream("GET", url)
        yield* pause(100)
        expect((yield* textOf(response)).length).toBe(size)
      }
    })
  )

  it.scopedLive("reads while it sends, and tells why the upload failed", () =>
    Effect.gen(function* () {
      const { url } = yield* httpServer((request, response) => request.pipe(response))
      const outbox = yield* Queue.unbounded<string>()
      yield* outbox.offer("a")
      const body = Stream.mapEffect(Stream.fromQueue(outbox), (text) =>
        text.length < 3 ? Effect.succeed(Buffer.from(text)) : Effect.fail(new Error(`no ${text}`))
      )
      const response = yield* (yield* liveClient()).stream("POST", url, { body })
      const echoes = Stream.runForEach(Stream.decodeText(response.body), (text) => outbox.offer(`${text}b`))
      expect(yield* Effect.flip(echoes)).toMatchObject({
        reason: { _tag: "InvalidRequest", description: "the body failed: no abb" }
      })
    })
  )

  it.scopedLive("carries both directions after a 101", () =>
    Effect.gen(function* () {
      const { url } = yield* rawServer((socket) => {
        socket.write("HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: echo\r\n\r\nhello ")
        socket.once("data", (chunk) => socket.end(chunk))
      })
      const response = yield* (yield* liveClient()).stream("GET", url, { headers: { upgrade: "echo" }, ok: "any" })
      const write = response.write?.(Buffer.from("you")) ?? Effect.void
      yield* write
      expect(yield* textOf(response)).toBe("hello you")
      expect(yield* Effect.flip(write)).toMatchObject({ reason: { _tag: "Closed" } })
    })
  )
})
