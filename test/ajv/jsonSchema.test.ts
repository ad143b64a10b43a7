import { describe, expect, it } from "@effect/vitest"
import { Ajv } from "ajv"
import { Effect, Schema } from "effect"
import { Body, Http } from "effect-courier"
import { JsonSchema } from "effect-courier/ajv"
import { Reply } from "effect-courier/testing"
import { mocked } from "../support/mock.js"

const item = { type: "object", required: ["at"], properties: { at: { format: "date" } }, additionalProperties: false }
const schema = JsonSchema.make({ properties: { "a/b": { items: item } }, "x-vendor": 1 })
const echo = mocked({ "POST /": ({ body }) => Reply.bytes(body) })

describe("JsonSchema.make", () => {
  it.effect("checks responses and bodies, and names the bad field", () =>
    Effect.gen(function* () {
      const json = { "a/b": [{ at: "2024-02-29" }] }
      expect(yield* Http.post("/", { json: Body.encode(schema, json), schema })).toEqual(json)
      for (const [bad, field] of [
        [{ at: "2023-02-29" }, "at"],
        [{}, "at"],
        [{ at: "2024-01-01", x: 1 }, "x"]
      ]) {
        const strict = JsonSchema.make({ type: "object", properties: { "a/b": { items: item } } })
        const { reason } = yield* Effect.flip(Http.post("/", { json: { "a/b": [bad] }, schema: strict }))
        expect(reason).toMatchObject({ _tag: "Decode", path: ["a/b", 0, field] })
      }
      const { message } = yield* Effect.flip(Http.post("/", { json: Body.encode(schema, { "a/b": [1] }) }))
      expect(message).toContain("a/b[0]: must be object")
    }).pipe(echo)
  )

  it("goes by the draft, or by your own instance", () => {
    const ajv = new Ajv().addSchema({ type: "array", items: { type: "string" } }, "names")
    for (const made of [
      JsonSchema.make({ $schema: "http://json-schema.org/draft-07/schema#", items: [{ type: "string" }] }),
      JsonSchema.make({ $schema: "https://json-schema.org/draft/2019-09/schema", items: [{ type: "string" }] }),
      JsonSchema.make({ prefixItems: [{ type: "string" }] }),
      JsonSchema.make({ $ref: "names" }, { ajv })
    ]) {
      expect([["a"], [1]].map((value) => Schema.is(made)(value))).toEqual([true, false])
    }
  })

  it.each([{ type: "text" }, { $ref: "other.json" }, { $async: true }])("refuses %j at once", (bad) => {
    expect(() => JsonSchema.make(bad)).toThrow("cannot be used")
  })
})
