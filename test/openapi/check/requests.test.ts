import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { json, model, specOf, violationsOf } from "./support.js"

const integer = { type: "integer" }
const list = { type: "array", items: integer }
const object = { type: "object", properties: { r: integer, g: integer }, required: ["r", "g"] }

describe("routes", () => {
  const byId = { get: { parameters: [{ name: "id", in: "path", schema: integer }] } }
  const spec = specOf(
    {
      "/": { get: {} },
      "/pets/{id}": byId,
      "/pets/mine": { get: {} },
      "/files/{id}.{format}": byId,
      "/health": { get: {}, servers: [{ url: "/" }] },
      "/café": { get: {} }
    },
    {
      servers: [
        {
          url: "https://{region}.api.test/{version}/",
          variables: { region: { default: "eu" }, version: { default: "v1", enum: ["v1", "v2"] } }
        }
      ]
    }
  )
  const none = ["no operation has this method and path"]
  it.effect.each([
    ["GET /v1/pets/1", []],
    ["GET /v2/pets/mine", []],
    ["GET /v1", []],
    ["GET /health", []],
    ["GET /v1/café", []],
    ["GET /v1/files/1.png", []],
    ["GET /v1/files/x.png", ['path parameter "id" must be integer']],
    ["GET /v3/pets/1", none],
    ["GET /pets/1", none],
    ["GET /v1/pets/", none],
    ["DELETE /v1/pets/1", none]
  ] as const)("%s", ([call, expected]) =>
    Effect.map(violationsOf(spec, call), (found) => expect(found).toEqual(expected))
  )
})

it.effect.each([
  ["path", "simple", false, list, "1,2"],
  ["path", "simple", false, object, "r,1,g,2"],
  ["path", "simple", true, object, "r=1,g=2"],
  ["path", "label", false, list, ".1,2"],
  ["path", "label", true, list, ".1.2"],
  ["path", "label", true, object, ".r=1.g=2"],
  ["path", "matrix", false, integer, ";c=2"],
  ["path", "matrix", true, list, ";c=1;c=2"],
  ["path", "matrix", false, object, ";c=r,1,g,2"],
  ["path", "matrix", true, object, ";r=1;g=2"],
  ["query", "form", true, list, "c=2"],
  ["query", "form", true, list, "c=1&c=2"],
  ["query", "form", false, list, "c=1,2"],
  ["query", "form", true, object, "r=1&g=2"],
  ["query", "form", false, object, "c=r,1,g,2"],
  ["query", "form", true, { oneOf: [integer, list] }, "c=2"],
  ["query", "spaceDelimited", false, list, "c=1%202"],
  ["query", "pipeDelimited", false, list, "c=1|2"],
  ["query", "deepObject", true, object, "c[r]=1&c[g]=2"],
  ["query", "deepObject", true, { properties: { a: list } }, "c[a][0]=1&c[a][1]=2"],
  ["header", "simple", false, list, "1, 2"],
  ["cookie", "form", false, list, "a=b; c=1,2"]
] as const)("reads a parameter in the %s, style %s (%#)", ([place, style, explode, schema, text]) =>
  Effect.gen(function* () {
    const spec = specOf({
      "/{c}": { get: { parameters: [{ name: "c", in: place, style, explode, schema, required: true }] } }
    })
    const check = (text: string) =>
      violationsOf(spec, `GET /${{ path: text, query: `a?${text}`, header: "a", cookie: "a" }[place]}`, {
        headers: { c: text, cookie: text }
      })
    expect(yield* check(text)).toEqual([])
    expect(yield* check(text.replace(/2$/, "x"))).toEqual([expect.stringMatching(`^${place} parameter "c".* must `)])
  })
)

it.effect("requires parameters, but not those that credentials add later", () =>
  Effect.gen(function* () {
    const parameters = [
      { name: "key", in: "query", required: true },
      { name: "Authorization", in: "header", required: true },
      { name: "X-Tenant", in: "header", required: true },
      { name: "filter", in: "query", ...json(object) }
    ]
    const spec = specOf(
      { "/a": { parameters, get: {} } },
      { components: { securitySchemes: { key: { type: "apiKey", in: "query", name: "key" } } } }
    )
    expect(yield* violationsOf(spec, "GET /a", { query: { filter: '{"r":1}' } })).toEqual([
      'header parameter "X-Tenant" is required',
      'query parameter "filter": g is required'
    ])
  })
)

describe("bodies", () => {
  const schemas = {
    Base: { properties: { id: { ...integer, readOnly: true }, kind: { type: "string" } } },
    Cat: {
      allOf: [
        model("Base"),
        { required: ["id", "lives"], properties: { lives: { ...integer, minimum: 0, exclusiveMinimum: true } } }
      ]
    },
    Dog: {
      allOf: [model("Base")],
      properties: {
        friend: { nullable: true, allOf: [model("Pet")] },
        tag: { pattern: "^\\d\\-a$" },
        born: { format: "date" }
      }
    },
    Pet: {
      oneOf: [model("Cat"), model("Dog")],
      discriminator: { propertyName: "kind", mapping: { cat: model("Cat").$ref } }
    }
  }
  const form = {
    schema: {
      required: ["n"],
      additionalProperties: false,
      properties: { n: integer, ids: list, file: { type: "string", format: "binary" } }
    }
  }
  const content = {
    ...json(model("Pet")).content,
    "application/x-www-form-urlencoded": form,
    "multipart/form-data": form,
    "image/*": {}
  }
  const spec = specOf(
    { "/a": { post: { requestBody: { required: true, content } }, put: {} } },
    { components: { schemas } }
  )

  it.effect.each([
    [{ json: { kind: "cat", lives: 9 } }, undefined],
    [{ json: { kind: "Dog", friend: null, tag: "1-a" } }, undefined],
    [{ json: { kind: "Dog", friend: { kind: "cat", lives: 0 } } }, "body: friend.lives must be > 0"],
    [{ json: { kind: "cat" } }, "body: lives is required"],
    [{ json: { kind: "cat", lives: null } }, "body: lives must be integer"],
    [{ json: { kind: "cat", lives: 9, id: 1 } }, "body: id is readOnly, and must be left out"],
    [{ json: { kind: "eel" } }, 'body: kind must be one of ["cat","Dog"]'],
    [{ json: { kind: "Dog", born: "2021-02-30" } }, 'body: born must match format "date"'],
    [{ body: "{", headers: { "content-type": "application/json" } }, "body cannot be read: not valid JSON"],
    [{ form: { n: 1, ids: [1] } }, undefined],
    [{ form: { n: 1, ids: [1, "x"] } }, "body: ids[1] must be integer"],
    [{ form: { n: 1, colour: "red" } }, "body: colour is not a property that the spec allows"],
    [{ multipart: { n: 1, file: new Uint8Array(3) } }, undefined],
    [{ multipart: { file: new Uint8Array(3) } }, "body: n is required"],
    [{ body: new Uint8Array(3), headers: { "content-type": "image/png" } }, undefined],
    [{ body: "a" }, "or image/*, not text/plain"],
    [{}, "body is required"]
  ] as const)("%j", ([options, message]) =>
    Effect.map(violationsOf(spec, "POST /a", options), (found) =>
      expect(found).toEqual(message ? [expect.stringContaining(message)] : [])
    )
  )

  it.effect("refuses one that the operation does not take", () =>
    Effect.map(violationsOf(spec, "PUT /a", { json: 1 }), (found) => expect(found).toEqual(["body is not expected"]))
  )
})

it.effect.each([
  ["^[a-z]+$", 1],
  ["\\A[a-z0-9]+\\z", 0]
] as const)("checks the pattern %s only if JavaScript reads it as its author did", ([pattern, count]) => {
  const spec = specOf({
    "/a": { get: { parameters: [{ name: "q", in: "query", schema: { type: "string", pattern } }] } }
  })
  return Effect.map(violationsOf(spec, "GET /a?q=abc1"), (found) => expect(found).toHaveLength(count))
})
