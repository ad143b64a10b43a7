/** A JSON value. */
export type Json = null | boolean | number | string | ReadonlyArray<Json> | JsonObject

/** A JSON value with named members. */
export interface JsonObject {
  readonly [key: string]: Json
}

/** @internal */
export interface SpecFault {
  /** Into the document. */
  readonly pointer: string
  readonly place: string
  readonly description: string
  /** It is in an example or a link, which no client needs. */
  readonly isHarmless: boolean
}

/** An OpenAPI description, loaded and ready to use. */
export interface Spec {
  /**
   * One OpenAPI 3.0, 3.1 or 3.2 document. Every `$ref` is an internal `#/…` pointer, and only a `$ref` makes a cycle.
   * Versions and status codes are strings.
   */
  readonly document: JsonObject
  /**
   * The `http:` or `https:` URL that it came from, after redirects and without a login or a query. A relative server is
   * resolved against it.
   */
  readonly url?: string | undefined
  /** @internal The broken parts that were left empty. `loadSpec` leaves none, as it fails on the first. */
  readonly faults?: ReadonlyArray<SpecFault> | undefined
  /** Where a part of the document was written, for a message. `pointer` is a JSON pointer such as `#/paths/~1pets`. */
  placeOf(pointer: string): string
}
