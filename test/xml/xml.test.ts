import { describe, expect, it } from "@effect/vitest"
import { Effect, FastCheck as fc, Schema } from "effect"
import { Body, Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { Xml } from "effect-courier/xml"
import { mocked } from "../support/mock.js"

const latin1 = (text) => Buffer.from(text, "latin1")
const declared = (encoding, text) => `<?xml version="1.0" encoding="${encoding}"?><a>${text}</a>`
const nested = (depth) => "<a>".repeat(depth) + "</a>".repeat(depth)

describe("reading XML", () => {
  it("keeps text as written", () => {
    const text =
      '\n<?xml version="1.0"?><a id="007">\n <b> &#233;&amp;lt;<![CDATA[<&>]]></b><!-- c --><b/><c k="">1</c></a>'
    expect(Xml.parse(text)).toEqual({ a: { "@id": "007", b: [" é&lt;<&>", ""], c: { "@k": "", "#text": "1" } } })
  })

  it("makes lists and strips prefixes when asked", () => {
    expect(Xml.parse('<s:a xmlns:s="u"><s:b>1</s:b></s:a>', { arrays: ["b"], stripPrefixes: true })).toEqual({
      a: { b: ["1"] }
    })
  })

  it("keeps the names of Object's own members as data", () => {
    const value = Xml.parse("<a><__proto__><x>1</x></__proto__><constructor/></a>")
    expect(JSON.stringify(value)).toBe('{"a":{"__proto__":{"x":"1"},"constructor":""}}')
  })

  it.each([
    [latin1(declared("ISO-8859-1", "\xe9\x80")), "é€"],
    [latin1(declared("Shift_JIS", "\x93\xfa")), "日"],
    [latin1(declared("GB2312", "\xd6\xd0")), "中"],
    [Buffer.from(`\ufeff${declared("ISO-8859-1", "é")}`), "é"],
    [Buffer.from(`\ufeff${declared("UTF-16", "é")}`, "utf16le"), "é"],
    [Buffer.from(declared("UTF-16", "é"), "utf16le").swap16(), "é"],
    [Buffer.from(declared("utf-16", "é")), "é"]
  ])("finds the encoding: case %#", (bytes, a) => expect(Xml.parse(bytes)).toEqual({ a }))

  it.each([
    ['<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>', "never expanded"],
    ['<!DOCTYPE a [<!ENTITY x SYSTEM "other.xml">]><a b="&x;"/>', "never expanded"],
    ["<a>\n<b></a></b>", "line 2"],
    ["<a><b/>", "unclosed"],
    ["<a/><a/>", "one root"],
    ['<a b="1" b="2"/>', "duplicate"],
    ["", "root element"],
    [nested(501), "500 deep"],
    [latin1("<a>\xe9</a>"), "not valid utf-8"],
    [latin1(declared("EBCDIC", "")), '"EBCDIC"']
  ])("refuses: case %#", (source, message) => expect(() => Xml.parse(source)).toThrow(message))
})

describe("writing XML", () => {
  it("gives back any text that it accepts", () => {
    const text = fc.array(fc.constantFrom(..."<>&\"'\r\n\t é😀\u2028", "]]>", "&amp;", "</a>", "<!--"), {
      minLength: 1
    })
    const property = fc.property(text, (parts) => {
      const value = { a: { "@b": parts.join(""), 名: [parts.join(""), ""] } }
      expect(Xml.parse(Xml.stringify(value))).toEqual(value)
    })
    fc.assert(property, { seed: 1 })
  })

  it("writes scalars, instances of a Schema class, and the deepest document", () => {
    class Item extends Schema.Class<Item>("Item")({ n: Schema.Number }) {}
    expect(
      Xml.stringify({ a: { "@x": null, b: [1n, true, null, new Date(0)], c: undefined, d: new Item({ n: 1 }) } })
    ).toContain("<a><b>1</b><b>true</b><b/><b>1970-01-01T00:00:00.000Z</b><d><n>1</n></d></a>")
    expect(Xml.stringify(Xml.parse(nested(500)))).toContain("<a/>")
  })

  it.each([
    [{ a: { "b><c": 1 } }, "not an XML name"],
    [{ a: { '@b="1" c': 1 } }, "not an XML name"],
    [{ "a\n": 1 }, "not an XML name"],
    [{ a: { b: ["\0"] } }, "a.b[0] has the character U+0000"],
    [{ a: "\ud800" }, "U+D800"],
    [{ a: { b: [[1]] } }, "an array"],
    [{ a: new Map() }, "an object"],
    [{ a: 1, b: 2 }, "one root"],
    [{ a: Xml.parse(nested(500)) }, "500 deep"]
  ])("refuses: case %#", (value, message) => expect(() => Xml.stringify(value)).toThrow(message))
})

describe("Xml.codecs", () => {
  const schema = Schema.Struct({
    order: Schema.Struct({ "@id": Schema.NumberFromString, item: Schema.ArrayEnsure(Schema.String) })
  })
  const headers = { "content-type": "text/xml; charset=windows-1252" }
  const routes = {
    "POST /": (request) => Reply.bytes(request.body, { headers: { "content-type": request.headers["content-type"] } }),
    "GET /": Reply.bytes(latin1(declared("UTF-8", "\xe9")), { status: 404, headers })
  }

  it.effect("serves bodies, schema and errors", () =>
    Effect.gen(function* () {
      const value = { order: { "@id": 7, item: ["<tea>"] } }
      const body = Body.encode(schema, value, { contentType: "application/atom+xml" })
      expect(yield* Http.post("/", { body, schema })).toEqual(value)
      expect(yield* Effect.flip(Http.get("/", { errors: { 404: Schema.Struct({ a: Schema.String }) } }))).toEqual({
        a: "é"
      })
      expect((yield* Effect.flip(Http.post("/", { body, headers }))).message).toContain("UTF-8")
      expect((yield* Effect.flip(Http.post("/", { body: "<a>", headers, schema }))).reason._tag).toBe("Decode")
    }).pipe(mocked(routes, { codecs: Xml.codecs() }))
  )
})
