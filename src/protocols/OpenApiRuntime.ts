/**
 * What the modules that `courier gen` writes need at run time. It stays compatible with modules that earlier releases
 * generated.
 */
export { type Checks, check } from "./openapi/checks.js"
export { apiKey, basic, bearer, digest, type Scheme } from "./openapi/credentials.js"
export type { Operation } from "./openapi/Operation.js"
export type { EventsMethod, LayerOptions, LinesMethod, Method, MethodOptions, OneBody } from "./openapi/methods.js"
export { events, lines, method } from "./openapi/methods.js"
export type { Model } from "../runtime/schema/combinators.js"
export {
  anyOf,
  DateTime,
  discriminated,
  model,
  oneOf,
  openEnum,
  tagged,
  withRest
} from "../runtime/schema/combinators.js"
export { optional, orEmpty, tolerant } from "../runtime/schema/tolerance.js"
export { BigInteger, Double } from "./openapi/integers.js"
export { Upload } from "./openapi/Upload.js"
export { StatusError } from "./openapi/StatusError.js"
export type { HttpResponse as Response } from "../schemas/HttpResponse.js"
