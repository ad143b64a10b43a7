import { writeFileSync } from "node:fs"
import type { IncomingHttpHeaders } from "node:http"
import { join } from "node:path"
import { buffer } from "node:stream/consumers"
import { inspect } from "node:util"
import { expect, it } from "@effect/vitest"
import { Effect, Option, Redacted, Schedule, Schema, Stream } from "effect"
import { Body, type Progress } from "effect-courier"
import { temporaryDirectory } from "../../support/files.js"
import { httpServer, liveClient } from "../../support/servers.js"

const bytes = (text: string) => new TextEncoder().encode(text)

/** Echoes each body, under the given statuses and then 200. */
const setUp = (...statuses: Array<number>) =>
  Effect.gen(function* () {
    const seen: Array<{ headers: IncomingHttpHeaders; body: Buffer }> = []
    const { url } = yield* httpServer((request, response) => {
      buffer(request).then(
        (body) => {
          seen.push({ headers: request.headers, body })
          response.writeHead(statuses.shift() ?? 200).end(body)
        },
        () => undefined
      )
    })
    const parsed = Effect.promise(async () => {
      const { headers, body } = seen.at(-1)
      const form = await new Response(body, { headers: { "content-type": headers["content-type"] } }).formData()
      const show = async (value) => (typeof value === "string" ? value : [value.name, value.type, await value.text()])
      return Promise.all([...form].map(async ([name, value]) => [name, await show(value)]))
    })
    const file = join(yield* temporaryDirectory, "été 日本.txt")
    writeFileSync(file, "from disk")
    return { http: yield* liveClient({ baseUrl: url, retry: Schedule.recurs(1) }), seen, parsed, file }
  })

it.scopedLive("sends every kind of part, with a length, and the same bytes on a retry", () =>
  Effect.gen(function* () {
    const { http, seen, parsed, file } = yield* setUp(503)
    yield* http.put("/", {
      multipart: {
        text: "a\nb",
        list: [1, null, true],
        absent: Option.none(),
        json: { a: [1] },
        array: Body.part([1, 2]),
        encoded: Body.encode(Schema.Struct({ n: Schema.NumberFromString }), { n: 1 }),
        bytes: bytes("raw"),
        named: new File(["x"], "x.png", { type: "image/png" }),
        disk: Body.file(file),
        stream: Body.part(() => Stream.make(bytes("a"), bytes("b")), { filename: "s", contentType: "a/b", size: 2 })
      }
    })
    expect(yield* parsed).toEqual([
      ["text", "a\nb"],
      ["list", "1"],
      ["list", "true"],
      ["json", '{"a":[1]}'],
      ["array", "[1,2]"],
      ["encoded", '{"n":"1"}'],
      ["bytes", ["blob", "application/octet-stream", "raw"]],
      ["named", ["x.png", "image/png", "x"]],
      ["disk", ["été 日本.txt", "application/octet-stream", "from disk"]],
      ["stream", ["s", "a/b", "ab"]]
    ])
    expect(seen[1]).toEqual(seen[0])
    expect(seen[0].headers["content-length"]).toBe(String(seen[0].body.length))
  })
)

it.scopedLive("takes FormData, and keeps its boundary under a content-type header", () =>
  Effect.gen(function* () {
    const { http, seen, parsed } = yield* setUp()
    const multipart = new FormData()
    multipart.append("a", "1")
    multipart.append("a", new Blob(["2"], { type: "a/b" }), "ü.bin")
    for (const type of ["application/json", "multipart/form-data", "multipart/form-data; boundary=x"]) {
      yield* http.post("/", { multipart, headers: { "content-type": type } })
      expect(yield* parsed).toEqual([
        ["a", "1"],
        ["a", ["ü.bin", "a/b", "2"]]
      ])
    }
    yield* http.post("/", { multipart, headers: { "content-type": "multipart/related" } })
    expect(seen[3].headers["content-type"]).toMatch(/^multipart\/related; boundary=courier-/)
  })
)

it.scopedLive("does not give a part the type of the whole body, under codecs", () =>
  Effect.gen(function* () {
    const { http, seen } = yield* setUp()
    const codecs = { "application/json": { encode: (value) => JSON.stringify(value) } }
    yield* http.post("/", { multipart: { a: { b: 1 } }, codecs, headers: { "content-type": "multipart/related" } })
    expect(String(seen[0].body)).toContain('Content-Type: application/json\r\n\r\n{"b":1}')
  })
)

it.scopedLive("sends a bare Stream chunked, and only once", () =>
  Effect.gen(function* () {
    const { http, seen } = yield* setUp(503)
    const error = yield* Effect.flip(http.put("/", { multipart: { a: Stream.make(bytes("a")) } }))
    expect(error).toMatchObject({ status: 503, attempts: 1 })
    expect(seen[0].headers["transfer-encoding"]).toBe("chunked")
  })
)

it.scopedLive("keeps names inside their header, and masks Redacted values", () =>
  Effect.gen(function* () {
    const { http, seen } = yield* setUp(400)
    const name = 'a"\r\nX: y\\'
    const secrets = { pin: Redacted.make("hunter-two"), nested: { pin: Redacted.make("hunter-three") } }
    const multipart = { [name]: Body.part("", { filename: name }), ...secrets }
    const error = yield* Effect.flip(http.post("/", { multipart }))
    expect(String(seen[0].body)).toContain('name="a%22%0D%0AX: y%5C"; filename="a%22%0D%0AX: y%5C"\r\n')
    expect(String(seen[0].body)).toMatch(/hunter-two.*hunter-three/s)
    expect(JSON.stringify(error) + inspect(error, { depth: 9 })).not.toContain("hunter")
  })
)

it.scopedLive("refuses bad parts, and the server gets no whole request", () =>
  Effect.gen(function* () {
    const { http, seen } = yield* setUp()
    for (const [options, message] of [
      [{ multipart: {}, json: 1 }, "one body"],
      [{ multipart: "a" }, "must be a record"],
      [{ multipart: Body.file("a") }, "a name for each part"],
      [{ multipart: { a: new Map() } }, 'multipart "a"'],
      [{ multipart: { a: "", b: Body.part("", { contentType: "a/b\r\nX: y" }) } }, "printable ASCII"],
      [{ multipart: { a: Body.part("ab", { size: 1 }) } }, "does not match"],
      [{ multipart: { a: Body.part(Stream.make(bytes("a")), { size: 2 }) } }, "shorter"],
      [{ multipart: { a: () => 1 } }, "not a Stream"],
      [{ multipart: { a: Body.file("no/such/file") } }, "cannot be read"]
    ]) {
      const error = yield* Effect.flip(http.post("/", options))
      expect(error.reason).toMatchObject({ _tag: "InvalidRequest", description: expect.stringContaining(message) })
    }
    expect(seen).toEqual([])
  })
)

it.scopedLive("reports the progress of files, streams and multipart", () =>
  Effect.gen(function* () {
    const { http, seen, file } = yield* setUp()
    writeFileSync(file, Buffer.alloc(300_000))
    for (const [options, hasTotal] of [
      [{ body: Body.file(file) }, true],
      [{ body: Stream.make(new Uint8Array(300_000)) }, false],
      [{ multipart: { file: Body.file(file) } }, true]
    ]) {
      const reports: Array<Progress> = []
      yield* http.post("/", { ...options, onProgress: (each) => each.direction === "upload" && reports.push(each) })
      const { length } = seen.at(-1).body
      expect(reports.length).toBeGreaterThan(3)
      expect(reports.every((each, at) => each.bytes > (reports[at - 1]?.bytes ?? 0))).toBe(true)
      expect(reports.at(-1)).toEqual({ direction: "upload", bytes: length, total: hasTotal ? length : undefined })
    }
  })
)
