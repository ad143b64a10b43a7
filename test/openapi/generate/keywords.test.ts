import { Either, Schema } from "effect"
import { describe, expect, it } from "vitest"
import { firstIssue } from "../../real/support/issues.js"
import { generate, moduleFolder, specOf } from "../../support/generated.js"
import { KEYWORDS } from "./keywordSpecs.js"
import { integer, object, string } from "./specs.js"

const { load } = moduleFolder()
const models = await load(generate(specOf(KEYWORDS)).code)
const decode = (name: string, value: unknown) => Schema.decodeUnknownEither(models[name])(value)

it.each([
  ["Port", [80, "http"], [1.5, true]],
  ["CustomPort", [80, "http"], [1.5, {}]],
  ["Untyped", [{ id: null }, { id: [1] }, { id: { a: 1 } }, { id: false }], [{}]],
  ["Inherited", [{ toString: { a: 1 } }], [{}]],
  ["Contact", [{ email: "a" }, { phone: 1 }], [{}]],
  ["Patterns", [{ aa: 20, a: 21, ab: 1 }], [{ aa: 21 }, { aa: "x" }, { ab: 1.5 }]],
  ["Parts", [{ xy: { a: 1, b: "c" } }], [{ xy: { a: 1 } }]],
  ["Evaluated", [{ a: "x", b: "y" }], [{ a: "x", b: 1 }]],
  ["Inner", [{ b: "y" }], [1]],
  [
    "Known",
    [{ kind: "cat", lives: 9 }, { kind: "fish", name: "a" }, { name: "a" }],
    [{ kind: "cat", name: "a" }, { lives: 9 }]
  ],
  ["MaybePet", [null, { kind: "dog", bark: "a" }], [{ kind: "dog", lives: 9 }, 1]]
])("%s keeps all of what fits it, and refuses the rest", (name, fitting, unfitting) => {
  for (const value of fitting)
    expect(Schema.encodeSync(models[name])(Schema.decodeUnknownSync(models[name])(value))).toEqual(value)
  expect(unfitting.filter((value) => Either.isRight(decode(name, value)))).toEqual([])
})

describe("a discriminator", () => {
  it("is filled in from the member that fits best", () => {
    expect(Schema.encodeSync(models.Pet)({ lives: 9 })).toEqual({ kind: "cat", lives: 9 })
    expect(Schema.encodeSync(models.Pet)({ bark: "a" })).toEqual({ kind: "dog", bark: "a" })
    expect(Schema.decodeUnknownSync(models.Pet)({ lives: 9 })).toEqual({ kind: "cat", lives: 9 })
  })

  it.each([
    ["Pet", { kind: "cat", bark: 1 }, "lives"],
    ["Pet", { kind: "fish" }, "kind"],
    ["Untold", { name: "a" }, "kind"],
    ["MaybePet", { kind: "cat" }, "lives"],
    ["Known", { kind: "cat", name: 1 }, "lives"]
  ])("of %s blames, in %j, only %s", (name, value, field) => {
    expect(firstIssue(decode(name, value).left).path).toEqual([field])
  })
})

it("warns where further fields are checked less than the schema says", () => {
  const schemas = {
    Closed: object({ a: string }, { unevaluatedProperties: false }),
    Joined: { allOf: [object({ a: string })], additionalProperties: integer },
    Proto: { type: "object", required: ["__proto__"] },
    Exact: object({ a: string }, { additionalProperties: integer, unevaluatedProperties: true })
  }
  const { warnings } = generate(specOf({ components: { schemas } }))
  expect(warnings.map(({ place }) => place.replace("#/components/schemas/", ""))).toEqual([
    "Closed/unevaluatedProperties",
    "Joined/additionalProperties",
    "Proto/required"
  ])
})
