export * as JsonSchema from "./JsonSchema.js"
