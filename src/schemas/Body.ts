import type * as Effect from "effect/Effect"
import type * as ParseResult from "effect/ParseResult"
import type * as Stream from "effect/Stream"
import { type AnySchema, encoderOf, type TypeOf } from "./AnySchema.js"

/** A value that is encoded through a Schema when the call runs. */
export class EncodedBody {
  readonly _tag = "EncodedBody"
  // Private, so that logging a call's options shows none of the value.
  readonly #encode: () => Effect.Effect<unknown, ParseResult.ParseIssue>

  constructor(encode: () => Effect.Effect<unknown, ParseResult.ParseIssue>) {
    this.#encode = encode
  }

  encode(): Effect.Effect<unknown, ParseResult.ParseIssue> {
    return this.#encode()
  }
}

/** A file that is read from disk for each attempt. */
export class FileBody {
  readonly _tag = "FileBody"
  readonly path: string | URL
  readonly contentType: string | undefined

  constructor(path: string | URL, contentType: string | undefined) {
    this.path = path
    this.contentType = contentType
  }
}

export type ByteStream<R = never> = Stream.Stream<Uint8Array, unknown, R>

/** What the `body` option takes. All can be sent again but a bare Stream, which may be readable only once. */
export type Body<R = never> =
  string | ArrayBufferView | ArrayBuffer | Blob | FileBody | EncodedBody | ByteStream<R> | (() => ByteStream<R>)

export const Body = {
  /** Encodes `value` through `schema`. Under `body` or `json` it is sent as JSON, and under `form` as a form. */
  encode: <S extends AnySchema<never>>(schema: S, value: TypeOf<S>): EncodedBody =>
    new EncodedBody(() => encoderOf(schema)(value)),

  /** Streams a file, with its length. Default type: `application/octet-stream`. */
  file: (path: string | URL, options?: { readonly contentType?: string | undefined }): FileBody =>
    new FileBody(path, options?.contentType)
}

/** A request's body, as middleware, signers and transports see it. */
export type RequestBody =
  | { readonly _tag: "Empty" }
  | { readonly _tag: "Bytes"; readonly bytes: Uint8Array }
  | {
      readonly _tag: "Stream"
      readonly open: () => ByteStream
      /** In bytes, when it is known. */
      readonly size: number | undefined
      /** Whether `open` may be called again, and then gives the same bytes. */
      readonly replayable: boolean
    }

export const EMPTY_BODY: RequestBody = { _tag: "Empty" }
