import { describe, expect, it } from "@effect/vitest"
import { Effect, Schema, Stream } from "effect"
import { Ndjson } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { drain } from "../support/drain.js"
import { mocked } from "../support/mock.js"

const lines = (chunks, type = "application/x-ndjson") =>
  mocked({ "GET /": Reply.stream(chunks, { headers: { "content-type": type } }) })

describe("Ndjson.stream", () => {
  it.effect("skips blank lines and a byte order mark, and takes a last line without its ending", () =>
    Effect.gen(function* () {
      expect(yield* drain(Ndjson.stream("GET", "/"))).toEqual({ data: [{ a: 1 }, null, [2]] })
    }).pipe(lines(['\ufeff{"a"', ":1}\r", "\n\nnull\n[2]"]))
  )

  it.effect.each([
    ['{"n":1}\n\n{"n":"x"}\n', "Decode", /at n: .*\(line 3\)/],
    ['{"n":1}\nnope\n', "Decode", /not valid JSON.*\(line 2\)/],
    ['{"n":1}\n{"n":', "Network", /in the middle of line 2/],
    [`{"n":1}\n${"1".repeat(21)}`, "TooLarge", /line 2 is over maxLineBytes, 20 bytes/]
  ])("gives what is sound in %j, then fails", ([text, reason, message]) =>
    Effect.gen(function* () {
      const { data, error } = yield* drain(
        Ndjson.stream("GET", "/", { schema: Schema.Struct({ n: Schema.Number }), maxLineBytes: 20 })
      )
      expect([data, error.reason._tag, error.message]).toEqual([[{ n: 1 }], reason, expect.stringMatching(message)])
    }).pipe(lines([text]))
  )

  it.effect("refuses an endless line, and lets go of the response", () =>
    Effect.gen(function* () {
      expect((yield* drain(Ndjson.stream("GET", "/", { maxLineBytes: 4 }))).error.reason._tag).toBe("TooLarge")
      expect(yield* MockTransport.requests).toMatchObject([{ aborted: true }])
    }).pipe(lines(Stream.concat(Stream.make("123", "456"), Stream.never)))
  )

  it.effect("refuses a wrong content type, unless told to take it", () =>
    Effect.gen(function* () {
      expect((yield* drain(Ndjson.stream("GET", "/"))).error.message).toContain("its type is text/html")
      expect(yield* drain(Ndjson.stream("GET", "/", { mediaTypes: "any" }))).toEqual({ data: [1] })
    }).pipe(lines(["1\n"], "text/html"))
  )

  it.effect("reads lines with the call's JSON codec, and checks them with a Standard Schema", () =>
    Effect.gen(function* () {
      const codecs = { "application/json": { decode: (bytes) => BigInt(new TextDecoder().decode(bytes)) } }
      const schema = { "~standard": { version: 1, vendor: "test", validate: (id) => ({ value: { id } }) } }
      expect(yield* drain(Ndjson.stream("GET", "/", { codecs, schema }))).toEqual({ data: [{ id: 9007199254740993n }] })
    }).pipe(lines(["9007199254740993\n"]))
  )
})
