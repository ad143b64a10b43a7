import { Effect, Layer, Stream } from "effect"
import { Courier, HttpTracer } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { describe, expect, it } from "vitest"
import { generate, moduleFolder, specOf } from "../../support/generated.js"
import { CALLS } from "./specs.js"

const { load } = moduleFolder()
const { Shop } = await load(generate(specOf(CALLS)).code)

/** The call's value or failure, and the request that it sent. */
const exchange = (use, reply = Reply.status(204), layer = Shop.Default, tag = Shop) =>
  Effect.runPromise(
    Effect.all({
      outcome: Effect.merge(Effect.flatMap(tag, use)),
      sent: Effect.map(MockTransport.requests, ([first]) => first)
    }).pipe(Effect.provide(Layer.provideMerge(layer, MockTransport.layer({ "/{+rest}": reply }))))
  )
const path = { "user-id": "a/b" }
const getUser = (shop) => shop.usersGet({ path }, { retry: false })

describe("requests", () => {
  it("puts each parameter in its place, and decodes the answer without its writeOnly field", async () => {
    const args = { path, query: { since: new Date(0) }, headers: { "X-Trace": "t" }, cookies: { theme: "a;b" } }
    const { outcome, sent } = await exchange(
      (shop) => shop.usersGet(args, { headers: { "x-more": "1" }, response: true }),
      Reply.json({ id: 1, name: "a", password: "p" })
    )
    expect(sent.url).toBe("https://eu.shop.test/v1/users/a%2Fb?since=1970-01-01T00%3A00%3A00.000Z")
    expect(sent.headers).toMatchObject({
      "x-trace": "t",
      "x-more": "1",
      cookie: "theme=a%3Bb",
      accept: "application/json"
    })
    expect([outcome.status, outcome.value]).toEqual([200, { id: 1, name: "a" }])
  })

  it.each([
    [{ path, query: { limit: 10 } }, "query.limit"],
    [{ path: { "user-id": ".." } }, "segment"],
    [{ path: { "user-id": "\ud800" } }, "Unicode"],
    [{}, "path"]
  ])("refuses %j before anything is sent", async (args, cause) => {
    const { outcome, sent } = await exchange((shop) => shop.usersGet(args))
    expect([outcome.reason._tag, sent]).toEqual(["InvalidRequest", undefined])
    expect(outcome.message).toContain(cause)
  })

  const user = { id: 1, name: "a b", password: "p" }
  it.each([
    ["putUser", { path, json: user }, "application/merge-patch+json", '{"name":"a b","password":"p"}'],
    ["putUser", { path, form: user }, "application/x-www-form-urlencoded", "name=a%20b&password=p"],
    [
      "postForms",
      { form: { list: ["a", "b"], deep: { a: 1 }, plain: { a: 1 } } },
      "application/x-www-form-urlencoded",
      "list=a&list=b&deep%5Ba%5D=1&plain=%7B%22a%22%3A1%7D"
    ]
  ])("%s sends %j, less what is readOnly", async (method, args, type, text) => {
    const { sent } = await exchange((shop) => shop[method](args))
    expect([sent.headers["content-type"], sent.text]).toEqual([type, text])
  })

  it("encodes text beyond ASCII, and a percent sign, once", async () => {
    const { sent } = await exchange((shop) => shop.usersGet({ path: { "user-id": "é😀 %41?#" } }))
    expect(sent.url).toBe(`https://eu.shop.test/v1/users/${encodeURIComponent("é😀 %41?#")}`)
  })

  it("sends multipart", async () => {
    const { sent } = await exchange((shop) =>
      shop.upload({ multipart: { file: new TextEncoder().encode("png"), about: { detail: "d" }, size: 3 } })
    )
    const form = await new Response(sent.body, { headers: sent.headers }).formData()
    const file = form.get("file") as File
    expect([file.type, await file.text(), form.get("about"), form.get("size")]).toEqual([
      "image/png",
      "png",
      '{"detail":"d"}',
      "3"
    ])
  })

  it("sends and reads bytes, on the operation's own server", async () => {
    const { outcome, sent } = await exchange((shop) => shop.convert({ body: Uint8Array.of(255) }), Reply.text("ab"))
    expect([sent.url, sent.headers["content-type"], [...sent.body], [...outcome]]).toEqual([
      "https://files.shop.test/files",
      "image/png",
      [255],
      [97, 98]
    ])
  })

  it("keeps the base URL of the client that it is given, and names the call by its id", async () => {
    const names = []
    const Names = HttpTracer.add({ call: (call, run) => (names.push(call.name), run) })
    const client = Courier.layer({ baseUrl: "https://staging.test" }).pipe(Layer.provide(Names))
    const { sent } = await exchange(getUser, undefined, Layer.provide(Shop.layer(), client))
    expect([sent.url, names]).toEqual(["https://staging.test/users/a%2Fb", ["users.get"]])
  })
})

describe("parameter styles", async () => {
  const VALUES = ["a b", ["a", "b,c"], { x: 1, y: "z" }]
  const rows: Array<[string, object, ...Array<string | undefined>]> = [
    ["path", { style: "simple" }, "/a%20b", "/a,b%2Cc", "/x,1,y,z"],
    ["path", { explode: true }, "/a%20b", "/a,b%2Cc", "/x=1,y=z"],
    ["path", { style: "label" }, "/.a%20b", "/.a,b%2Cc", "/.x,1,y,z"],
    ["path", { style: "label", explode: true }, "/.a%20b", "/.a.b%2Cc", "/.x=1.y=z"],
    ["path", { style: "matrix" }, "/;p=a%20b", "/;p=a,b%2Cc", "/;p=x,1,y,z"],
    ["path", { style: "matrix", explode: true }, "/;p=a%20b", "/;p=a;p=b%2Cc", "/;x=1;y=z"],
    ["query", {}, "?p=a%20b", "?p=a&p=b%2Cc", "?x=1&y=z"],
    ["query", { explode: false }, "?p=a%20b", "?p=a,b%2Cc", "?p=x,1,y,z"],
    ["query", { allowReserved: true }, "?p=a%20b", "?p=a&p=b,c", "?x=1&y=z"],
    ["query", { style: "spaceDelimited" }, "?p=a%20b", "?p=a%20b%2Cc", "?p=x%201%20y%20z"],
    ["query", { style: "pipeDelimited" }, "?p=a%20b", "?p=a%7Cb%2Cc", "?p=x%7C1%7Cy%7Cz"],
    ["query", { style: "deepObject", explode: true }, "?p=a%20b", "?p%5B%5D=a&p%5B%5D=b%2Cc", "?p%5Bx%5D=1&p%5By%5D=z"],
    [
      "query",
      { content: { "application/json": {} } },
      ...VALUES.map((value) => `?p=${encodeURIComponent(JSON.stringify(value))}`)
    ],
    ["header", {}, "a b", "a,b,c", "x,1,y,z"],
    ["header", { explode: true }, "a b", "a,b,c", "x=1,y=z"],
    ["cookie", {}, "p=a%20b", "p=a; p=b%2Cc", "x=1; y=z"],
    ["cookie", { explode: false }, "p=a%20b", "p=a,b%2Cc", "p=x,1,y,z"]
  ]
  const paths = rows.map(([place, style], at) => [
    `/${at}${place === "path" ? "/{p}" : ""}`,
    { get: { operationId: `row${at}`, parameters: [{ name: "p", in: place, ...style }] } }
  ])
  const { Shop: Styles } = await load(
    generate(specOf({ servers: [{ url: "https://a.test" }], paths: Object.fromEntries(paths) })).code
  )

  it.each(rows.map((row, at) => [row[0], row[1], at] as const))("%s %j", async (place, _, at) => {
    const group = { header: "headers", cookie: "cookies" }[place] ?? place
    const written = VALUES.map(async (p) => {
      const { sent } = await exchange((api) => api[`row${at}`]({ [group]: { p } }), undefined, Styles.Default, Styles)
      return sent.headers.p ?? sent.headers.cookie ?? sent.url.replace(`https://a.test/${at}`, "")
    })
    expect(await Promise.all(written)).toEqual(rows[at].slice(2))
  })
})

describe("responses", () => {
  it.each([
    [404, { detail: "no" }, { _tag: "NotFound", status: 404, body: { detail: "no" } }],
    [410, {}, { _tag: "Gone", body: undefined }],
    [409, "busy", { _tag: "ClientError", status: 409, body: "busy" }],
    [501, { detail: "no" }, { _tag: "DefaultError", status: 501 }],
    [404, { other: 1 }, { _tag: "HttpError", reason: { _tag: "Status" } }],
    [200, { id: "1" }, { _tag: "HttpError", reason: { _tag: "Decode", path: ["id"] } }],
    [201, { id: 1, name: "a" }, { id: 1, name: "a" }]
  ])("reads a %i with %j", async (status, body, expected) => {
    expect((await exchange(getUser, Reply.json(body, { status }))).outcome).toMatchObject(expected)
  })

  it("gives events as a Stream, with the same errors", async () => {
    const collect = (shop) => Stream.runCollect(shop.chatStream())
    const { outcome, sent } = await exchange(
      collect,
      Reply.text('data: {"word":"hi"}\n\n', { headers: { "content-type": "text/event-stream" } })
    )
    expect([sent.headers.accept, ...outcome]).toMatchObject(["text/event-stream", { data: { word: "hi" } }])
    expect((await exchange(collect, Reply.json({ detail: "no" }, { status: 404 }))).outcome._tag).toBe("NotFound")
  })
})

describe("security schemes", () => {
  const { token, basic, apiKey, session } = Shop.credentials
  const using = (...layers) => Layer.provide(Shop.Default, layers)

  it("go to the spec's server, and are masked in a typed error", async () => {
    const layer = using(
      token({ token: "token-secret" }),
      apiKey({ key: "key-secret" }),
      session({ key: "cookie-secret" })
    )
    const call = (shop) => shop.usersGet({ path, cookies: { theme: "dark" } })
    const { outcome, sent } = await exchange(
      call,
      Reply.json({ detail: "token-secret cookie-secret" }, { status: 404 }),
      layer
    )
    expect([sent.headers.authorization, sent.query.get("key"), sent.headers.cookie]).toEqual([
      "Bearer token-secret",
      "key-secret",
      "theme=dark; sid=cookie-secret"
    ])
    expect(outcome.body).toEqual({ detail: "REDACTED REDACTED" })
    expect(outcome.message + JSON.stringify(outcome)).not.toContain("-secret")
    expect(Shop.oauth.login).toEqual({ origin: "https://eu.shop.test", tokenEndpoint: "https://eu.shop.test/token" })
  })

  it("go to no other origin", async () => {
    const layer = using(basic({ username: "a", password: "b" }))
    expect((await exchange(getUser, undefined, layer)).sent.headers.authorization).toBe("Basic YTpi")
    expect(
      (await exchange((shop) => shop.convert({ body: "" }), undefined, layer)).sent.headers.authorization
    ).toBeUndefined()
  })
})

describe("a part of a spec", () => {
  it("has only the models that its operations need", async () => {
    const module = await load(
      generate(specOf(CALLS), { tags: ["files"], operations: ["POST /chat"], name: "Files" }).code
    )
    expect(Object.keys(module).sort()).toEqual(["Files", "Problem"])
    expect(Object.keys(module.Files.make({}))).toEqual(["upload", "chat", "chatStream"])
  })

  it.each([
    [{ tags: ["user"] }, 'no tag "user". It has "users", "files"'],
    [{ operations: ["nope"] }, 'no operation "nope"'],
    [{ name: "a b" }, '"a b" cannot name the service']
  ])("refuses %j", (options, message) => {
    expect(() => generate(specOf(CALLS), options)).toThrow(message)
  })
})
