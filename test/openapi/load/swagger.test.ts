import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { loadFiles } from "../../support/specFiles.js"

const SWAGGER = `swagger: 2.0
host: api.test
basePath: /v1
schemes: [http, https]
produces: [application/json]
securityDefinitions:
  basic: { type: basic }
  oauth: { type: oauth2, flow: application, tokenUrl: /token }
parameters:
  pet: { name: pet, in: body, required: true, schema: { $ref: Pet.yaml } }
responses:
  Gone: { description: Gone, schema: { $ref: "#/definitions/Problem" }, headers: { X-Left: { type: integer } } }
paths:
  /pets/{id}:
    parameters: [{ name: id, in: path, required: true, type: integer, minimum: 1 }]
    put:
      parameters:
        - $ref: "#/parameters/pet"
        - { name: tags, in: query, type: array, items: { type: string } }
        - { name: ids, in: query, type: array, items: { type: integer }, collectionFormat: multi }
      responses: { 410: { $ref: "#/responses/Gone" } }
    post:
      produces: [image/png]
      parameters: [{ name: photo, in: formData, type: file, required: true }]
      responses: { 200: { schema: { type: file } } }
definitions:
  Problem: { type: object, discriminator: kind }
`

it.effect("upgrades Swagger 2, and keeps its places", () =>
  Effect.gen(function* () {
    const { document, placeOf } = yield* loadFiles({
      "api.yaml": SWAGGER,
      "Pet.yaml": "type: string\nx-nullable: true"
    })
    const id = { name: "id", in: "path", required: true, schema: { type: "integer", minimum: 1 } }
    const json = (name: string) => ({ "application/json": { schema: { $ref: `#/components/schemas/${name}` } } })
    const list = (name: string, type: string, explode: boolean) => ({
      name,
      in: "query",
      style: "form",
      explode,
      schema: { type: "array", items: { type } }
    })
    const file = { type: "string", format: "binary" }
    expect(document).toEqual({
      openapi: "3.0.3",
      servers: [{ url: "https://api.test/v1" }, { url: "http://api.test/v1" }],
      paths: {
        "/pets/{id}": {
          put: {
            parameters: [id, list("tags", "string", false), list("ids", "integer", true)],
            requestBody: { required: true, content: json("Pet") },
            responses: {
              410: {
                description: "Gone",
                content: json("Problem"),
                headers: { "X-Left": { schema: { type: "integer" } } }
              }
            }
          },
          post: {
            parameters: [id],
            requestBody: {
              required: true,
              content: {
                "multipart/form-data": { schema: { type: "object", properties: { photo: file }, required: ["photo"] } }
              }
            },
            responses: { 200: { content: { "image/png": { schema: file } } } }
          }
        }
      },
      components: {
        schemas: {
          Problem: { type: "object", discriminator: { propertyName: "kind" } },
          Pet: { type: "string", nullable: true, "x-nullable": true }
        },
        securitySchemes: {
          basic: { type: "http", scheme: "basic" },
          oauth: { type: "oauth2", flows: { clientCredentials: { tokenUrl: "/token", scopes: {} } } }
        }
      }
    })
    expect(placeOf("#/components/schemas/Problem/type")).toContain("api.yaml:27:14 (#/definitions/Problem/type)")
    expect(placeOf("#/paths/~1pets~1{id}/put/parameters/2/schema")).toContain("api.yaml:20:11")
    expect(placeOf("#/paths/~1pets~1{id}/put/requestBody/content/application~1json/schema")).toContain("api.yaml:10:")
  })
)
