import { isObject, type MutableObject } from "../document.js"
import type { JsonObject } from "../Spec.js"

/** Turns one level of a Swagger 2 schema into OpenAPI 3.0's. */
export const upgradeSchema = (schema: MutableObject): void => {
  if (schema["x-nullable"] === true) schema.nullable = true
  if (schema.type === "file") Object.assign(schema, { type: "string", format: "binary" })
  if (typeof schema.discriminator === "string") schema.discriminator = { propertyName: schema.discriminator }
}

const NOT_OF_SCHEMA = new Set(["name", "in", "description", "required", "allowEmptyValue", "collectionFormat"])

/** The schema of a parameter or a header, whose keywords Swagger 2 mixes with their own. */
export const schemaOf = (parameter: JsonObject): JsonObject => {
  if (isObject(parameter.schema)) return parameter.schema
  const schema = Object.fromEntries(Object.entries(parameter).filter(([key]) => !NOT_OF_SCHEMA.has(key)))
  upgradeSchema(schema)
  return schema
}
