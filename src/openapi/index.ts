import * as SpecCheck from "./check/SpecCheck.js"

export {
  /** Middleware that checks requests and responses against an OpenAPI spec. */
  SpecCheck
}

export { type LoadOptions, loadSpec } from "./load/loadSpec.js"
export { SpecError } from "./load/SpecError.js"
export type { Json, JsonObject, Spec } from "./Spec.js"
