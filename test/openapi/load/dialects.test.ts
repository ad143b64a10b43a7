import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { loadSpec } from "effect-courier/openapi"
import { valueAt } from "../../../src/openapi/document.js"
import { httpServer } from "../../support/servers.js"
import { HEAD, loadFiles, refusalOf } from "../../support/specFiles.js"

const withExtra = (yaml: string) => ({ "api.yaml": `${HEAD}paths: {}\nx-extra:\n${yaml}\n` })

it.effect.each([
  ['  a: {\n    "b": 1\n  }', { a: { b: 1 } }],
  ["  a: [\n1, it's, # ]\n'x]''',\n]\n  b: 2", { a: [1, "it's", "x]'"], b: 2 }],
  ['  a: "one\n  two \\" \\\nthree\n\nfour"', { a: 'one two " three\nfour' }],
  ["  - - \"k: 1\": &n 'it''s\n  so'\n  - *n", [[{ "k: 1": "it's so" }], "it's so"]],
  ["  a:\n    [\n\t1\n  ]", { a: [1] }],
  [
    '  t: |\n    a: "open\n    [\n  p: plain\n    "more\n  # it\'s\n  a: [\n  ]',
    { t: 'a: "open\n[\n', p: 'plain "more', a: [] }
  ]
] as const)("reads quotes and brackets whose later lines are not indented (%#)", ([yaml, value]) =>
  Effect.map(loadFiles(withExtra(yaml)), ({ document }) => expect(document["x-extra"]).toEqual(value))
)

it.effect("keeps the lines of such a file, and points at a quote that is never closed", () =>
  Effect.gen(function* () {
    expect(yield* refusalOf(withExtra("  a: [\n  ]\n  b: 1\n  b: 2"))).toContain(
      'api.yaml:8:3: the key "b" is given twice'
    )
    expect(yield* refusalOf(withExtra('  a: "open\n  b: "x"'))).toContain(
      "a quote or a bracket before line 6 is not closed"
    )
  })
)

it.effect("follows the $refs in what OpenAPI 3.2 added", () =>
  Effect.gen(function* () {
    const responses = (media: object) => ({ responses: { 200: { content: { "application/jsonl": media } } } })
    const shared = responses({ $ref: "https://api.test/v1/spec#/components/mediaTypes/Lines" })
    const { document } = yield* loadFiles({
      "api.json": {
        openapi: "3.2.0",
        $self: "https://api.test/v1/spec",
        paths: { "/a": { query: shared, additionalOperations: { COPY: shared } } },
        components: { mediaTypes: { Lines: { itemSchema: { $ref: "Line.json" } } } }
      },
      "Line.json": { discriminator: { defaultMapping: "./Other.json" } },
      "Other.json": { const: 1 }
    })
    const inlined = responses({ itemSchema: { $ref: "#/components/schemas/Line" } })
    expect(document.paths).toEqual({ "/a": { query: inlined, additionalOperations: { COPY: inlined } } })
    expect(document.components).toMatchObject({
      schemas: { Line: { discriminator: { defaultMapping: "#/components/schemas/Other" } }, Other: { const: 1 } }
    })
  })
)

const listOf = ($id: string) => ({
  openapi: "3.1.0",
  components: { schemas: { A: { $id, items: { $ref: "B.json" } } } }
})

it.scopedLive("reads a $ref against the $id above it, but prefers the neighbour of a local copy", () =>
  Effect.gen(function* () {
    const server = yield* httpServer((request, response) => response.end(JSON.stringify({ const: request.url })))
    const found = (files: Parameters<typeof loadFiles>[0]) =>
      Effect.map(loadFiles(files, { remoteRefs: true }), ({ document }) =>
        valueAt(document, "#/components/schemas/B/const")
      )
    const published = { "api.json": listOf(`${server.url}/v1/A.json`) }
    expect(yield* found(published)).toBe("/v1/B.json")
    expect(yield* found({ ...published, "B.json": { const: "beside" } })).toBe("beside")
    expect(yield* found({ "api.json": listOf("in/"), "B.json": { const: 1 }, "in/B.json": { const: 2 } })).toBe(2)
    expect(yield* refusalOf(published)).toContain("there is no such file; under its $id it is remote")
  })
)

it.scopedLive("tells where a spec was fetched from, without its query", () =>
  Effect.gen(function* () {
    const server = yield* httpServer((request, response) =>
      request.url === "/"
        ? response.writeHead(302, { location: "/v2/spec?key=1" }).end()
        : response.end(`${HEAD}paths: {}`)
    )
    expect((yield* loadSpec(server.url)).url).toBe(`${server.url}/v2/spec`)
    expect((yield* loadFiles({ "api.yaml": `${HEAD}paths: {}` })).url).toBeUndefined()
  })
)
