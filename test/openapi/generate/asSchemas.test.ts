import { Arbitrary, FastCheck, JSONSchema, Schema } from "effect"
import { expect, it } from "vitest"
import { generate, moduleFolder, specOf } from "../../support/generated.js"
import { integer, object, ref, string } from "./specs.js"

const { load } = moduleFolder()

it("exports models that the functions of Schema can take apart", async () => {
  const schemas = {
    Tag: object({ name: string }),
    Owner: object({ tags: { type: "array", items: ref("Tag") } }),
    Pet: object({ id: integer, note: string, owner: ref("Owner") }, { required: ["id", "owner"] })
  }
  const { Pet } = await load(generate(specOf({ components: { schemas } })).code)
  const pet = { id: 1, owner: { tags: [] } }
  expect(Schema.decodeUnknownSync(Pet.pipe(Schema.pick("id")))(pet)).toEqual({ id: 1 })
  expect(Schema.decodeUnknownSync(Schema.partial(Pet))({})).toEqual({})
  expect(Schema.is(Schema.extend(Pet, Schema.Struct({ age: Schema.Number })))(pet)).toBe(false)
  expect(Schema.equivalence(Pet)(pet, { ...pet, id: 2 })).toBe(false)
  expect(Object.keys(JSONSchema.make(Pet).$defs)).toEqual(expect.arrayContaining(["Pet", "Owner", "Tag"]))
  expect(FastCheck.sample(Arbitrary.make(Pet), 20).every(Schema.is(Pet))).toBe(true)
  expect(String(Pet.annotations({ identifier: "Animal" }))).toBe("Animal")
})
