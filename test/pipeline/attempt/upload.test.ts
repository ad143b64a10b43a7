import { describe, expect, it } from "@effect/vitest"
import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { Effect, Schedule, Stream } from "effect"
import { Body } from "effect-courier"
import { httpServer, liveClient, rawServer } from "../../support/servers.js"

const bytes = (...parts: Array<string>) => Stream.fromIterable(parts.map((part) => Buffer.from(part)))
const retry = Schedule.recurs(1)

/** Records the bodies that arrive whole, and answers the first with a 503. */
const recorder = (afterFirst?: () => void) =>
  Effect.gen(function* () {
    const bodies: Array<string> = []
    const { url } = yield* httpServer((request, response) => {
      let body = ""
      request.on("data", (chunk) => (body += String(chunk)))
      request.on("end", () => {
        if (bodies.push(body) === 1) afterFirst?.()
        response.writeHead(bodies.length === 1 ? 503 : 200).end()
      })
    })
    return { url, bodies, http: yield* liveClient({ retry }) }
  })
const refusal = (words: string) => ({
  reason: { _tag: "InvalidRequest", description: expect.stringContaining(words) as unknown }
})

describe("a repeated upload", () => {
  it.scopedLive.each([() => bytes("ab", "", "c"), new Blob(["abc"]), "abc"])("sends the same bytes: %#", (body) =>
    Effect.gen(function* () {
      const { url, bodies, http } = yield* recorder()
      yield* http.put(url, { body })
      expect(bodies).toEqual(["abc", "abc"])
    })
  )

  it.scopedLive("is not made from a bare Stream", () =>
    Effect.gen(function* () {
      const { url, bodies, http } = yield* recorder()
      expect(yield* Effect.flip(http.put(url, { body: bytes("abc") }))).toMatchObject({ status: 503, attempts: 1 })
      expect(bodies).toEqual(["abc"])
    })
  )

  it.scopedLive.each([
    ["", "shorter"],
    ["abd", "different"],
    ["abcd", "longer"]
  ] as const)("fails when a stream or a file has changed: %s", ([second, words]) =>
    Effect.gen(function* () {
      const folder = mkdtempSync(join(tmpdir(), "courier-"))
      yield* Effect.addFinalizer(() => Effect.sync(() => rmSync(folder, { recursive: true })))
      const path = join(folder, "body")
      const turns = ["abc", second]
      for (const body of [Body.file(path), () => bytes(turns.shift() ?? "")]) {
        writeFileSync(path, "abc")
        const { url, bodies, http } = yield* recorder(() => writeFileSync(path, second))
        expect(yield* Effect.flip(http.put(url, { body }))).toMatchObject(refusal(words))
        expect(bodies).toEqual(["abc"])
      }
    })
  )

  it.scopedLive("is whole after an attempt that was answered halfway", () =>
    Effect.gen(function* () {
      let runs = 0
      const { url } = yield* httpServer((request, response) =>
        runs === 1 ? response.writeHead(503).end() : request.pipe(response)
      )
      const body = () => Stream.concat(bytes("a"), ++runs === 1 ? Stream.never : bytes("b"))
      expect(yield* (yield* (yield* liveClient({ retry })).put(url, { body })).text).toBe("ab")
    })
  )
})

describe("an upload", () => {
  it.scopedLive.each([
    ["broke", Stream.concat(bytes("abc"), Stream.fail(new Error("broke"))), "3"],
    ["shorter", bytes("ab"), "3"],
    ["longer", bytes("abc", "d"), "3"],
    ["not a Uint8Array", Stream.make(Buffer.from("a"), undefined as never, Buffer.from("b")), undefined],
    ["not a Stream", () => "abc" as never, undefined]
  ] as const)("that goes wrong never arrives whole: %#", ([words, body, length]) =>
    Effect.gen(function* () {
      const { url, bodies, http } = yield* recorder()
      const error = yield* Effect.flip(http.put(url, { body, headers: { "content-length": length } }))
      expect(error).toMatchObject(refusal(words))
      expect(bodies).toEqual([])
    })
  )

  it.scopedLive.each(["pause", "destroy", "resetAndDestroy"] as const)("gets an early answer before a %s", (then) =>
    Effect.gen(function* () {
      const answer = "HTTP/1.1 413 Too Large\r\ncontent-length: 2\r\n\r\nno"
      const { url } = yield* rawServer((socket) => socket.write(answer, () => socket[then]()))
      const http = yield* liveClient()
      const trickle = Stream.repeatEffect(Effect.as(Effect.sleep(1), new Uint8Array(100)))
      for (const body of [new Uint8Array(32_000_000), trickle]) {
        expect(yield* Effect.flip(http.post(url, { body }))).toMatchObject({ status: 413, reason: { body: "no" } })
      }
    })
  )

  it.scopedLive("fails when the server hangs up without an answer", () =>
    Effect.gen(function* () {
      const { url } = yield* rawServer((socket) => socket.resetAndDestroy())
      const error = yield* Effect.flip((yield* liveClient()).post(url, { body: new Uint8Array(32_000_000) }))
      expect(error).toMatchObject({ sent: true, reason: { code: "ECONNRESET" } })
    })
  )
})
