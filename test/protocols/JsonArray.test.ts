import { gzipSync } from "node:zlib"
import { describe, expect, it } from "@effect/vitest"
import { Effect, Schedule, Schema, Stream } from "effect"
import { Http, JsonArray } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { mocked } from "../support/mock.js"
import { httpServer, liveClient } from "../support/servers.js"

const collect = (stream) =>
  Effect.gen(function* () {
    const data = []
    const run = Stream.runForEach(stream, (item) => Effect.sync(() => data.push(item)))
    return { data, error: yield* Effect.match(run, { onFailure: (error) => error, onSuccess: () => undefined }) }
  })

const piecesOf = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => bytes.subarray(at * size, (at + 1) * size))

/** The outcomes of reading a body in chunks of several sizes. The effects keep the chunks from being joined. */
const readings = (body, options = {}, sizes = [1, 2, 7, 1 << 20]) =>
  Effect.forEach(sizes, (size) => {
    const chunks = Stream.mapEffect(Stream.fromIterable(piecesOf(Buffer.from(body), size)), Effect.succeed)
    return collect(JsonArray.stream("GET", "/", options)).pipe(mocked({ "GET /": Reply.stream(chunks) }))
  })

describe("JsonArray.stream", () => {
  it.effect.each([
    ["[]", undefined],
    [' [ 1 ,\r\n-2.5e3,"a]\\"[",true ,null,[[],{}],{"a":[1,{"b":"}"}]},0]\n', undefined],
    ['["é€😀","\\ud83d\\ude00\\ud83d\\n\\udc00\\u00e9","\ufeffx",{"__proto__":1},7]', undefined],
    ['\ufeff[12345,"a"]', undefined],
    ['{"a":"data","x":{"data":[0]},"y":[["data"]],"data":[1,{"data":[2]}],"z":{"data":[3]}}', "data"],
    ['{"d\\u0061ta":[1]}', "data"],
    ['{"a":{"b":[0]},"a.b":[1],"*":[2]}', "a.b"],
    ['{"a":{},"":{"x":[],"b":[1,2]}}', ["", "b"]],
    ['[{"page":1,"n":[0]},[{"id":1},{"id":2}],[3]]', [1]]
  ])("reads %j as JSON.parse does, however it is split", ([text, at]) =>
    Effect.gen(function* () {
      const data = [at ?? []].flat().reduce((value, key) => value[key], JSON.parse(text.replace(/^\ufeff/, "")))
      for (const outcome of yield* readings(text, { at })) expect(outcome).toEqual({ data })
    })
  )

  it.effect.each([
    ["[1,23", {}, [1], "Network", "in the middle of item 1"],
    ['[{"a":1},{"a"', {}, [{ a: 1 }], "Network", "in the middle of item 1"],
    ['{"a":[1],"b":"x', { at: "a" }, [1], "Network", "a value after the array"],
    ['{"b":', { at: "a" }, [], "Network", "a value before the array"],
    ["", {}, [], "Decode", "the body is empty"],
    ['{"a":[1]}', {}, [], "Decode", 'expected an array, but found an object; option "at"'],
    ["5", {}, [], "Decode", "expected an array, but found a number"],
    ['{"a":null}', { at: "a" }, [], "Decode", "expected an array at a, but found null"],
    ['{"error":"denied"}', { at: ["a", 0] }, [], "Decode", "it has nothing at a[0]"],
    ['{"a":{"b":[1]}}', { at: "a.b" }, [], "Decode", 'give "at" a list of keys'],
    ['{"a":[1],"a":[2]}', { at: "a" }, [1], "Decode", "a second value at a"],
    ["<html>", {}, [], "Decode", "not valid JSON after byte 0"],
    ["[1,]", {}, [1], "Decode", "not valid JSON after byte 3 (item 1)"],
    ["[{} {}]", {}, [{}], "Decode", "not valid JSON"],
    ['[1,{"a"1}]', {}, [1], "Decode", "(item 1)"],
    ["[1,[2}]", {}, [1], "Decode", "(item 1)"],
    ["[1]\n[2]", {}, [1], "Decode", "not valid JSON after byte 4"],
    ["[1] tr", {}, [1], "Decode", "not valid JSON"],
    ["[\ufeff123456]", {}, [], "Decode", "not valid JSON"],
    ['{"b":[1 2],"a":[1]}', { at: "a" }, [], "Decode", "not valid JSON"],
    [Buffer.from('[1,"caf\xe9 au lait"]', "latin1"), {}, [1], "Decode", "it is not UTF-8 after byte 2 (item 1)"],
    [Buffer.from("\ufeff[1]", "utf16le"), {}, [], "Decode", "it is not UTF-8"],
    ['[{"n":1},{"n":"x"}]', { schema: Schema.Struct({ n: Schema.Number }) }, [{ n: 1 }], "Decode", "(item 1)"],
    ["[[1,2,3],[1,2,34]]", { maxItemBytes: 7 }, [[1, 2, 3]], "TooLarge", "item 1 is over maxItemBytes, 7 bytes"],
    ["[1]", { at: [-1] }, [], "InvalidRequest", 'option "at" must be a key'],
    ["[1]", { at: 1 }, [], "InvalidRequest", 'option "at" must be a key']
  ])("gives what is sound in %j, then fails", ([body, options, data, reason, words]) =>
    Effect.gen(function* () {
      for (const { data: got, error } of yield* readings(body, options)) {
        expect([got, error?.reason._tag, error?.message]).toEqual([data, reason, expect.stringContaining(words)])
      }
    })
  )

  it.effect("passes over siblings far larger than an item may be", () =>
    Effect.gen(function* () {
      const big = Array.from({ length: 2000 }, (_, id) => ({ id }))
      const body = JSON.stringify({ before: big, data: [1], after: { big } })
      expect(yield* readings(body, { at: "data", maxItemBytes: 100 }, [999])).toEqual([{ data: [1] }])
    })
  )

  it.effect.each([
    ['["', "x", undefined, "item 0 is over maxItemBytes"],
    ['{"b":"', "x", "a", "a value before the array is over maxItemBytes"],
    ["[", "[", undefined, "nested more than 1000 deep (item 0)"],
    ['{"b":', "[", "a", "nested more than 1000 deep"]
  ])("refuses an endless value after %j, and lets go of the response", ([head, fill, at, words]) =>
    Effect.gen(function* () {
      expect((yield* collect(JsonArray.stream("GET", "/", { at, maxItemBytes: 1500 }))).error.message).toContain(words)
      expect(yield* MockTransport.requests).toMatchObject([{ aborted: true }])
    }).pipe(mocked({ "GET /": Reply.stream(Stream.concat(Stream.make(head, fill.repeat(2000)), Stream.never)) }))
  )

  it.effect("gives an object before the comma that follows it has come", () =>
    Effect.gen(function* () {
      expect(yield* collect(Stream.take(JsonArray.stream("GET", "/"), 1))).toEqual({ data: [{ a: 1 }] })
    }).pipe(mocked({ "GET /": Reply.stream(Stream.concat(Stream.make('[{"a":1}'), Stream.never)) }))
  )

  it.effect("reads items with the call's JSON codec", () =>
    Effect.gen(function* () {
      const codecs = { "application/json": { decode: (bytes) => BigInt(new TextDecoder().decode(bytes)) } }
      expect(yield* readings("[9007199254740993]", { codecs }, [3])).toEqual([{ data: [9007199254740993n] }])
    })
  )

  it.effect("takes a 204 for no items", () =>
    Effect.gen(function* () {
      expect(yield* collect(JsonArray.stream("GET", "/"))).toEqual({ data: [] })
    }).pipe(mocked({ "GET /": Reply.status(204) }))
  )
})

describe("JsonArray.stream, when the connection breaks", () => {
  const ITEMS = Array.from({ length: 3000 }, (_, id) => ({ id, name: `é${String(id * 7919)}` }))
  const BODY = Buffer.from(JSON.stringify(ITEMS))
  const etag = '"1"'
  const dated = { "last-modified": "Mon, 01 Jan 2024 00:00:00 GMT" }

  /** The first two answers are cut, each once the reader has had an item from it. */
  const reading = ({ headers, later = headers, ranges = true, gzip = false, method = "GET", options = {}, within }) =>
    Effect.gen(function* () {
      const asked = []
      const whole = gzip ? gzipSync(BODY) : BODY
      let cut
      const { url } = yield* httpServer((request, response) => {
        const turn = asked.push(request.headers.range)
        if (turn === 2) return void response.writeHead(503).end()
        const from = ranges ? Number(/\d+/.exec(request.headers.range ?? "0")[0]) : 0
        response.writeHead(from > 0 ? 206 : 200, {
          ...(turn === 1 ? headers : later),
          ...(gzip && { "content-encoding": "gzip" }),
          ...(from > 0 && { "content-range": `bytes ${from}-${whole.length - 1}/${whole.length}` }),
          "content-length": whole.length - from
        })
        if (turn > 3) return void response.end(whole.subarray(from))
        response.write(whole.subarray(from, Math.floor((whole.length * turn) / 4)))
        cut = () => response.socket?.end()
      })
      const client = yield* liveClient({ retry: false })
      const items = JsonArray.stream(method, url, { client, resume: Schedule.recurs(2), ...options })
      const all = collect(Stream.tap(items, () => Effect.sync(() => (cut = void cut?.()))))
      return { asked, ...(yield* within ? Http.withDeadline(all, within) : all) }
    })

  it.scopedLive.each([
    ["a range under an ETag", { headers: { etag } }, true],
    ["a range under a date", { headers: dated }, true],
    ["skipping, if the server has no ranges", { headers: { etag }, ranges: false }, true],
    ["skipping, if the body is compressed", { headers: { etag }, gzip: true }, false]
  ])("gives each item once, by %s", ([, setup, asksRange]) =>
    Effect.gen(function* () {
      const { data, error, asked } = yield* reading(setup)
      expect(error).toBeUndefined()
      expect(data).toEqual(ITEMS)
      expect(asked.map((range) => range !== undefined)).toEqual([false, asksRange, asksRange, asksRange])
    })
  )

  it.scopedLive.each([
    ["has no validator", { headers: {} }, 1],
    ["has a weak ETag", { headers: { etag: `W/${etag}` } }, 1],
    ["came by POST", { headers: { etag }, method: "POST" }, 1],
    ["is not to be resumed", { headers: { etag }, options: { resume: false } }, 1],
    [
      "would be resumed past the deadline",
      { headers: { etag }, options: { resume: Schedule.spaced("2 minutes") }, within: "1 minute" },
      1
    ],
    ["has changed", { headers: { etag }, later: { etag: '"2"' }, ranges: false }, 3],
    ["has changed at a server that ignores If-Range", { headers: { etag }, later: { etag: '"2"' } }, 3]
  ])("fails if the body %s", ([, setup, requests]) =>
    Effect.gen(function* () {
      const { data, error, asked } = yield* reading(setup)
      expect([error.reason._tag, asked.length]).toEqual(["Network", requests])
      expect(data).toEqual(ITEMS.slice(0, data.length))
    })
  )
})
