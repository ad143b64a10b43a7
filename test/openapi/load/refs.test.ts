import { symlinkSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { loadSpec } from "effect-courier/openapi"
import { httpServer } from "../../support/servers.js"
import { HEAD, loadFiles, refusalOf, writeSpec } from "../../support/specFiles.js"

const ref = ($ref: string) => ({ $ref })
const model = (name: string) => ref(`#/components/schemas/${name}`)
const withSchemas = (schemas: object) => ({ openapi: "3.1.0", components: { schemas } })
const withFields = (...refs: Array<string>) => withSchemas({ A: { allOf: refs.map(ref) } })

it.effect("joins files that refer to each other, and knows where each part was written", () =>
  Effect.gen(function* () {
    const { document, placeOf } = yield* loadFiles({
      "api.yaml": `${HEAD}paths:\n  $ref: paths/index.yaml\ncomponents:\n  schemas:\n    Animal: { $ref: models/pet.yaml }\n    Id: { type: integer }`,
      "paths/index.yaml": "/pets: { $ref: pets.yaml }",
      "paths/pets.yaml":
        "get:\n  parameters: [$ref: ../shared.json#/limit]\n  responses: { 200: { $ref: ../shared.json#/Found } }",
      "shared.json": {
        limit: { name: "limit", in: "query" },
        Found: { content: { "a/b": { schema: ref("models/pet.yaml") } } }
      },
      "models/pet.yaml":
        "properties:\n  owner: { $ref: ./Pet%20Owner.yaml }\n  id: { $ref: '../api.yaml#/components/schemas/Id' }",
      "models/Pet Owner.yaml": "properties:\n  pets:\n    items: { $ref: pet.yaml }\nexample: { $ref: nowhere.yaml }"
    })
    expect(document.paths).toEqual({
      "/pets": {
        get: {
          parameters: [ref("#/components/parameters/limit")],
          responses: { 200: ref("#/components/responses/Found") }
        }
      }
    })
    expect(document.components).toEqual({
      schemas: {
        Animal: { properties: { owner: model("Pet Owner"), id: model("Id") } },
        Id: { type: "integer" },
        "Pet Owner": { properties: { pets: { items: model("Animal") } }, example: ref("nowhere.yaml") }
      },
      parameters: { limit: { name: "limit", in: "query" } },
      responses: { Found: { content: { "a/b": { schema: model("Animal") } } } }
    })
    expect(placeOf("#/components/schemas/Pet Owner/properties/pets/items")).toContain(
      "Pet Owner.yaml:3:5 (#/properties/pets/items)"
    )
    expect(placeOf("#/paths/~1pets/get/responses")).toContain("pets.yaml:3:3")
    expect(placeOf("#/components/schemas/Id/missing")).toContain("api.yaml:8:5")
  })
)

it.effect("tells models of one name apart by where they come from", () =>
  Effect.gen(function* () {
    const { document } = yield* loadFiles({
      "api.json": withFields(
        "a.json#/$defs/Error",
        "billing.json#/$defs/Error",
        "user/index.json",
        "./x/../a.json#/$defs/Error"
      ),
      "a.json": { $defs: { Error: { const: 1 } } },
      "billing.json": { $defs: { Error: { const: 2 } } },
      "user/index.json": { const: 3 }
    })
    const A = { allOf: ["Error", "billing_Error", "user", "Error"].map(model) }
    expect(document).toEqual(withSchemas({ A, Error: { const: 1 }, billing_Error: { const: 2 }, user: { const: 3 } }))
  })
)

it.effect("resolves anchors, ids, mappings, escapes and pointers through a $ref", () =>
  Effect.gen(function* () {
    const tree = { $defs: { leaf: { $anchor: "leaf" } }, allOf: [ref("#/$defs/leaf"), ref("#leaf")] }
    const { document } = yield* loadFiles({
      "api.json": withSchemas({
        Tree: { $id: "https://schemas.test/tree", ...tree },
        Cat: ref("cat.json"),
        A: {
          allOf: [ref("https://schemas.test/tree"), model("Cat/properties/a~1b%20c")],
          discriminator: { mapping: { cat: "./cat.json", tree: "Tree" } }
        }
      }),
      "cat.json": { properties: { "a/b c": true } }
    })
    expect(document).toEqual(
      withSchemas({
        Tree: { ...tree, allOf: [model("Tree/$defs/leaf"), model("Tree/$defs/leaf")] },
        Cat: { properties: { "a/b c": true } },
        A: {
          allOf: [model("Tree"), model("Cat/properties/a~1b c")],
          discriminator: { mapping: { cat: model("Cat").$ref, tree: "Tree" } }
        }
      })
    )
  })
)

it.scoped("makes one model of a file and a link to it", () =>
  Effect.gen(function* () {
    const directory = yield* writeSpec({
      "api.json": withFields("B.json", "loop/B.json"),
      "B.json": { items: ref("loop/B.json") }
    })
    symlinkSync(directory, join(directory, "loop"))
    const { document } = yield* loadSpec(join(directory, "api.json"))
    expect(document).toEqual(withSchemas({ A: { allOf: [model("B"), model("B")] }, B: { items: model("B") } }))
  })
)

it.effect.each([
  [
    { "api.json": withFields("#/nope") },
    'api.json:7:11 (#/components/schemas/A/allOf/0): $ref "#/nope" points to nothing'
  ],
  [{ "api.json": withFields("#/constructor") }, "points to nothing"],
  [{ "api.json": withFields("b.yaml") }, '$ref "b.yaml" cannot be read: there is no such file'],
  [{ "api.json": withFields("b.yaml"), "b.yaml": "a: [" }, "b.yaml:1:5: not valid YAML"],
  [{ "api.json": withSchemas({ A: model("B"), B: model("A") }) }, "leads only to $refs that lead back to it"],
  [{ "api.json": withSchemas({ A: model("A/x") }) }, "leads back to itself"],
  [{ "api.yaml": `${HEAD}paths: { /a: { $ref: b.yaml } }`, "b.yaml": "$ref: b.yaml" }, "leads back to itself"]
] as const)("refuses a broken $ref (%#)", ([files, message]) =>
  Effect.map(refusalOf(files), (text) => expect(text).toContain(message))
)

const serving = (documents: Record<string, object | string>) =>
  httpServer((request, response) => {
    const document = documents[request.url!.split("?")[0]]
    if (typeof document === "string") response.writeHead(302, { location: document }).end()
    else response.writeHead(document ? 200 : 404).end(JSON.stringify(document))
  })

it.scopedLive("fetches remote $refs only when asked, and reads theirs against where they ended up", () =>
  Effect.gen(function* () {
    const server = yield* serving({
      "/Pet.json": "/v2/Pet.json",
      "/v2/Pet.json": { items: ref("Tag.json") },
      "/v2/Tag.json": { const: 1 }
    })
    const files = { "api.json": withFields(`${server.url}/Pet.json?token=hunter2`) }
    const refusal = yield* refusalOf(files)
    expect(refusal).toContain("is remote, and is fetched only with --remote-refs")
    expect(refusal).not.toContain("hunter2")
    expect(server.accepted()).toBe(0)
    const { document } = yield* loadFiles(files, { remoteRefs: true })
    expect(document).toEqual(
      withSchemas({ A: { allOf: [model("Pet")] }, Pet: { items: model("Tag") }, Tag: { const: 1 } })
    )
    expect(yield* refusalOf({ "api.json": withFields(`${server.url}/gone`) }, { remoteRefs: true })).toContain("404")
  })
)

it.scopedLive("keeps a remote document from pulling in a local file", () =>
  Effect.gen(function* () {
    const directory = yield* writeSpec({ "private.json": { const: "mine" } })
    const server = yield* serving({ "/api.json": withFields(`file://${directory}/private.json`) })
    const error = yield* Effect.flip(loadSpec(`${server.url}/api.json`, { remoteRefs: true }))
    expect(error.message).toContain("a remote document may not refer to a local file")
  })
)
