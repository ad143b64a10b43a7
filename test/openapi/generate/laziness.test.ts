import { Schema } from "effect"
import { OpenApiRuntime as Api } from "effect-courier"
import { expect, it } from "vitest"
import { generate, moduleFolder, specOf } from "../../support/generated.js"
import { object, ref, string } from "./specs.js"

const { load } = moduleFolder()

it("builds a model once, when it is first used", () => {
  let builds = 0
  const Name = Api.model("Name", () => (builds++, Schema.String))
  expect(builds).toBe(0)
  expect([Schema.decodeUnknownSync(Name)("a"), Schema.is(Name)(1), builds]).toEqual(["a", false, 1])
})

it("decodes and encodes models that would make a tree of 2^60 nodes", async () => {
  const schemas = { M0: object({ id: { ...string, maxLength: 9 } }), Top: { anyOf: [string, ref("M60")] } }
  for (let n = 1; n <= 60; n++)
    schemas[`M${n}`] = { properties: { a: ref(`M${n - 1}`), b: ref(`M${n - 1}`) }, minProperties: 1 }
  schemas.M59.minProperties = 0
  const { Top } = await load(generate(specOf({ components: { schemas } })).code)
  expect(Schema.encodeSync(Top)(Schema.decodeUnknownSync(Top)({ a: {} }))).toEqual({ a: {} })
})
