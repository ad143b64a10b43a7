import type * as Effect from "effect/Effect"
import { stringifyCircular } from "effect/Inspectable"
import type * as ParseResult from "effect/ParseResult"
import * as Redacted from "effect/Redacted"
import type * as Stream from "effect/Stream"
import { type AnySchema, encoderOf, type TypeOf } from "../runtime/schema/AnySchema.js"

/** A value that is encoded through a Schema when the call runs. */
export class EncodedBody {
  readonly _tag = "EncodedBody"
  // Private, so that logging a call's options shows none of the value.
  readonly #value: unknown
  readonly #schema: AnySchema

  /** @internal */
  readonly contentType: string | undefined

  /** @internal */
  constructor(schema: AnySchema, value: unknown, contentType?: string) {
    this.contentType = contentType
    this.#schema = schema
    this.#value = value
  }

  /** @internal */
  encode(): Effect.Effect<unknown, ParseResult.ParseIssue> {
    return encoderOf(this.#schema)(this.#value)
  }

  /** @internal Reports what is `Redacted` in the value, as encoding turns it into plain text. */
  eachSecret(report: (secret: string) => void): void {
    EncodedBody.eachSecretIn(this.#value, report)
  }

  /** @internal */
  static eachSecretIn(value: unknown, report: (secret: string) => void): void {
    const parts = new Set<unknown>([value])
    for (const part of parts) {
      if (Redacted.isRedacted(part)) {
        const secret = Redacted.value(part)
        report(
          typeof secret === "string"
            ? secret
            : typeof secret === "bigint"
              ? String(secret)
              : stringifyCircular(secret ?? null)
        )
      } else if (typeof part === "object" && part !== null && !ArrayBuffer.isView(part)) {
        const items = Symbol.iterator in part ? (part as Iterable<unknown>) : Object.values(part)
        for (const item of items) if (typeof item === "object") parts.add(item)
      }
    }
  }
}

/** Which bytes of a file are sent, and with which content type. */
export interface FileOptions {
  /** Default: `application/octet-stream`. */
  readonly contentType?: string | undefined
  /** How many bytes to skip. Default: 0. */
  readonly offset?: number | undefined
  /** How many bytes to send. The file must have them. Default: all after `offset`. */
  readonly length?: number | undefined
}

/** A file that is read from disk for each attempt. */
export class FileBody {
  readonly _tag = "FileBody"
  // Private, so that only `Body.file` makes a value of this type.
  readonly #path: string | URL
  /** @internal */
  readonly options: FileOptions

  /** @internal */
  constructor(path: string | URL, options: FileOptions | undefined) {
    this.#path = path
    this.options = { contentType: options?.contentType, offset: options?.offset, length: options?.length }
  }

  /** @internal */
  get path(): string | URL {
    return this.#path
  }
}

export type ByteStream<R = never> = Stream.Stream<Uint8Array, unknown, R>

/** The file name, content type and size of a multipart part. */
export interface PartOptions {
  /** Default: a file's own name, `blob` for other bytes, and none for text and JSON. */
  readonly filename?: string | undefined
  /** Default: the content's own type, and none for text. */
  readonly contentType?: string | undefined
  /** The length of a Stream, in bytes. */
  readonly size?: number | undefined
}

/** One part of a `multipart` body, with its own file name and type. */
export class BodyPart<out R = never> {
  readonly _tag = "BodyPart"
  /** Only a type: the services that the content needs. */
  declare readonly Context: R
  /** @internal */
  readonly options: PartOptions
  // Private, so that logging a call's options shows none of it.
  readonly #content: unknown

  /** @internal */
  constructor(content: unknown, options: PartOptions) {
    this.#content = content
    this.options = options
  }

  /** @internal */
  get content(): unknown {
    return this.#content
  }
}

/**
 * What the `body` option takes. All of these can be resent on a retry, except a bare Stream, which may be readable only
 * once.
 */
export type Body<R = never> =
  string | ArrayBufferView | ArrayBuffer | Blob | FileBody | EncodedBody | ByteStream<R> | (() => ByteStream<R>)

/**
 * Makes the bodies that are not plain values: encoded by a Schema, read from a file, or a named part.
 *
 * @example
 * ```ts
 * const upload = Http.put("/backups/latest", { body: Body.file("backup.tar") })
 * ```
 */
export const Body = {
  /** Encodes `value` through `schema`. It is sent as JSON or by the codec for `contentType`; under `form`, as a form. */
  encode: <S extends AnySchema<never>>(
    schema: S,
    value: TypeOf<S>,
    options?: { readonly contentType?: string | undefined }
  ): EncodedBody => new EncodedBody(schema, value, options?.contentType),

  /** Streams a file, or the range that `offset` and `length` select, with a `Content-Length`. */
  file: (path: string | URL, options?: FileOptions): FileBody => new FileBody(path, options),

  /** One part for `multipart`. An object or an array is sent as JSON. */
  part: <R = never>(content: Body<R> | object | number | boolean | bigint, options: PartOptions = {}): BodyPart<R> =>
    new BodyPart(content, options)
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
      /** Whether `open` may be called again, and then returns the same bytes. */
      readonly replayable: boolean
    }

export const EMPTY_BODY: RequestBody = { _tag: "Empty" }
