/** Middleware that checks requests and responses against an OpenAPI spec. */
export * as SpecCheck from "./check/SpecCheck.js"
export { type LoadOptions, loadSpec } from "./load/loadSpec.js"
export { SpecError } from "./load/SpecError.js"
export type { Json, JsonObject, Spec } from "./Spec.js"
