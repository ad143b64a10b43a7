import { inspect } from "node:util"
import { Cause, Effect, Layer, Logger, Schema, Stream } from "effect"
import { Courier, Http, HttpError, Pages } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { describe, expect, it } from "vitest"
import { generate, moduleFolder, specOf } from "../../support/generated.js"
import { OPERATIONS } from "./operationSpecs.js"

const { load } = moduleFolder()
const generated = generate(specOf(OPERATIONS))
const { Shop } = await load(generated.code)

/** The call's value or failure, and the requests that it sent. Each request gets the next reply. */
const exchange = (use, ...replies) => exchangeOn(Shop.Default, use, ...replies)
const exchangeOn = (layer, use, ...replies) =>
  Effect.runPromise(
    Effect.all({ outcome: Effect.merge(Effect.flatMap(Shop, use)), sent: MockTransport.requests }).pipe(
      Effect.provide(
        Layer.provideMerge(layer, MockTransport.layer({ "/{+rest}": () => replies.shift() ?? Reply.status(204) }))
      )
    )
  )
const all = (stream) => Effect.map(Stream.runCollect(stream), (items) => [...items])
const typed = (type, text) => Reply.text(text, { headers: { "content-type": type } })

describe("a success that does not fit", () => {
  const body = { id: "seven", token: "s3cr3t-in-the-body" }
  const reply = () => Reply.json(body, { status: 201, headers: { "x-private": "s3cr3t-in-a-header" } })

  it.each([
    ["a generated method", (shop) => shop.create()],
    ["a method in a span", (shop) => Effect.withSpan(shop.create(), "job")],
    ["a plain call", () => Http.post("https://shop.test/items", { schema: Schema.Struct({ id: Schema.Number }) })]
  ])("is on the error of %s, which never shows it", async (_, call) => {
    const { outcome } = await exchangeOn(Layer.merge(Shop.Default, Courier.layer()), call, reply())
    expect([outcome.reason._tag, outcome.undecodedResponse.status]).toEqual(["Decode", 201])
    expect(await Effect.runPromise(outcome.undecodedResponse.json)).toEqual(body)
    const shown = [
      JSON.stringify([outcome, { ...outcome }, Schema.encodeSync(HttpError)(outcome)]),
      inspect(outcome, { depth: 20, showHidden: true }),
      Cause.pretty(Cause.fail(outcome))
    ]
    expect(shown.join()).not.toContain("s3cr3t")
  })

  it("is the value with raw, which keeps the typed errors", async () => {
    const call = (shop) => shop.create({}, { raw: true })
    expect(await Effect.runPromise((await exchange(call, reply())).outcome.json)).toEqual(body)
    expect((await exchange(call, Reply.status(409))).outcome._tag).toBe("Conflict")
  })
})

describe("streams", () => {
  it("gives JSON Lines by their itemSchema, and names a line that does not fit", async () => {
    const call = (shop) => all(shop.exportStream())
    const { outcome, sent } = await exchange(call, typed("application/jsonl", '{"id":1}\n{"id":2}\n'))
    expect([outcome, sent[0].headers.accept]).toEqual([[{ id: 1 }, { id: 2 }], "application/jsonl"])
    const bad = (await exchange(call, typed("application/jsonl", '{"id":1}\n{"id":"x"}\n'))).outcome
    expect([bad.message, bad.undecodedResponse]).toEqual([expect.stringContaining("line 2"), undefined])
    expect((await exchange(call, Reply.status(404))).outcome._tag).toBe("NotFound")
  })

  it.each([
    ['data: {"id":1}\n\ndata: [DONE]\n\ndata: {"id":2}\n\n', {}, [{ data: { id: 1 } }]],
    ['data: {"id":1}\n\ndata: [DONE]', {}, [{ data: { id: 1 } }]],
    ['data: {"id":1}\n\n', {}, [{ data: { id: 1 } }]],
    ['data: {"id":1}\n\ndata: [DO', {}, { reason: { _tag: "Network" } }],
    ['data: {"id":1}\n\n', { end: "[DONE]" }, { reason: { _tag: "Network" } }],
    ['data: {"id":"x"}\n\n', {}, { reason: { _tag: "Decode" } }]
  ])("reads the events %j with %j", async (text, options, expected) => {
    const { outcome } = await exchange((shop) => all(shop.chat({}, options)), typed("text/event-stream", text))
    expect(outcome).toMatchObject(expected)
  })

  it("reads each kind of event that an itemSchema lists", async () => {
    const text = 'event: item\ndata: {"id":1}\n\nevent: note\ndata: hello\n\n'
    const { outcome } = await exchange((shop) => all(shop.watch()), typed("text/event-stream", text))
    expect(outcome.map(({ data }) => data)).toEqual([{ id: 1 }, "hello"])
  })
})

describe("several request types", () => {
  const [LIST, MERGE, APPLY] = ["json-patch+json", "merge-patch+json", "apply-patch+yaml"].map(
    (t) => `application/${t}`
  )
  const steps = [{ op: "remove", path: "/a" }]

  it.each([
    [{ json: { a: 1 } }, {}, MERGE],
    [{ json: { a: 1 }, contentType: APPLY }, {}, APPLY],
    [{ json: steps, contentType: LIST }, {}, LIST],
    [{ json: steps }, { headers: { "Content-Type": LIST } }, LIST]
  ])("sends %j with %j", async (args, options, type) => {
    const { sent } = await exchange((shop) => shop.patch(args, options))
    expect([sent[0].headers["content-type"], JSON.parse(sent[0].text)]).toEqual([type, args.json])
  })

  it.each([[{ json: steps[0], contentType: LIST }], [{ json: {}, contentType: "text/plain" }]])(
    "refuses %j",
    async (args) => {
      const { outcome, sent } = await exchange((shop) => shop.patch(args))
      expect([outcome.reason._tag, sent.length]).toEqual(["InvalidRequest", 0])
    }
  )
})

it("has methods for QUERY and for additionalOperations", async () => {
  const { sent } = await exchange(
    (shop) => Effect.all([shop.purge(), shop.search({ json: { text: "a" } }, { raw: true })]),
    Reply.status(204)
  )
  expect([sent[0].method, sent[1].method, sent[1].text]).toEqual(["PURGE", "QUERY", '{"text":"a"}'])
})

describe("pages", () => {
  const linked = (id, link) => Reply.json([{ id }], { headers: { link: `<${link}>; rel="next"` } })

  it("follows links, and keeps the call's headers from another origin", async () => {
    const { outcome, sent } = await exchange(
      (shop) => all(Pages.itemsOf(shop.list, { query: { size: 1 }, headers: { "x-team": "a" } })),
      linked(1, "?after=1"),
      linked(2, "https://other.test/3"),
      Reply.json([{ id: 3 }])
    )
    expect(outcome).toEqual([{ id: 1 }, { id: 2 }, { id: 3 }])
    expect(sent.map(({ url, headers }) => [url, headers["x-team"]])).toEqual([
      ["https://shop.test/items?size=1", "a"],
      ["https://shop.test/items?after=1", "a"],
      ["https://other.test/3", undefined]
    ])
  })

  it("counts from the first page's arguments, and fails with a typed error", async () => {
    const { outcome, sent } = await exchange(
      (shop) => all(Pages.itemsOf(shop.list, { query: { page: 3, size: 1 } }, { next: { by: "page" } })),
      Reply.json([{ id: 1 }]),
      Reply.status(404)
    )
    expect([outcome._tag, ...sent.map(({ query }) => String(query))]).toEqual([
      "NotFound",
      "page=3&size=1",
      "page=4&size=1"
    ])
  })

  it("sets an offset in the body, and resumes", async () => {
    const options = { items: (page) => page.hits, next: { by: "offset", in: "json" }, from: { json: { offset: 5 } } }
    const { outcome, sent } = await exchange(
      (shop) => all(Pages.streamOf(shop.search, { json: { text: "a" } }, options as never)),
      Reply.json({ hits: [{ id: 1 }, { id: 2 }] }),
      Reply.json({ hits: [] })
    )
    expect(outcome.map(({ next }) => next)).toEqual([{ json: { offset: 7 } }, undefined])
    expect(sent.map(({ text }) => text)).toEqual(['{"text":"a","offset":5}', '{"text":"a","offset":7}'])
  })

  it("refuses a wrong option", async () => {
    const { outcome } = await exchange((shop) => all(Pages.itemsOf(shop.list, {}, { next: { by: "x" } } as never)))
    expect([outcome.reason._tag, outcome.message]).toEqual(["InvalidRequest", expect.stringContaining("next.by")])
  })
})

describe("servers", () => {
  const staging = Layer.provide(Shop.layer({ baseUrl: "https://staging.test/v1" }), Courier.layer())

  it.each([
    ["another baseUrl", staging, {}, "https://files.shop.test/files", 1],
    ["the spec's own", Shop.Default, {}, "https://files.shop.test/files", 0],
    ["one on the call", staging, { baseUrl: "https://f.test" }, "https://f.test/files", 0]
  ])("warn once about an operation's own, given %s", async (_, layer, options, url, count) => {
    const logs: Array<string> = []
    const logger = Logger.replace(
      Logger.defaultLogger,
      Logger.make(({ message }) => logs.push(String(message)))
    )
    const twice = (shop) => Effect.provide(Effect.all([shop.upload({}, options), shop.upload({}, options)]), logger)
    const { sent } = await exchangeOn(layer, twice)
    expect([sent[1].url, logs.filter((line) => line.includes("upload has a server")).length]).toEqual([url, count])
  })

  it("put an operation's relative one on the client's origin", async () => {
    expect((await exchangeOn(staging, (shop) => shop.health())).sent[0].url).toBe("https://staging.test/ops/health")
  })

  it("keep a relative one as basePath, with a warning", async () => {
    const { code, warnings } = generate(specOf({ servers: [{ url: "/api/v1/" }], paths: {} }))
    expect([(await load(code)).Shop.basePath, warnings.length]).toEqual(["/api/v1", 1])
  })

  it.each([
    ["/api/v1/", "https://git.test/api/v1"],
    ["v1", "https://git.test/docs/v1"]
  ])("name the baseUrl for %s in a spec from a URL", (url, baseUrl) => {
    const { warnings } = generate({ ...specOf({ servers: [{ url }] }), url: "https://git.test/docs/api.json" })
    expect(warnings[0].message).toContain(`layer({ baseUrl: "${baseUrl}" })`)
  })
})

describe("the service", () => {
  it("is told apart from that of another spec with its title", async () => {
    const { Shop: Other } = await load(generate(specOf({ paths: { "/x": { get: { operationId: "x" } } } })).code)
    const both = Layer.merge(Shop.Default, Layer.provide(Other.layer(), Courier.layer()))
    const { outcome } = await exchangeOn(both, (shop) => Effect.map(Other, (other) => [shop.x, other.list]))
    expect(outcome).toEqual([undefined, undefined])
  })

  it("can be named Api", async () => {
    const { Api } = await load(generate(specOf(OPERATIONS), { name: "Api" }).code)
    expect(Api.baseUrl).toBe("https://shop.test")
  })

  it("lets a tenant's cookie outrank its layer's", async () => {
    const layer = Layer.provide(Shop.Default, Shop.credentials.session({ key: "ours" }))
    const as = (cookie) => Http.withOptions({ headers: { "https://shop.test": { cookie } } })
    const { sent } = await exchangeOn(layer, (shop) =>
      Effect.all([as("a=1; sid=theirs")(shop.purge()), as("xsid=1")(shop.purge())])
    )
    expect(sent.map(({ headers }) => headers.cookie)).toEqual(["a=1; sid=theirs", "xsid=1; sid=ours"])
  })
})

it.each([
  [specOf({}), { tag: ["a"] }, 'unknown option "tag"'],
  [specOf({}), { tags: "a" }, '"tags" must be a list of strings'],
  [{ openapi: "3.1.0" }, {}, "loadSpec"]
])("refuses what generate cannot take: %#", (spec, options, message) => {
  expect(() => generate(spec as never, options as never)).toThrow(message)
})

describe("what is dropped", () => {
  const fields = { schema: { type: "object" } }
  const post = (operation) => ({ paths: { "/x": { post: operation } } })

  it("is nothing in a spec that is all expressed", () => {
    expect(generated.warnings).toEqual([])
  })

  it("is said once for a habit of the whole spec", () => {
    const operation = () => ({ requestBody: { content: { "application/json": fields, "text/plain": fields } } })
    const { warnings } = generate(specOf({ paths: { "/x": { post: operation(), put: operation() } } }))
    expect(warnings.map(({ message }) => message)).toEqual([expect.stringContaining("(in 2 places)")])
  })

  it.each([
    ["webhooks/paid", { webhooks: { paid: {} } }],
    ["~1x/GET", { paths: { "/x": { GET: {} } } }],
    ["additionalOperations/a b", { paths: { "/x": { additionalOperations: { "a b": {} } } } }],
    ["callbacks/done", post({ callbacks: { done: {} } })],
    ["servers/0", post({ servers: [{ url: "wss://a.test" }] })],
    ["servers/0", { servers: [{ url: "{host}/v1" }] }],
    ["parameters/0", post({ parameters: [{ name: "Authorization", in: "header" }] })],
    ["parameters/0", post({ parameters: [{ name: "q", in: "querystring" }] })],
    ["responses/101", post({ responses: { 101: {} } })],
    ["application~1xml", post({ requestBody: { content: { "application/json": fields, "application/xml": fields } } })],
    ["application~1jsonl", post({ requestBody: { content: { "application/jsonl": { itemSchema: {} } } } })],
    ["json-seq", post({ responses: { 200: { content: { "application/json-seq": { itemSchema: {} } } } } })]
  ])("gets a warning at %s", (place, document) => {
    expect(generate(specOf(document)).warnings.map((warning) => warning.place)).toEqual([
      expect.stringContaining(place)
    ])
  })
})
