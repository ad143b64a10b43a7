import { Schema } from "effect"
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
  expect(Pet.make(pet)).toEqual(pet)
  expect(Schema.is(Pet.check(Schema.makeFilter(({ id }) => id > 1)))(pet)).toBe(false)
  expect(Schema.decodeUnknownSync(Schema.fromJsonString(Pet))(JSON.stringify(pet))).toEqual(pet)
  expect(Schema.toEquivalence(Pet)(pet, { ...pet, id: 2 })).toBe(false)
  expect(JSON.stringify(Schema.toJsonSchemaDocument(Pet))).toContain('"tags"')
  expect(Pet.annotate({ title: "Animal" }).ast._tag).toBe("Objects")
})
