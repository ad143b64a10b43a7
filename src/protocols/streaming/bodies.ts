import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { concatBytes, NO_BYTES } from "../../rules/bytes.js"
import { messageOf } from "../../rules/InputError.js"
import { parseJson } from "../../rules/json.js"
import { decodeText, encodeText, mediaType, oneLine } from "../../rules/text.js"
import type { ResponseSchema } from "../../schemas/AnySchema.js"
import { JSON_TYPE, synchronous } from "../../schemas/Codec.js"
import { decodeValue, jsonCodecOf } from "../../schemas/decodeBody.js"
import type { CallError, HttpError } from "../../schemas/errors.js"
import type { ResponseHead, StreamedResponse } from "../../schemas/HttpResponse.js"
import { valueBehind } from "../../schemas/ResponseValue.js"
import * as read from "../../schemas/settings/read.js"
import { failureIn, redactorOf } from "../failures.js"

/** The default limit on one event or line. It leaves room for an image in Base64. */
export const MAX_ITEM_BYTES = 16 * 1024 * 1024

/** Gives the next bytes of a body, or nothing at its end. */
export type NextBytes = Effect.Effect<Uint8Array | undefined, CallError>

export const bytesOf = (response: StreamedResponse): Effect.Effect<NextBytes, never, Scope.Scope> =>
  Effect.map(Stream.toPull(response.body), (pull) =>
    Effect.matchEffect(pull, {
      onSuccess: (chunks) => Effect.succeed(concatBytes(Chunk.toReadonlyArray(chunks))),
      onFailure: (end) => (Option.isSome(end) ? Effect.fail(end.value) : Effect.succeed(undefined))
    })
  )

export const undecodable = (response: ResponseHead, description: string, text: string): HttpError => {
  const excerpt = oneLine(redactorOf(response).text(text, 8192), 200)
  return failureIn(response, { _tag: "Decode", path: [], description, excerpt })
}

export const cutShort = (response: ResponseHead, description: string): HttpError =>
  failureIn(response, { _tag: "Network", code: "ERR_STREAM_PREMATURE_CLOSE", description }, true)

export const tooLarge = (response: ResponseHead, what: string, option: string, limit: number): HttpError =>
  failureIn(response, { _tag: "TooLarge", limit, description: `${what} is over ${option}, ${String(limit)} bytes` })

export type MediaTypes = "any" | ReadonlyArray<string>

export const readMediaTypes: read.Reader<MediaTypes> = (value, name) => {
  if (value === "any") return value
  if (!Array.isArray(value) || value.length === 0) throw read.wrong(name, '"any" or a list of media types', value)
  return read.list(read.text)(value, name).map(mediaType)
}

/** The error shows the start of the body, which is often a login page, or a complaint in JSON. */
export const expectType = (
  response: ResponseHead,
  next: NextBytes,
  types: MediaTypes
): Effect.Effect<void, HttpError> => {
  const type = mediaType(response.headers["content-type"])
  if (types === "any" || types.includes(type) || response.status === 204) return Effect.void
  const found = type === "" ? "it has no Content-Type" : `its type is ${oneLine(redactorOf(response).text(type), 60)}`
  const start = Effect.orElseSucceed(Effect.timeout(Effect.interruptible(next), "1 second"), () => undefined)
  return Effect.flatMap(start, (bytes = NO_BYTES) =>
    Effect.fail(undecodable(response, `expected ${types[0] ?? ""}, but ${found}`, decodeText(bytes)))
  )
}

/** Decodes a piece of a body as JSON, with the call's codec for it if there is one, and then by the schema. */
export const decodeJson = (
  response: ResponseHead,
  text: string,
  schema?: ResponseSchema
): Effect.Effect<unknown, HttpError> => {
  const codec = jsonCodecOf(valueBehind(response))
  let value: unknown
  try {
    value = codec ? synchronous(codec.decode?.(encodeText(text), { contentType: JSON_TYPE })) : parseJson(text)
  } catch (thrown) {
    return Effect.fail(undecodable(response, oneLine(redactorOf(response).text(messageOf(thrown), 8192), 200), text))
  }
  return schema ? decodeValue(valueBehind(response), schema, value) : Effect.succeed(value)
}

/** Says in which piece of the body a `Decode` failure lies. */
export const located = (response: ResponseHead, place: string, error: HttpError): HttpError =>
  error.reason._tag === "Decode"
    ? failureIn(response, { ...error.reason, description: `${error.reason.description} (${place})` })
    : error

/** Decodes items in order. Those before a bad one are emitted, and then the Stream fails. */
export const decodeEach = <Item, A, E>(
  batches: Stream.Stream<ReadonlyArray<Item>, E>,
  decode: (item: Item) => Effect.Effect<A, E>
): Stream.Stream<A, E> =>
  Stream.flatMap(batches, (items) => {
    const values: Array<A> = []
    const all = Effect.forEach(items, (item) => Effect.map(decode(item), (value) => values.push(value)), {
      discard: true
    })
    const decoded = (): Stream.Stream<A> => Stream.fromChunk(Chunk.unsafeFromArray(values))
    return Stream.unwrap(
      Effect.match(all, { onSuccess: decoded, onFailure: (error) => Stream.concat(decoded(), Stream.fail(error)) })
    )
  })
