import { describe, expect, it } from "@effect/vitest"
import { DateTime, Duration, Effect, Option, Redacted, Schema } from "effect"
import { Body, Http } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { answered, sent } from "./support.js"

describe("the method", () => {
  it.effect.each(["get", "head", "post", "put", "patch", "delete", "options"])("%s", (name) =>
    Effect.map(sent(Http[name]("/a")), ({ method }) => expect(method).toBe(name.toUpperCase()))
  )
  it.effect.each([
    ["PROPFIND", "PROPFIND"],
    ["patch", "PATCH"],
    ["Purge", "Purge"]
  ])("%s is sent as %s", ([given, wanted]) =>
    Effect.map(sent(Http.request(given, "/a")), ({ method }) => expect(method).toBe(wanted))
  )
})

describe("the URL", () => {
  const date = new Date(0)
  it.effect.each([
    ["a", {}, "/v1/a"],
    ["/a", { baseUrl: "https://api.test/v2/" }, "/v2/a"],
    ["", {}, "/v1"],
    ["//other.test/a", {}, "/v1//other.test/a"],
    ["/a#part", {}, "/v1/a"],
    ["/a?x=1#", {}, "/v1/a?x=1"],
    ["/{id}", { path: { id: "a/b?c#d %2F😀" } }, "/v1/a%2Fb%3Fc%23d%20%252F%F0%9F%98%80"],
    ["/{id}", { path: { id: Redacted.make("s t") } }, "/v1/s%20t"],
    ["/%C3%A9/{+file}", { path: { file: "%C3%A9/%25C3 é" } }, "/v1/%C3%A9/%C3%A9/%25C3%20%C3%A9"],
    ["/{+file}{?a,b}", { path: { file: "x/y.txt", a: 1n, b: Option.none() } }, "/v1/x/y.txt?a=1"],
    ["/a", { query: { t: [1, "a,b"] } }, "/v1/a?t=1&t=a%2Cb"],
    ["/a", { query: { t: [1, "a,b"] }, encoding: "comma" }, "/v1/a?t=1,a%2Cb"],
    ["/a", { query: { t: [1], f: { x: 2 } }, encoding: "brackets" }, "/v1/a?t%5B%5D=1&f%5Bx%5D=2"],
    ["/a", { query: { d: date } }, "/v1/a?d=1970-01-01T00%3A00%3A00.000Z"],
    ["/a", { query: { d: DateTime.unsafeMake(0) } }, "/v1/a?d=1970-01-01T00%3A00%3A00.000Z"],
    ["/a", { query: new URLSearchParams("a=1&a=%26") }, "/v1/a?a=1&a=%26"],
    ["/a?s=%7e+x&b=1&c=2", { query: { b: undefined, c: 3 } }, "/v1/a?s=%7e+x&c=3"]
  ])("%s with %o", ([target, options, wanted]) =>
    Effect.map(sent(Http.get(target, options), { baseUrl: "https://api.test/v1" }), ({ url }) =>
      expect(url).toBe(`https://api.test${wanted}`)
    )
  )
})

describe("merging", () => {
  const client = { headers: { A: "client", b: "client", c: "client" }, query: { k: "client" } }
  it.effect("the nearest wins, and undefined removes a name but not an option", () =>
    Effect.gen(function* () {
      const call = Effect.flatMap(Http, (http) =>
        http
          .with({ headers: { a: "with", b: "with" }, query: undefined })
          .get("/a", { headers: { B: "call", c: undefined }, baseUrl: undefined })
      )
      const { headers, url } = yield* sent(call, client)
      expect([headers.a, headers.b, headers.c, url]).toEqual(["with", "call", undefined, "https://api.test/a?k=client"])
    })
  )
  it.effect.each([
    ["https://other.test/a", {}],
    ["/a", { baseUrl: "https://other.test" }]
  ])("defaults stay at home: %s", ([target, options]) =>
    Effect.map(sent(Http.get(target, options), client), ({ headers, url }) =>
      expect([headers.a, url]).toEqual([undefined, "https://other.test/a"])
    )
  )
})

it.effect.each([
  [{ x: [1, true] }, "1, true"],
  [
    [
      ["X", "a"],
      ["x", "b"]
    ],
    "a, b"
  ],
  [new Headers({ x: "a" }), "a"],
  [{ x: new Date(0) }, "Thu, 01 Jan 1970 00:00:00 GMT"],
  [{ x: Option.some(Redacted.make("s")) }, "s"],
  [{ x: (request) => request.url.pathname }, "/a"]
])("headers given as %o", ([headers, wanted]) =>
  Effect.map(sent(Http.get("/a", { headers })), (request) => expect(request.headers.x).toBe(wanted))
)

const Event = Schema.Struct({ n: Schema.NumberFromString.pipe(Schema.int()) })
const FORM = "application/x-www-form-urlencoded"

describe("the body", () => {
  it.effect.each([
    [{ json: { a: Redacted.make("é") } }, '{"a":"é"}', "application/json"],
    [{ json: null }, "null", "application/json"],
    [{ json: 1, headers: { "Content-Type": "a/b+json" } }, "1", "a/b+json"],
    [{ form: { a: ["x y", "&"] } }, "a=x+y&a=%26", FORM],
    [{ form: { a: [1, 2] }, encoding: "comma" }, "a=1,2", FORM],
    [{ form: { a: [{ b: 1 }] }, encoding: "brackets" }, "a%5B0%5D%5Bb%5D=1", FORM],
    [{ body: "é" }, "é", "text/plain; charset=utf-8"],
    [{ body: Buffer.from("abcd").subarray(1, 3) }, "bc", "application/octet-stream"],
    [{ body: new Blob(["a,b"], { type: "text/csv" }) }, "a,b", "text/csv"],
    [{ body: Body.encode(Event, { n: 1 }) }, '{"n":"1"}', "application/json"],
    [{ form: Body.encode(Event, { n: 1 }) }, "n=1", FORM]
  ])("%o", ([options, text, type]) =>
    Effect.map(sent(Http.post("/a", options)), (request) =>
      expect([request.text, request.headers["content-type"]]).toEqual([text, type])
    )
  )
  it.effect("a file", () =>
    Effect.map(sent(Http.put("/a", { body: Body.file(new URL(import.meta.url)) })), ({ text }) =>
      expect(text).toContain("a file")
    )
  )
})

describe("bad input fails by name, on one line, before anything is sent", () => {
  it.effect.each([
    ...["", ".", ".."].map((id) => ["/a/{id}", { path: { id } }, "{id}"]),
    ["/a/{+id}", { path: { id: "x/%2e%2E/y" } }, "{+id}"],
    ["/a/{id}", { path: {} }, "{id}"],
    ["/a/{id", { path: {} }, "brace"],
    ["/a/{id}", { path: { id: "\ud800" } }, "{id}"],
    ["/a\nb", {}, "line break"],
    ["https://", {}, "not a valid URL"],
    [undefined, {}, "URL must be"],
    ["/a", null, "options"],
    ["/a", { timeOut: 1 }, 'did you mean "timeout"'],
    ["/a", { timeout: -1 }, '"timeout"'],
    ["/a", { redirects: true }, "false, a number"],
    ["/a", { concurrency: 1 }, "Courier.layer"],
    ["/a", { schema: {} }, '"schema"'],
    ["/a", { errors: { oops: Event } }, '"errors"'],
    ["/a", { headers: { x: "a\r\nb: c" } }, 'header "x"'],
    ["/a", { headers: { "a b": "c" } }, "header name"],
    ["/a", { headers: { "content-length": 9 }, body: "a" }, "content-length"],
    ["/a", { query: { a: NaN } }, 'query "a"'],
    ["/a", { query: { a: { b: 1 } } }, "brackets"],
    ["/a", { query: { a: Duration.seconds(1) }, encoding: "brackets" }, 'query "a"'],
    ["/a", { query: Redacted.make("a=1") }, '"query"'],
    ["/a", { json: 1, body: "a" }, "one body"],
    ["/a", { json: { a: 1n } }, '"json"'],
    ["/a", { json: Body.file("a.json") }, 'go in "body"'],
    ["/a", { json: new URLSearchParams("a=1") }, 'go in "form"'],
    ["/a", { body: { a: 1 } }, 'use "json"'],
    ["/a", { body: Body.file("no-such-file") }, "cannot be read"],
    ["/a", { body: Body.encode(Event, { n: 1.5 }) }, "at n"]
  ])("%j with %o", ([target, options, cause]) =>
    Effect.gen(function* () {
      const error = yield* Effect.flip(Http.post(target, options))
      expect(error).toMatchObject({ reason: { _tag: "InvalidRequest" }, sent: false, attempts: 0 })
      expect(error.message).toContain(cause)
      expect(error.message).not.toContain("\n")
      expect(yield* MockTransport.requests).toEqual([])
    }).pipe(answered(Reply.status(200)))
  )
})
