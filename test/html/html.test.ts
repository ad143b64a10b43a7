import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Http, HttpResponse } from "effect-courier"
import { Html, Referer, UserAgent } from "effect-courier/html"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked } from "../support/mock.js"

const page = (source: string, type = "text/html") =>
  HttpResponse.make({ body: Buffer.from(source, "latin1"), headers: { "content-type": type } })
const html = (source: string) => Reply.text(source, { headers: { "content-type": "text/html" } })
const sent = (name: string) => Effect.map(MockTransport.requests, (all) => all.map(({ headers }) => headers[name]))

describe("Html", () => {
  it.each([
    ["the header", "<p>\xd6\xd0\xce\xc4\x95\x32\x82\x36", "text/html; charset=GBK", "中文𠀀"],
    ["meta", "<meta charset=Shift_JIS><p>\x93\xfa\x96\x7b", "text/html", "日本"],
    ["http-equiv", '<meta http-equiv=content-type content="text/html; charset=gb2312"><p>\xd6\xd0', "text/html", "中"],
    ["a late meta", `<!--${"x".repeat(3000)}--><meta charset=gbk><p>\xd6\xd0`, "text/html", "中"],
    ["the header over meta", "<meta charset=gbk><p>\x80\xe9", "text/html; charset=iso-8859-1", "€é"],
    ["meta over an unknown header", "<meta charset=gbk><p>\xd6\xd0", "text/html; charset=none", "中"],
    ["a BOM over the header", "\xef\xbb\xbf<p>\xc3\xa9", "text/html; charset=gbk", "é"],
    ["a UTF-16 BOM", "\xff\xfe<\0p\0>\0\xe9\0", "text/html", "é"],
    ["bytes that are UTF-8", "<p>\xc3\xa9", "text/html", "é"],
    ["bytes that are not", "<p>\x93caf\xe9\x94", "text/html", "“café”"]
  ])("takes the charset from %s", (_, source, type, text) => {
    expect(Effect.runSync(Html.load(page(source, type)))("p").text()).toBe(text)
  })

  it("obeys a forced charset, and names an unknown one", () => {
    const wrong = page("\xd6\xd0", "text/html; charset=utf-8")
    expect(Effect.runSync(Html.text(wrong, { charset: "gbk" }))).toBe("中")
    expect(Effect.runSync(Effect.flip(Html.text(wrong, { charset: "gkb" }))).message).toContain('"gkb"')
  })

  it("limits nesting, but not length", () => {
    expect(Effect.runSync(Effect.flip(Html.load(page("<div>".repeat(100_000))))).message).toContain("1000 deep")
    expect(Effect.runSync(Html.load(page(`${"<div>".repeat(990)}a`))).text()).toBe("a")
    expect(Effect.runSync(Html.load(page("<b><p>a</b></p>".repeat(1500))))("p")).toHaveLength(1500)
  })

  it("refuses a page whose unclosed tags multiply its elements", () => {
    const unclosed = (count: number) => Array.from({ length: count }, (_, id) => `<b id=${id}>`).join("")
    const load = (tags: number) => Html.load(page(`<p>${unclosed(tags)}${"<p>x".repeat(200)}`))
    expect(Effect.runSync(load(20))("p")).toHaveLength(201)
    const error = Effect.runSync(Effect.flip(Effect.asVoid(load(900))))
    expect(error).toMatchObject({ reason: { _tag: "Decode" }, message: expect.stringContaining("unclosed tags") })
  })

  it.effect.each([
    ["<map><area href=a></map>", "/d/a"],
    ['<base href="javascript:void 0"><a href=a>', "/d/a"],
    ["<base href=data:,x><a href=a>", "/d/a"],
    ["<template><base href=/t/></template><svg><base href=/s/ /></svg><base href=/b/><a href=a>", "/b/a"]
  ])("resolves a link as a browser does in %j", ([source, path]) =>
    Effect.gen(function* () {
      const loaded = yield* Effect.flatMap(Http.get("/d/page"), Html.load)
      expect(Html.links(loaded, "a, area")).toEqual([`https://api.test${path}`])
    }).pipe(mocked({ "GET /d/page": html(source) }))
  )

  it.effect("resolves links against the final URL and base", () =>
    Effect.gen(function* () {
      const links = (url: string) => Http.get(url).pipe(Effect.flatMap(Html.load), Effect.map(Html.links))
      expect(yield* links("/old")).toEqual(["https://api.test/new/a", "https://b.test/"])
      expect(yield* links("/based")).toEqual(["https://api.test/docs/a"])
    }).pipe(
      mocked({
        "GET /old": Reply.status(302, { headers: { location: "/new/page" } }),
        "GET /new/page": html('<a href=a#x><a href=a><a href="http://["><a href="mailto:a@b.test"><a href=//b.test>'),
        "GET /based": html("<base href=/docs/><a href=a>")
      })
    )
  )
})

describe("UserAgent.rotate", () => {
  it.effect("takes turns by call, by attempt, or keeps one per origin", () =>
    Effect.gen(function* () {
      yield* elapse(Http.get("/flaky", { attemptMiddleware: UserAgent.rotate(["x", "y"]) }))
      for (const per of ["request", "origin"] as const) {
        const middleware = UserAgent.rotate(["a", "b"], { per })
        yield* Effect.replicateEffect(Http.get("/", { middleware }), 3)
      }
      const agents = yield* sent("user-agent")
      expect(agents.slice(0, 5)).toEqual(["x", "y", "a", "b", "a"])
      expect(agents.slice(5).join("")).toMatch(/^(aaa|bbb)$/)
    }).pipe(mocked({ "GET /": html(""), "GET /flaky": [Reply.status(503), html("")] }))
  )

  it("refuses no agents, and line breaks", () => {
    expect(() => UserAgent.rotate([])).toThrow("at least one")
    expect(() => UserAgent.rotate(["a\r\nb: c"])).toThrow("user-agent")
  })
})

describe("Referer", () => {
  it.effect("leaks no query, and nothing to http, even through a redirect", () =>
    Effect.gen(function* () {
      const middleware = Referer.from("https://me:pw@api.test/a/b?token=1#top")
      for (const url of ["/", "https://b.test/", "http://api.test/", "/down"]) yield* Http.get(url, { middleware })
      const full = "https://api.test/a/b"
      expect(yield* sent("referer")).toEqual([full, "https://api.test/", undefined, full, undefined])
    }).pipe(
      mocked({ "GET /": html(""), "GET /down": Reply.status(302, { headers: { location: "http://api.test/" } }) })
    )
  )

  it.effect("follows pages, and not other files", () =>
    Effect.gen(function* () {
      for (const url of ["/page?key=1", "/data", "/data"]) yield* Http.get(url)
      expect(yield* sent("referer")).toEqual([undefined, "https://api.test/page", "https://api.test/page"])
    }).pipe(mocked({ "GET /page": html(""), "GET /data": Reply.json(1) }, { middleware: Referer.lastPage() }))
  )
})
