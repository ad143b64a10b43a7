import { Effect, Either, Layer, Schema, Stream } from "effect"
import { Courier, Http } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { describe, expect, it } from "vitest"
import { generate, moduleFolder, specOf } from "../../support/generated.js"
import { integer, json, object, ref, string } from "./specs.js"

const { load } = moduleFolder()
const listOf = (items: object, more = {}) => ({ type: "array", items, ...more })

/** A module, and a way to call it on a server that gives one answer. */
const clientOf = async (document: object, options = {}) => {
  const module = await load(generate(specOf(document), options).code)
  const seen = []
  const call = (use, text: string, status = 200, type = "application/json") => {
    const reply = (request) => (seen.push(request), Reply.text(text, { status, headers: { "content-type": type } }))
    const mock = MockTransport.layer({ "GET /{+path}": reply, "POST /{+path}": reply })
    return Effect.flatMap(Http, (http) => use(module.Shop.make(http))).pipe(
      Effect.catchAll((error) => Effect.succeed(error)),
      Effect.provide(Layer.provide(Courier.layer({ baseUrl: "http://localhost", retry: false }), mock)),
      Effect.runPromise
    )
  }
  return { module, call, seen }
}

describe("a null that the spec does not allow", async () => {
  const Issue = object(
    {
      id: integer,
      labels: ref("Labels"),
      links: { type: "object", additionalProperties: listOf(string) },
      owners: listOf(string, { minItems: 1 }),
      note: string,
      closed: { type: ["string", "null"] },
      parent: ref("Issue")
    },
    { required: ["id", "labels", "links", "owners"] }
  )
  const document = {
    components: { schemas: { Issue, Labels: listOf(string) } },
    paths: {
      "/issues": {
        get: { operationId: "list", responses: { 200: json(listOf(ref("Issue"))) } },
        post: { operationId: "add", requestBody: json(ref("Issue")), responses: { 204: { description: "" } } }
      }
    }
  }
  const { module, call, seen } = await clientOf(document)
  const strict = await clientOf(document, { strict: true })
  const issue = { id: 1, labels: [], links: {}, owners: ["a"] }
  const list = (api) => api.list()

  it.each([
    [{ note: null }, {}],
    [{ labels: null, links: null }, {}],
    [{ links: { a: null } }, { links: { a: [] } }],
    [
      { parent: { ...issue, parent: null }, closed: null },
      { parent: issue, closed: null }
    ]
  ])("in %j is absent or empty, unless the module is strict", async (given, read) => {
    const text = JSON.stringify([{ ...issue, ...given }])
    expect(await call(list, text)).toStrictEqual([{ ...issue, ...read }])
    expect((await strict.call(list, text)).reason._tag).toBe("Decode")
  })

  it("is an empty list as a whole body", async () => {
    expect(await call(list, "null")).toEqual([])
  })

  it.each([{ id: null }, { owners: null }, { labels: undefined }, { labels: [null] }, { note: 1 }])(
    "does not excuse %o",
    async (given) => {
      const error = await call(list, JSON.stringify([{ ...issue, ...given }]))
      expect(error.reason.path.slice(0, 2)).toEqual([0, ...Object.keys(given)])
    }
  )

  it.each([
    [object({ b: string }), { l: null, b: "x" }, { b: "x" }],
    [object({ l: { type: "null" } }), { l: null }, { l: null }],
    [object({ b: string }), { l: null }, { l: [] }]
  ])("only settles a tie with the union member %j", async (other, given, read) => {
    const oneOf = [object({ l: listOf(string) }, { required: ["l"] }), other]
    const paths = { "/x": { get: { operationId: "list", responses: { 200: json({ oneOf }) } } } }
    for (let turn = 0; turn < 2; turn++) {
      expect(await (await clientOf({ paths })).call(list, JSON.stringify(given))).toStrictEqual(read)
      oneOf.reverse()
    }
  })

  it("is never sent", async () => {
    await call((api) => api.add({ json: { ...issue, note: undefined } }), "")
    expect(JSON.parse(seen.at(-1).text)).toEqual(issue)
    for (const given of [{ note: null }, { labels: null }]) {
      expect((await call((api) => api.add({ json: { ...issue, ...given } }), "")).reason._tag).toBe("InvalidRequest")
      expect(Schema.is(module.Issue)({ ...issue, ...given })).toBe(false)
    }
  })
})

describe("formats", async () => {
  const ID = 9007199254740993n
  const id = { type: "integer", format: "int64", minimum: 1 }
  const Row = object(
    {
      id,
      ids: listOf(id, { uniqueItems: true }),
      count: integer,
      ratio: { type: "number" },
      at: { ...string, format: "date-time" }
    },
    { required: ["id"] }
  )
  const content = (...types: Array<string>) => Object.fromEntries(types.map((type) => [type, { schema: ref("Row") }]))
  const document = {
    components: { schemas: { Row } },
    paths: {
      "/rows/{id}": {
        post: {
          operationId: "put",
          parameters: [
            { name: "id", in: "path", schema: id },
            { name: "after", in: "query", schema: listOf(id) },
            { name: "like", in: "query", content: content("application/json") },
            { name: "x-id", in: "header", schema: id }
          ],
          requestBody: {
            content: content("application/json", "application/x-www-form-urlencoded", "multipart/form-data")
          },
          responses: { 200: json(ref("Row")), 409: json(ref("Row")) }
        }
      },
      "/rows": {
        get: { operationId: "watch", responses: { 200: { description: "", content: content("text/event-stream") } } }
      }
    }
  }
  const { call, seen } = await clientOf(document, { formats: { int64: "bigint", "date-time": "string" } })
  const put =
    (args = {}) =>
    (api) =>
      api.put({ path: { id: ID }, ...args })
  const ROW = `{"id":${ID}}`

  it("keeps every digit of what is read, and leaves other numbers alone", async () => {
    const text = `{"id":${ID},"ids":[1,${ID}],"count":2,"ratio":100000000000000000000,"at":"2024-03-05T10:15:00.123456"}`
    expect(await call(put(), text)).toEqual({
      id: ID,
      ids: [1n, ID],
      count: 2,
      ratio: 1e20,
      at: "2024-03-05T10:15:00.123456"
    })
    expect((await call(put(), `{"id":1,"ratio":0.12345678901234567890}`)).ratio).toBe(0.12345678901234568)
    expect((await call(put(), ROW, 409)).body).toEqual({ id: ID })
    const events = await call(
      (api) => Stream.runCollect(Stream.take(api.watch(), 1)),
      `data: ${ROW}\n\n`,
      200,
      "text/event-stream"
    )
    expect([...events].map(({ data }) => data)).toEqual([{ id: ID }])
  })

  it.each([`{"id":1.5}`, `{"id":0}`, `{"id":"1"}`, `{"id":1,"count":${ID}}`, `{"id":1,"ids":[${ID},${ID}]}`])(
    "refuses %s",
    async (text) => expect((await call(put(), text)).reason._tag).toBe("Decode")
  )

  it("keeps every digit of what is sent", async () => {
    await call(put({ query: { after: [1n, ID], like: { id: ID } }, headers: { "x-id": ID }, json: { id: ID } }), ROW)
    const { url, headers, text } = seen.at(-1)
    expect(decodeURIComponent(url)).toBe(`http://localhost/rows/${ID}?after=1&after=${ID}&like=${ROW}`)
    expect([headers["x-id"], text]).toEqual([String(ID), ROW])
    await call(put({ form: { id: ID } }), ROW)
    expect(seen.at(-1).text).toBe(`id=${ID}`)
    await call(put({ multipart: { id: ID } }), ROW)
    expect(seen.at(-1).text).toContain(`\r\n${ID}\r\n`)
  })

  it("reads integers with no format as bigints, and rounds only when asked to", async () => {
    const { Row } = (await clientOf(document, { formats: { integer: "bigint", int64: "number" } })).module
    expect(Schema.decodeUnknownSync(Row)({ id: ID, count: 2 })).toEqual({ id: 2 ** 53, count: 2n })
    expect(Either.isLeft(Schema.decodeUnknownEither(Row)({ id: 1, count: 2 ** 53 }))).toBe(true)
  })

  it("lets an error with a bigint be logged as JSON", async () => {
    const logged = JSON.parse(JSON.stringify(await call(put(), ROW, 409)))
    expect(logged).toMatchObject({ _tag: "Conflict", status: 409, body: { id: String(ID) } })
  })

  it.each([
    [{ ...id, enum: [Number(ID)] }, 1],
    [{ ...id, type: "number" }, 0]
  ])("does not round %j", async (Id, warnings) => {
    const [spec, options] = [specOf({ components: { schemas: { Id } } }), { formats: { int64: "bigint" } }]
    const generated = generate(spec, options)
    expect(Schema.decodeUnknownSync((await load(generated.code)).Id)(ID)).toBe(ID)
    expect(generated.warnings).toHaveLength(warnings)
  })

  it("warns of an override that changes nothing, and refuses an unknown one", () => {
    expect(generate(specOf(document), { formats: { uint64: "bigint" } }).warnings).toEqual([
      { place: "#", message: expect.stringMatching(/"uint64".*integer=bigint/) }
    ])
    expect(() => generate(specOf(document), { formats: { int64: "long" } })).toThrow('cannot be read as "long"')
  })
})

describe("events that end in [DONE]", () => {
  const [Run, done] = [object({ id: integer }), { ...string, enum: ["[DONE]"] }]
  const event = (data, more = {}) => object({ event: string, data, ...more }, { required: ["event", "data"] })

  it.each([
    { schema: { oneOf: [event(Run, { enabled: { type: "boolean" } }), event(done)] } },
    { itemSchema: event({ anyOf: [{ ...string, contentSchema: Run }, done] }) }
  ])("are decoded by %j", async (media) => {
    const responses = { 200: { description: "", content: { "text/event-stream": media } } }
    const { call } = await clientOf({ paths: { "/runs": { post: { operationId: "run", responses } } } })
    const text = 'event: run\ndata: {"id":1}\n\nevent: done\ndata: [DONE]\n\n'
    const events = await call((api) => Stream.runCollect(api.run()), text, 200, "text/event-stream")
    expect([...events].map(({ data }) => data)).toEqual([{ id: 1 }])
  })
})
