import { integer, object, ref, string } from "./specs.js"

const pets = { oneOf: [ref("Dog"), ref("Cat")], discriminator: { propertyName: "kind" } }

export const KEYWORDS = {
  components: {
    schemas: {
      Port: { type: "string", format: "int-or-string" },
      CustomPort: { "x-kubernetes-int-or-string": true },
      Untyped: object({ id: { description: "Anything" } }),
      Inherited: { type: "object", required: ["toString"] },
      Contact: { type: "object", oneOf: [{ required: ["email"] }, { required: ["phone"] }] },
      Patterns: {
        properties: { ab: { type: "number" } },
        patternProperties: { "^a": integer, "^aa": { maximum: 20 } }
      },
      Parts: { patternProperties: { x: object({ a: integer }), y: object({ b: string }) } },
      Evaluated: object({ a: string }, { additionalProperties: string, unevaluatedProperties: false }),
      Inner: { type: "object", allOf: [{ unevaluatedProperties: true }], unevaluatedProperties: integer },
      Cat: object({ kind: { const: "cat", default: "cat" }, lives: integer }, { required: ["lives"] }),
      Dog: object({ kind: { enum: ["dog"] }, bark: string }, { required: [] }),
      Other: object({ kind: string, name: string }, { required: ["name"] }),
      Pet: pets,
      Untold: { ...pets, oneOf: [ref("Plain"), ref("Other")] },
      Plain: object({ kind: string }, { required: [] }),
      MaybePet: { ...pets, oneOf: [ref("Cat"), object({ kind: { const: "dog" }, bark: string }), { type: "null" }] },
      Known: { ...pets, discriminator: { propertyName: "kind", defaultMapping: "Other" } },
      Sums: object({ ids: { type: "array", items: integer }, by: { additionalProperties: { type: "number" } } })
    }
  }
}
