import { Either, Schema } from "effect"
import { describe, expect, it } from "vitest"
import { generate, moduleFolder, specOf } from "../../support/generated.js"
import { AWKWARD, HOSTILE_TEXT, integer, MODELS, object, OLDER, ref, string } from "./specs.js"

const { load } = moduleFolder()
const AT = "2024-02-29T12:00:00.000Z"

type Case = [model: string, fitting: Array<unknown>, unfitting: Array<unknown>]

const table = async (document: object, cases: Array<Case>) => {
  const models = await load(generate(specOf(document)).code)
  it.each(cases)("%s", (name, fitting, unfitting) => {
    const schema = models[name]
    for (const value of fitting)
      expect(Schema.encodeSync(schema)(Schema.decodeUnknownSync(schema)(value))).toEqual(value)
    expect(unfitting.filter((value) => Either.isRight(Schema.decodeUnknownEither(schema)(value)))).toEqual([])
  })
}

describe("a model keeps all of what fits it, and refuses the rest", async () => {
  await table(MODELS, [
    ["Named", [{ name: "😀😀😀" }], [{ name: "😀" }, { name: "abcd" }, {}, null]],
    [
      "Both",
      [{ name: "ab", age: 0 }],
      [
        { name: "ba", age: 0 },
        { name: "abcd", age: 0 },
        { name: "ab", age: -1 }
      ]
    ],
    ["Overlap", [{ a: 1 }, { a: 1, b: "x" }], [{ b: "x" }]],
    ["Any", [{ a: 1 }, { a: 1, b: "x" }], [{}]],
    [
      "Beside",
      [
        { id: 1, a: "x" },
        { id: 1, b: 2 }
      ],
      [{ id: 1 }, { a: "x" }]
    ],
    [
      "Pet",
      [
        { kind: "kitten", lives: 9 },
        { kind: "Dog", bark: "x" }
      ],
      [{ kind: "Dog" }, { kind: "Cat" }]
    ],
    [
      "Vehicle",
      [{ type: "Car", doors: 2 }, { type: "Cart" }, { type: "Vehicle" }],
      [{ type: "Car" }, { type: "Boat" }]
    ],
    [
      "Shape",
      [{ type: "Circle", radius: 0.07 }],
      [
        { type: "Circle", radius: 0 },
        { type: "Circle", radius: 0.075 }
      ]
    ],
    ["Maybe", ["a", null], [1]],
    ["Colour", ["red"], ["blue"]],
    ["Fixed", [{ a: [1] }], [{ a: [2] }]],
    ["When", [AT], ["2023-02-29T12:00:00Z", "2024-02-29T12:00:00", "1"]],
    ["Day", ["2024-02-29"], ["2023-02-29", AT]],
    ["Id", ["123e4567-e89b-12d3-a456-426614174000"], ["123"]],
    ["Bytes", ["aGk="], ["*"]],
    ["Small", [2 ** 31 - 1], [2 ** 31, 1.5]],
    ["Tags", [[{ name: "ab" }]], [[{ name: "ab" }, { name: "ab" }], ["ab", "cd", "ef"].map((name) => ({ name }))]],
    ["Pair", [["a"], ["a", null]], [[], ["a", 1, 2]]],
    ["Row", [[], ["a", 1, 2]], [["a", "b"]]],
    ["Counts", [{ a: 1 }], [{}, { a: "1" }]],
    [
      "Mixed",
      [{ id: "a", "x-b": "c", d: 1 }],
      [
        { id: "a", d: "e" },
        { id: "a", "x-b": 1 }
      ]
    ],
    ["Empty", [{}], ["a", []]],
    ["Tree", [{ at: AT, children: [{ at: AT, children: [] }] }], [{ at: AT, children: [{ at: 1, children: [] }] }]],
    ["Ping", [{ pong: { ping: { pong: {} } } }], [{ pong: { ping: { pong: 1 } } }]],
    ["Chain", [{ next: { depth: 1, next: { depth: 2 } } }], [{ next: { depth: 1, next: {} } }]],
    ["Value", [{ a: ["b", { c: "d" }] }], [{ a: [1] }]]
  ])
  describe("in OpenAPI 3.0", () =>
    table(OLDER, [
      ["Maybe", ["a", null], [1]],
      ["MaybeNamed", [{ name: "a" }, null], [{}]],
      ["MaybeColour", ["red", null], ["blue"]],
      ["Positive", [0.1], [0]],
      ["Sibling", ["long"], [1]]
    ]))
})

it("reads a date-time as a Date, and with tolerant enums takes new values but no new tags", async () => {
  const models = await load(generate(specOf(MODELS), { tolerantEnums: true }).code)
  expect(Schema.decodeSync(models.When)("2024-02-29t14:00:00+02:00")).toEqual(new Date(AT))
  expect([Schema.is(models.Lone)("off"), Schema.is(models.Only)("off")]).toEqual([true, false])
  expect([{ is: "ok" }, { is: "bad" }].map((result) => Schema.is(models.Result)(result))).toEqual([true, false])
  expect(["blue", 1].map(Schema.is(models.Colour))).toEqual([true, false])
  expect([{ kind: "cat" }, { kind: "fish" }].map((pet) => Schema.is(models.Pet)(pet))).toEqual([true, false])
})

it("warns, with the place, of all that it cannot type", () => {
  const { code, warnings } = generate(specOf(MODELS))
  expect(warnings.map(({ place }) => place.replace("#/components/schemas/", ""))).toEqual([
    "Not/not",
    "Strange/type",
    "Posix/pattern",
    "Loop"
  ])
  for (const name of ["Not", "Strange", "Loop"]) expect(code).toContain(`export type ${name} = unknown`)
})

it("gives awkward names valid ones, and keeps text as text", async () => {
  const { code } = generate(specOf(AWKWARD))
  const module = await load(code)
  expect(Object.keys(module).sort()).toEqual([
    "ABC",
    "Class",
    "DateModel",
    "ErrorClient",
    "Größe",
    "PetTag",
    "PetTag_2",
    "SchemaModel",
    "Text",
    "_3d"
  ])
  expect(code).toContain("export type PetTag = number")
  expect(Object.keys(module.ErrorClient.make({}))).toEqual([
    "listPets_3",
    "listPets",
    "listPets_2",
    "thenCall",
    "获取用户",
    "_2fa",
    "getG",
    "getHById",
    "proto",
    "delete"
  ])
  const value = { [HOSTILE_TEXT]: HOSTILE_TEXT, constructor: "a", "": "b" }
  expect(Object.entries(Schema.decodeUnknownSync(module.Text)(value))).toEqual(Object.entries(value))
  expect("escaped" in globalThis).toBe(false)
  expect(code).not.toMatch(/[\r\u2028\u202e]|^ \*.* @ts-/m)
})

describe("limits", () => {
  const warningsFor = (schemas: object) =>
    generate(specOf({ components: { schemas } })).warnings.map(({ message }) => message)

  it("follows a chain of models of any length", () => {
    const chain = Array.from({ length: 5000 }, (_, at) => [`M${at}`, object({ next: ref(`M${(at + 1) % 5000}`) })])
    expect(warningsFor(Object.fromEntries(chain))).toEqual([])
  })

  it("gives up on deep nesting and on unions that multiply", () => {
    const Deep = Array.from({ length: 100 }).reduce<object>((inner) => object({ inner }), string)
    const Wide = {
      allOf: Array.from({ length: 30 }, (_, at) => ({
        oneOf: [object({ [`a${at}`]: string }), object({ [`b${at}`]: integer })]
      }))
    }
    expect(warningsFor({ Deep, Wide })).toEqual([
      expect.stringContaining("nested more than 48"),
      expect.stringContaining("too many combinations")
    ])
  })

  it("names a $ref that points to nothing", () => {
    expect(() => warningsFor({ A: ref("B") })).toThrow(
      '#/components/schemas/A: the $ref "#/components/schemas/B" points to nothing'
    )
  })
})

it.each([
  ["3", true],
  ["3.0.3", true],
  ["3.1.0", false]
])("in OpenAPI %s, whether keywords beside a $ref are ignored is %s", async (openapi, isIgnored) => {
  const schemas = { Text: string, Short: { ...ref("Text"), maxLength: 1 } }
  const { Short } = await load(generate(specOf({ openapi, components: { schemas } })).code)
  expect(Schema.is(Short)("long")).toBe(isIgnored)
})
