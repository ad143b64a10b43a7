import * as JsonSchema from "../formats/JsonSchema.js"

export {
  /** Turns a JSON Schema into a Schema for the `schema` option, using Ajv. */
  JsonSchema
}
