import { existsSync, readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { brotliCompressSync, gzipSync } from "node:zlib"
import { describe, expect, it } from "@effect/vitest"
import { Effect, Stream } from "effect"
import { Http } from "effect-courier"
import { Cassette, Reply } from "effect-courier/testing"
import { messageOf, recorded, taped } from "../../support/cassette.js"
import { temporaryDirectory } from "../../support/files.js"
import { elapse } from "../../support/mock.js"
import { httpServer, until } from "../../support/servers.js"

const BINARY = Uint8Array.from({ length: 256 }, (_, at) => at)
const bytes = (text: string) => new TextEncoder().encode(text)
const textOf = (url: string, options = {}) => Effect.flatMap(Http.get(url, options), ({ text }) => text)
const chunksOf = (url: string, most = Infinity) =>
  Effect.scoped(
    Effect.flatMap(Http.stream("GET", url), ({ body }) =>
      Effect.map(Stream.runCollect(Stream.take(Stream.decodeText(body), Math.min(most, 99))), (all) => [...all])
    )
  )

describe("Cassette", () => {
  it.scopedLive("replays a real server byte for byte, with no connection", () =>
    Effect.gen(function* () {
      const bodies: Record<string, [Uint8Array, Record<string, string>]> = {
        "/binary": [BINARY, {}],
        "/bom": [bytes("\ufeffé\r\n"), {}],
        "/latin": [Uint8Array.of(0xc3, 0xa9), { "content-type": "text/plain; charset=latin1" }],
        "/gzip": [gzipSync("squeezed", { level: 1 }), { "content-encoding": "gzip" }],
        "/br": [brotliCompressSync(BINARY), { "content-encoding": "br" }]
      }
      const server = yield* httpServer(({ url = "" }, response) =>
        response.writeHead(200, bodies[url][1]).end(bodies[url][0])
      )
      const path = join(yield* temporaryDirectory, "new", "tape.har")
      const all = Effect.forEach(Object.keys(bodies), (url) =>
        Effect.map(Http.get(server.url + url), ({ bytes, headers, status }) => ({ bytes, headers, status }))
      )
      const live = yield* all.pipe(taped({ path, mode: "record" }))
      const connections = server.accepted()
      expect(yield* all.pipe(taped({ path }))).toEqual(live)
      const raw = yield* Http.get(`${server.url}/gzip`, { decompress: false }).pipe(taped({ path }))
      expect(raw.bytes).toEqual(new Uint8Array(bodies["/gzip"][0]))
      yield* messageOf(Http.get(`${server.url}/other`).pipe(taped({ path })))
      expect(server.accepted()).toBe(connections)
      expect(readdirSync(join(path, ".."))).toEqual(["tape.har"])

      const edited = readFileSync(path, "utf8").replace('"text": "squeezed"', '"text": "edited"')
      expect(yield* textOf(`${server.url}/gzip`).pipe(taped({ har: edited }))).toBe("edited")
    })
  )

  it.effect("replays chunks, a cut body and a stream that was left early", () =>
    Effect.gen(function* () {
      const run = Effect.all([chunksOf("/whole"), chunksOf("/endless", 2), messageOf(Http.get("/cut"))])
      const har = yield* recorded(run, {
        "GET /whole": Reply.stream(["a", "bc", "d"]),
        "GET /endless": Reply.stream(Stream.concat(Stream.make("1", "2"), Stream.never)),
        "GET /cut": Reply.stream(Stream.concat(Stream.make("x"), Stream.fail("gone")))
      })
      const replayed = yield* run.pipe(taped({ har }))
      expect(replayed).toEqual([["a", "bc", "d"], ["1", "2"], expect.stringContaining("ECONNRESET")])
      expect(yield* messageOf(chunksOf("/endless").pipe(taped({ har })))).toContain("the recording ends here")
    })
  )

  it.effect("plays failures and retries in order, then repeats the last unless told not to", () =>
    Effect.gen(function* () {
      const call = elapse(Http.get("/a", { retry: { attempts: 3 } }))
      const har = yield* recorded(call, { "GET /a": [Reply.fail(), Reply.status(503), Reply.text("ok")] })
      const twice = Effect.all([call, call])
      expect(yield* twice.pipe(taped({ har }))).toMatchObject([{ attempts: 3 }, { attempts: 1 }])
      expect(yield* messageOf(twice.pipe(taped({ har, repeat: false })))).toContain("played already")
      expect(yield* Cassette.unplayed.pipe(taped({ har }))).toHaveLength(3)
    })
  )

  it.scoped("records only what is missing, and keeps what another run adds meanwhile", () =>
    Effect.gen(function* () {
      const path = join(yield* temporaryDirectory, "tape.har")
      const adding = (text: string) =>
        taped(
          { path, mode: "missing" },
          { "GET /down": Reply.fail({ code: "ECONNREFUSED" }), "GET /{any}": Reply.text(text) }
        )
      yield* textOf("/a").pipe(adding("old"))
      const other = Effect.promise(() => Effect.runPromise(textOf("/c").pipe(adding("other"))))
      const texts = yield* Effect.all([textOf("/a"), textOf("/b"), other, Effect.isFailure(textOf("/down"))]).pipe(
        adding("new")
      )
      expect(texts).toEqual(["old", "new", "other", true])
      const { entries } = JSON.parse(readFileSync(path, "utf8")).log
      expect(entries.map(({ request }) => request.url.slice(-1)).sort()).toEqual(["a", "b", "c"])
    })
  )

  it.scoped("saves while a test runs and when it fails, but not over a file when it recorded nothing", () =>
    Effect.gen(function* () {
      const path = join(yield* temporaryDirectory, "tape.har")
      const recording = taped({ path, mode: "record" }, { "GET /{any}": Reply.text("kept") })
      const saved = until(() => existsSync(path))
      yield* Effect.exit(Effect.all([textOf("/a"), saved, textOf("/b"), Effect.die("failed")]).pipe(recording))
      yield* Effect.exit(Effect.die("failed").pipe(recording))
      expect(yield* Effect.all([textOf("/a"), textOf("/b")]).pipe(taped({ path }))).toEqual(["kept", "kept"])
    })
  )

  it.effect("matches bodies by content: JSON in any order, compressed, or streamed", () =>
    Effect.gen(function* () {
      const upload = (...chunks: Array<string>) => Http.put("/a", { body: Stream.fromIterable(chunks.map(bytes)) })
      const har = yield* recorded(
        Effect.all([Http.post("/a?x=1&y=2", { json: { a: 1, b: [2] }, compress: "gzip" }), upload("ab", "c")]),
        { "POST /a": Reply.status(201), "PUT /a": Reply.status(202) }
      )
      const run = Effect.all([upload("a", "bc"), Http.post("/a?y=2&x=1", { json: { b: [2], a: 1 } })])
      expect(yield* run.pipe(taped({ har }))).toMatchObject([{ status: 202 }, { status: 201 }])
      expect(yield* messageOf(upload("abd").pipe(taped({ har })))).toContain('body: recorded "abc", got "abd"')
    })
  )

  it.effect("shows the nearest entry and the difference, and lets `match` overlook it", () =>
    Effect.gen(function* () {
      const order = (page: number, at: number, headers = {}) =>
        Http.post("/orders", { query: { page }, json: { item: { at } }, headers })
      const har = yield* recorded(Effect.all([Http.post("/users"), order(1, 5)]), { "POST /{any}": Reply.status(201) })
      expect((yield* messageOf(order(2, 6).pipe(taped({ har })))).split("\n")).toEqual([
        "The cassette has no entry for POST https://api.test/orders?page=2",
        "The nearest is entry 2, POST https://api.test/orders?page=1:",
        '  query.page: recorded "1", got "2"',
        "  body.item.at: recorded 5, got 6"
      ])
      for (const match of [{ ignore: ["page", "at"] }, { query: false, body: false }]) {
        expect((yield* order(2, 6).pipe(taped({ har, match }))).status).toBe(201)
      }
      const tenant = order(1, 5, { "x-tenant": "b" })
      expect(yield* messageOf(tenant.pipe(taped({ har, match: { headers: ["X-Tenant"] } })))).toContain(
        "header x-tenant"
      )
      expect(yield* messageOf(tenant.pipe(taped({ har, match: { when: () => false } })))).toContain("match.when")
    })
  )
})
