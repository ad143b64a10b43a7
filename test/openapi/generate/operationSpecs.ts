import { ref } from "./specs.js"

const [string, integer] = [{ type: "string" }, { type: "integer" }]
const answer = (type: string, media: object) => ({ description: "", content: { [type]: media } })
const json = (schema: object) => answer("application/json", { schema })
const items = { type: "array", items: ref("Item") }
const itemAsText = { type: "string", contentMediaType: "application/json", contentSchema: ref("Item") }
const done = { 204: { description: "" } }
const patch = { schema: { type: "object" } }

export const OPERATIONS = {
  openapi: "3.2.0",
  servers: [{ url: "https://shop.test" }],
  paths: {
    "/items": {
      get: {
        operationId: "list",
        tags: ["items"],
        parameters: [
          { name: "page", in: "query", schema: integer },
          { name: "size", in: "query", schema: integer },
          { name: "x-team", in: "header", schema: string }
        ],
        responses: { 200: json(items), 404: { description: "" } }
      },
      post: { operationId: "create", tags: ["items"], responses: { 201: json(ref("Item")), 409: { description: "" } } },
      // As Kubernetes describes it.
      patch: {
        operationId: "patch",
        tags: ["items"],
        requestBody: {
          required: true,
          content: {
            "application/apply-patch+yaml": patch,
            "application/json-patch+json": patch,
            "application/merge-patch+json": patch,
            "application/strategic-merge-patch+json": patch
          }
        },
        responses: done
      },
      query: {
        operationId: "search",
        tags: ["search"],
        requestBody: json({ properties: { text: string, offset: integer } }),
        responses: { 200: json({ required: ["hits"], properties: { hits: items } }) }
      },
      additionalOperations: { PURGE: { operationId: "purge", responses: done } }
    },
    "/export": {
      get: {
        operationId: "export",
        responses: { 200: answer("application/jsonl", { itemSchema: ref("Item") }), 404: { description: "" } }
      }
    },
    "/chat": {
      post: { operationId: "chat", responses: { 200: answer("text/event-stream", { schema: ref("Item") }) } }
    },
    "/watch": {
      post: {
        operationId: "watch",
        responses: {
          200: answer("text/event-stream", {
            itemSchema: {
              properties: { event: string, data: string },
              oneOf: [
                { properties: { event: { const: "item" }, data: itemAsText } },
                { properties: { event: { const: "note" } } }
              ]
            }
          })
        }
      }
    },
    "/files": { put: { operationId: "upload", servers: [{ url: "https://files.shop.test" }], responses: done } },
    "/health": { get: { operationId: "health", servers: [{ url: "/ops" }], responses: done } }
  },
  components: {
    schemas: { Item: { type: "object", required: ["id"], properties: { id: integer } } },
    securitySchemes: { session: { type: "apiKey", in: "cookie", name: "sid" } }
  }
}
