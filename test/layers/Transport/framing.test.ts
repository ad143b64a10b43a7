import { describe, expect, it } from "@effect/vitest"
import type { Socket } from "node:net"
import { Effect } from "effect"
import { drip, liveClient, rawServer } from "../../support/servers.js"

const OK = "HTTP/1.1 200 OK\r\n"
const CHUNKED = `${OK}transfer-encoding: chunked\r\n\r\n`
const call = (answer: (socket: Socket) => unknown, method = "GET") =>
  Effect.gen(function* () {
    const { url } = yield* rawServer(answer)
    return yield* (yield* liveClient()).request(method, url, { ok: "any" })
  })

describe("a broken response is a Network failure", () => {
  it.scopedLive.each([
    ["no answer", "", "ECONNRESET"],
    ["half a head", `${OK}content-le`, "ECONNRESET"],
    ["a short body", `${OK}content-length: 9\r\n\r\nabc`, "ECONNRESET"],
    ["a short body with close", `${OK}connection: close\r\ncontent-length: 9\r\n\r\nabc`, "ECONNRESET"],
    ["half a chunk", `${CHUNKED}9\r\nabc`, "ECONNRESET"],
    ["no last chunk", `${CHUNKED}3\r\nabc\r\n`, "ECONNRESET"],
    [
      "no last chunk with close",
      `${OK}connection: close\r\ntransfer-encoding: chunked\r\n\r\n1\r\na\r\n`,
      "ECONNRESET"
    ],
    ["half a trailer", `${CHUNKED}0\r\nx: 1`, "ECONNRESET"],
    ["a bad chunk size", `${CHUNKED}zz\r\n`, "EPROTO"],
    ["short garbage", "nope", "EPROTO"],
    ["a huge head", `${OK}x: ${"a".repeat(70_000)}\r\n\r\n`, "EHEADERSIZE"],
    ["two lengths", `${OK}content-length: 1\r\ncontent-length: 2\r\n\r\nab`, "EPROTO"],
    ["a length and chunks", `${OK}content-length: 1\r\ntransfer-encoding: chunked\r\n\r\n0\r\n\r\n`, "EPROTO"],
    ["a transfer coding", `${OK}transfer-encoding: gzip, chunked\r\n\r\n1\r\na\r\n0\r\n\r\n`, "EPROTO"],
    ["an unasked 101", "HTTP/1.1 101 X\r\nconnection: upgrade\r\nupgrade: x\r\n\r\n", "EPROTO"],
    ["endless 1xx", "HTTP/1.1 102 Processing\r\n\r\n".repeat(12_000), "EPROTO"]
  ] as const)("%s", ([, message, code]) =>
    Effect.gen(function* () {
      const error = yield* Effect.flip(call((socket) => socket.end(message)))
      expect(error).toMatchObject({ sent: true, reason: { _tag: "Network", code } })
    })
  )

  it.scopedLive.each([0, 30])("a reset %d ms into a body that has no length", (ms) =>
    Effect.gen(function* () {
      const cut = (socket: Socket) =>
        socket.write(`${OK}\r\nabc`, () => {
          if (ms === 0) socket.resetAndDestroy()
          else setTimeout(() => socket.resetAndDestroy(), ms)
        })
      expect(yield* Effect.flip(call(cut))).toMatchObject({ reason: { code: "ECONNRESET" } })
    })
  )
})

describe("an unusual response is read", () => {
  it.scopedLive("interim responses and a head, a byte at a time", () =>
    Effect.gen(function* () {
      const interim = "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Early Hints\r\nlink: </a>\r\n\r\n"
      const response = yield* call((socket) =>
        drip(socket, `${interim}HTTP/1.1 200 Fine\r\ncontent-length: 2\r\n\r\nhi`)
      )
      expect([response.statusText, response.headers.link, yield* response.text]).toEqual(["Fine", undefined, "hi"])
    })
  )

  it.scopedLive.each([
    ["GET", 204],
    ["GET", 304],
    ["HEAD", 200]
  ] as const)("a length with no body: %s", ([method, status]) =>
    Effect.gen(function* () {
      const head = `HTTP/1.1 ${String(status)} X\r\ncontent-length: 5\r\ncontent-encoding: gzip\r\n\r\n`
      const response = yield* call((socket) => socket.write(head), method)
      expect([response.status, response.bytes.length]).toEqual([status, 0])
    })
  )

  it.scopedLive("an HTTP/1.0 body that ends with the connection", () =>
    Effect.gen(function* () {
      const response = yield* call((socket) => socket.end("HTTP/1.0 200 OK\r\n\r\nabc", () => socket.destroy()))
      expect([response.httpVersion, yield* response.text]).toEqual(["1.0", "abc"])
    })
  )

  it.scopedLive.each(["junk", `${OK}content-length: 2\r\n\r\nno`])("bytes after a body reach no call: %#", (extra) =>
    Effect.gen(function* () {
      const server = yield* rawServer((socket) => socket.write(`${OK}content-length: 2\r\n\r\nhi${extra}`))
      const text = Effect.flatMap((yield* liveClient()).get(server.url), (response) => response.text)
      expect([yield* text, yield* text, server.accepted()]).toEqual(["hi", "hi", 2])
    })
  )
})
