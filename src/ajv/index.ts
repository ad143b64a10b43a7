/** Turns a JSON Schema into a Schema for the `schema` option, through Ajv. */
export * as JsonSchema from "./JsonSchema.js"
