/** A JSON value. */
export type Json = null | boolean | number | string | ReadonlyArray<Json> | JsonObject

/** A JSON value with named members. */
export interface JsonObject {
  readonly [key: string]: Json
}

/** An OpenAPI description, loaded and ready to use. */
export interface Spec {
  /**
   * One OpenAPI 3.0 or 3.1 document. Every `$ref` is an internal `#/…` pointer, and only a `$ref` makes a cycle.
   * Versions and status codes are strings.
   */
  readonly document: JsonObject
  /** Where a part of the document was written, for a message. `pointer` is a JSON pointer such as `#/paths/~1pets`. */
  placeOf(pointer: string): string
}
