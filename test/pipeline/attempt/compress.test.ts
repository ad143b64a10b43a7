import { describe, expect, it } from "@effect/vitest"
import { brotliDecompressSync, constants, gunzipSync, inflateSync } from "node:zlib"
import { Deferred, Effect, Stream } from "effect"
import { httpServer, liveClient } from "../../support/servers.js"

const TEXT = Array.from({ length: 40_000 }, (_, n) => `line ${n}\n`).join("")
const BYTES = Buffer.from(TEXT)
const halves = () => Stream.make(BYTES.subarray(0, 1000), BYTES.subarray(1000))

/** Answers the first `failures` requests with 503, and the others with their own body and coding. */
const echo = (failures = 0) =>
  Effect.gen(function* () {
    const seen = []
    const { url } = yield* httpServer((request, response) => {
      const chunks = []
      request.on("data", (chunk) => chunks.push(chunk))
      request.on("end", () => {
        const body = Buffer.concat(chunks)
        const coding = request.headers["content-encoding"]
        if (seen.push({ headers: request.headers, body }) <= failures) response.writeHead(503).end()
        else response.writeHead(200, coding ? { "content-encoding": coding } : {}).end(body)
      })
    })
    return { seen, http: yield* liveClient({ baseUrl: url, retry: { attempts: 2 } }) }
  })

const UNDO = { gzip: gunzipSync, deflate: inflateSync, br: brotliDecompressSync }

describe.each(["gzip", "deflate", "br", "zstd"] as const)("compress: %s", (coding) => {
  it.scopedLive.each([TEXT, halves])("sends the same smaller body on a retry: %#", (body) =>
    Effect.gen(function* () {
      const { http, seen } = yield* echo(1)
      expect((yield* (yield* http.put("/", { body, compress: coding })).text) === TEXT).toBe(true)
      const [first, second] = seen
      expect(first.headers["content-encoding"]).toBe(coding)
      expect(first.headers["content-length"]).toBe(body === TEXT ? String(first.body.length) : undefined)
      expect(first.body.length).toBeLessThan(BYTES.length / 2)
      expect(second.body.equals(first.body)).toBe(true)
      if (coding !== "zstd") expect(UNDO[coding](first.body).equals(BYTES)).toBe(true)
    })
  )

  it.scopedLive("makes a whole body of an empty Stream, and fails with one that fails", () =>
    Effect.gen(function* () {
      const { http, seen } = yield* echo()
      expect(yield* (yield* http.put("/", { body: Stream.empty, compress: coding })).text).toBe("")
      const body = Stream.concat(halves(), Stream.fail(new Error("disk gone")))
      expect((yield* Effect.flip(http.put("/", { body, compress: coding }))).message).toContain("disk gone")
      expect(seen).toHaveLength(1)
    })
  )
})

it.scopedLive("does not repeat a Stream that has been read, or one that comes out different", () =>
  Effect.gen(function* () {
    const { http, seen } = yield* echo(2)
    expect(yield* Effect.flip(http.put("/", { body: halves(), compress: true }))).toMatchObject({
      status: 503,
      attempts: 1
    })
    let run = 0
    const body = () => Stream.make(Buffer.from(`run ${run++}`))
    expect((yield* Effect.flip(http.put("/", { body, compress: true }))).message).toContain("different")
    expect(seen).toHaveLength(2)
  })
)

it.scopedLive("compresses bytes once for all attempts", () =>
  Effect.gen(function* () {
    const { http, seen } = yield* echo(1)
    const body = Buffer.from(BYTES)
    yield* http.put("/", { body, compress: true, onEvent: ({ _tag }) => _tag === "Retry" && body.fill(0) })
    expect([body[0], gunzipSync(seen[1].body).equals(BYTES)]).toEqual([0, true])
  })
)

it.scopedLive("flushes a Stream that pauses", () =>
  Effect.gen(function* () {
    const heard = yield* Deferred.make()
    const { url } = yield* httpServer((request, response) => {
      const chunks = []
      request.on("end", () => response.end(gunzipSync(Buffer.concat(chunks))))
      request.on("data", (chunk) => {
        chunks.push(chunk)
        const text = gunzipSync(Buffer.concat(chunks), { finishFlush: constants.Z_SYNC_FLUSH }).toString()
        if (text === "ping") Deferred.unsafeDone(heard, Effect.succeed(Buffer.from("pong")))
      })
    })
    const body = Stream.concat(Stream.make(Buffer.from("ping")), Stream.fromEffect(Deferred.await(heard)))
    expect(yield* (yield* (yield* liveClient()).post(url, { body, compress: true })).text).toBe("pingpong")
  })
)

it.scopedLive("obeys the threshold, the level and a coding of the caller's own", () =>
  Effect.gen(function* () {
    const { http: plain, seen } = yield* echo()
    const http = plain.with({ compress: { threshold: 4, level: 0 } })
    yield* http.post("/", { body: "abc" })
    yield* http.post("/", { body: "abcd" })
    yield* http.post("/", { body: "abcd", compress: "zstd" })
    yield* http.post("/", { body: "abcd", compress: false })
    yield* http.post("/", { body: "abcd", headers: { "content-encoding": "identity" } })
    yield* http.post("/", { body: TEXT })
    const codings = seen.map(({ headers }) => headers["content-encoding"])
    expect(codings).toEqual([undefined, "gzip", "zstd", undefined, "identity", "gzip"])
    expect(seen[5].body.length).toBeGreaterThan(BYTES.length)
  })
)

it.scopedLive("asks for the chosen codings", () =>
  Effect.gen(function* () {
    const { http, seen } = yield* echo()
    for (const decompress of [true, ["br", "gzip"], [], false] as const) yield* http.get("/", { decompress })
    yield* http.get("/", { decompress: ["br"], headers: { range: "bytes=1-" } })
    const asked = seen.map(({ headers }) => headers["accept-encoding"])
    expect(asked).toEqual(["gzip, deflate, br, zstd", "br, gzip", "identity", "identity", "identity"])
    const raw = yield* http.post("/", { body: TEXT, compress: true, decompress: false })
    expect(gunzipSync(raw.bytes).equals(BYTES)).toBe(true)
  })
)

it.scopedLive.each([
  [{ compress: "lz4" }, '"compress"'],
  [{ compress: { level: 10 } }, '"compress.level"'],
  [{ compress: { dictionary: BYTES } }, '"compress.dictionary"'],
  [{ decompress: ["lz4"] }, '"decompress[0]"'],
  [{ decompress: { dictionaries: [BYTES, BYTES] } }, '"decompress.dictionaries"']
])("names a wrong option: %#", ([options, name]) =>
  Effect.gen(function* () {
    const { http } = yield* echo()
    expect((yield* Effect.flip(http.get("/", options))).message).toContain(name)
  })
)
