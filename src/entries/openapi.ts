import * as SpecCheck from "../openapi/check/SpecCheck.js"

export {
  /** Middleware that checks requests and responses against an OpenAPI spec. */
  SpecCheck
}

export { generate } from "../openapi/generate/generate.js"
export { GenerateError, type Generated, type GenerateOptions } from "../openapi/generate/options.js"
export { type LoadOptions, loadSpec } from "../openapi/load/loadSpec.js"
export { SpecError } from "../openapi/load/SpecError.js"
export type { Json, JsonObject, Spec } from "../openapi/Spec.js"
