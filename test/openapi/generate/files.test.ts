import { Effect, Layer } from "effect"
import { MockTransport, Reply } from "effect-courier/testing"
import { describe, expect, it } from "vitest"
import { generate, moduleFolder, specOf } from "../../support/generated.js"
import { ref } from "./specs.js"

const schema = ref("Letter")
const { code } = generate(
  specOf({
    servers: [{ url: "https://shop.test" }],
    paths: {
      "/letters": {
        post: {
          operationId: "send",
          requestBody: { content: { "application/json": { schema }, "multipart/form-data": { schema } } },
          responses: { 204: {} }
        }
      }
    },
    components: {
      schemas: {
        Scan: { type: "string", format: "binary" },
        Letter: {
          properties: { scan: ref("Scan"), pages: { type: "array", items: ref("Scan") }, reply: ref("Letter") }
        }
      }
    }
  })
)
const { Shop } = await moduleFolder().load(code)
const layer = Layer.provide(Shop.Default, MockTransport.layer({ "/letters": Reply.status(204) }))
const file = new Blob(["a"])

describe("a binary string", () => {
  it("is a string in its model", () => {
    expect(code).toContain("export type Scan = string")
  })

  it.each([
    ["text in JSON", { json: { scan: "a" } }, "sent"],
    ["a file in JSON", { json: { scan: file } }, "json.scan: expected Scan"],
    ["files as parts", { multipart: { scan: file, pages: [file, "b"] } }, "sent"],
    ["a file inside a JSON part", { multipart: { reply: { scan: file } } }, "multipart.reply.scan"]
  ])("as %s", async (_, args, expected) => {
    const outcome = Effect.flatMap(Shop, (shop) => shop.send(args)).pipe(
      Effect.match({ onSuccess: () => "sent", onFailure: (error) => error.reason.description }),
      Effect.provide(layer)
    )
    expect(await Effect.runPromise(outcome)).toContain(expected)
  })
})
