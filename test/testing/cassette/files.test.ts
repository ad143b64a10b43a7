import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Http } from "effect-courier"
import { messageOf, taped } from "../../support/cassette.js"
import { fixture } from "../../support/files.js"

const entry = (response: object = {}, request: object = {}) => ({
  request: { method: "GET", url: "https://api.test/a", ...request },
  response: { status: 200, content: { text: "café" }, ...response }
})
const harOf = (...entries: Array<unknown>) => JSON.stringify({ log: { entries } }, null, 1)
const text = Effect.flatMap(Http.get("/a"), (response) => response.text)

describe("Cassette files", () => {
  it.effect("opens version 1", () =>
    Effect.gen(function* () {
      expect(yield* Http.get("/gzip?api_key=other")).toMatchObject({
        headers: { "content-encoding": "gzip" },
        bytes: new TextEncoder().encode("squeezed")
      })
      expect(yield* Http.post("/binary", { body: Uint8Array.of(0, 255) })).toMatchObject({
        bytes: Uint8Array.of(255, 0, 1),
        setCookies: ["sid=REDACTED; Path=/"],
        trailers: { "x-sum": "1" }
      })
      expect(yield* Effect.flip(Http.get("/down"))).toMatchObject({ sent: false, reason: { code: "ECONNREFUSED" } })
    }).pipe(taped({ path: fixture("cassette-v1.har") }))
  )

  it.effect.each([
    ["UTF-8 with a BOM", Buffer.from(`\ufeff${harOf(entry())}`)],
    ["UTF-16 with a BOM", Buffer.from(`\ufeff${harOf(entry())}`, "utf16le")],
    ["UTF-16 without", Buffer.from(harOf(entry()), "utf16le").swap16()],
    ["a version as text", harOf(entry()).replace('"entries"', '"_cassette": "1", "entries"')],
    ["loose types", harOf({ ...entry({ status: "200", headers: null, bodySize: "n/a" }), timings: 1, time: null })],
    [
      "headers of a body that is stored decoded",
      harOf(
        entry({
          headers: [
            { name: ":status", value: "200" },
            { name: "Content-Encoding", value: "br" },
            { name: "Content-Length", value: 999 },
            { name: "Content-Type", value: "text/plain; charset=iso-8859-1" }
          ]
        })
      )
    ]
  ] as const)("reads %s", ([, har]) => Effect.map(text.pipe(taped({ har })), (got) => expect(got).toBe("café")))

  it.effect("reads a size that is written as text", () =>
    Effect.gen(function* () {
      expect(String(yield* Effect.exit(Http.post("/a", { body: "other" })))).toContain("has no entry")
      expect((yield* Http.post("/a")).status).toBe(200)
    }).pipe(taped({ har: harOf(entry({}, { method: "POST", bodySize: "0" })) }))
  )

  it.effect.each([
    ["entry 2 is broken: log.entries[1].request.url is not an absolute URL", harOf(entry(), entry({}, { url: "/a" }))],
    ["entry 1 is broken: log.entries[0].response.status is missing", harOf(entry({ status: undefined }))],
    [
      "log.entries[0].response.content has text that is not base64",
      harOf(entry({ content: { text: "?", encoding: "base64" } }))
    ],
    ["entry 2 is broken: log.entries[1] cannot be null", harOf(entry(), null)],
    ["not valid JSON at line 22, column 16, in entry 2", harOf(entry(), entry({ status: 404 })).replace("404", "x")],
    ["cut short at line 22, column 16, in entry 2", harOf(entry(), entry({ status: 404 })).split("404")[0]],
    ["line 12 is not UTF-8", Buffer.from(harOf(entry()), "latin1")],
    ["it is not HAR: log is missing", "{}"],
    ["it is empty", " "],
    ["version 2, which needs a later effect-courier", '{"log":{"_cassette":2}}']
  ] as const)("refuses with: %s", ([message, har]) =>
    Effect.map(Effect.flip(text.pipe(taped({ har }))), (error) =>
      expect(error).toMatchObject({ _tag: "CassetteError", message: expect.stringContaining(message) })
    )
  )

  it.effect("names a missing file and a wrong option", () =>
    Effect.gen(function* () {
      expect(yield* messageOf(text.pipe(taped({ path: fixture("none.har") })))).toMatch(/none\.har.*no such file/)
      expect(yield* messageOf(text.pipe(taped({ har: "{}", mode: "auto" as never })))).toContain("Cassette.mode")
    })
  )
})
