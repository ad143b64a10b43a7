import { describe, expect, it } from "@effect/vitest"
import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { Effect, Schedule } from "effect"
import { Body, Http } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked } from "../../support/mock.js"
import { httpServer, liveClient } from "../../support/servers.js"

const fileOf = (content) =>
  Effect.gen(function* () {
    const folder = mkdtempSync(join(tmpdir(), "courier-"))
    yield* Effect.addFinalizer(() => Effect.sync(() => rmSync(folder, { recursive: true })))
    const path = join(folder, "body")
    writeFileSync(path, content)
    return path
  })

/** Records the length and text of each body that arrives whole, and answers the first with a 503. */
const recorder = (afterFirst?: () => void) =>
  Effect.gen(function* () {
    const seen = []
    const { url } = yield* httpServer((request, response) => {
      let body = ""
      request.on("data", (chunk) => (body += String(chunk)))
      request.on("end", () => {
        if (seen.push([request.headers["content-length"], body]) === 1) afterFirst?.()
        response.writeHead(seen.length === 1 ? 503 : 200).end()
      })
    })
    return { url, seen, http: yield* liveClient({ retry: Schedule.recurs(1) }) }
  })

const LONG = Array.from({ length: 50_000 }, (_, at) => at).join()

const RANGES = [
  ["0123456789", { offset: 2, length: 3 }, "234"],
  ["0123456789", { offset: 7 }, "789"],
  ["0123456789", { length: 1 }, "0"],
  ["0123456789", { offset: 0, length: 10 }, "0123456789"],
  ["0123456789", { offset: 4, length: 0 }, ""],
  ["0123456789", { offset: 10 }, ""],
  [LONG, { offset: 70_001, length: 140_003 }, LONG.slice(70_001, 210_004)]
].map(([content, range, sent]) => ({ content, range, sent }))

describe("a range of a file", () => {
  it.scopedLive.each(RANGES)("is sent with its length on each attempt: $range", ({ content, range, sent }) =>
    Effect.gen(function* () {
      const { url, seen, http } = yield* recorder()
      yield* http.put(url, { body: Body.file(yield* fileOf(content), range) })
      expect(seen).toEqual(Array(2).fill([String(sent.length), sent]))
    })
  )

  it.scoped.each(RANGES)("is the same on a mock: $range", ({ content, range, sent }) =>
    Effect.gen(function* () {
      yield* elapse(Http.put("/a", { body: Body.file(yield* fileOf(content), range) }))
      expect(Buffer.from((yield* MockTransport.requests)[0].body).toString()).toBe(sent)
    }).pipe(mocked({ "/a": Reply.text("ok") }))
  )

  it.scopedLive("can be a part of a form", () =>
    Effect.gen(function* () {
      const { url, seen, http } = yield* recorder()
      yield* http.put(url, { multipart: { chunk: Body.file(yield* fileOf("0123456789"), { offset: 2, length: 3 }) } })
      const [length, body] = seen[1]
      expect(body).toContain("\r\n\r\n234\r\n--")
      expect(Number(length)).toBe(body.length)
    })
  )

  it.scopedLive.each([
    [{ offset: 8, length: 3 }, "has 10 bytes, and the range needs 11"],
    [{ offset: 11 }, "has 10 bytes, and the range needs 11"],
    [{ offset: -1 }, '"offset" must be a whole number'],
    [{ offset: "2" }, '"offset" must be a whole number'],
    [{ length: 1.5 }, '"length" must be a whole number'],
    [{ length: NaN }, '"length" must be a whole number']
  ])("is refused before anything is sent: %o", ([range, words]) =>
    Effect.gen(function* () {
      const { url, seen, http } = yield* recorder()
      const error = yield* Effect.flip(http.put(url, { body: Body.file(yield* fileOf("0123456789"), range) }))
      expect(error).toMatchObject({ sent: false, reason: { _tag: "InvalidRequest" } })
      expect(error.message).toContain(words)
      expect(seen).toEqual([])
    })
  )

  it.scopedLive.each([
    ["01x3456789", "different"],
    ["0123", "shorter"]
  ])("fails when its bytes change between attempts: %s", ([second, words]) =>
    Effect.gen(function* () {
      const path = yield* fileOf("0123456789")
      const { url, seen, http } = yield* recorder(() => writeFileSync(path, second))
      const error = yield* Effect.flip(http.put(url, { body: Body.file(path, { offset: 2, length: 3 }) }))
      expect(error.reason).toMatchObject({ _tag: "InvalidRequest", description: expect.stringContaining(words) })
      expect(seen).toEqual([["3", "234"]])
    })
  )

  it.scopedLive("is repeated from a file that has only grown", () =>
    Effect.gen(function* () {
      const path = yield* fileOf("01234")
      const { url, seen, http } = yield* recorder(() => writeFileSync(path, "0123456789"))
      yield* http.put(url, { body: Body.file(path, { offset: 2 }) })
      expect(seen).toEqual(Array(2).fill(["3", "234"]))
    })
  )
})
