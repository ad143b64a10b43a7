import * as Channel from "effect/Channel"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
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

/** A body that `maxBodyBytes` has truncated fails at its end, as its last item may be a part that looks whole. */
export const bytesOf = (response: StreamedResponse): Effect.Effect<NextBytes, never, Scope.Scope> =>
  Effect.map(Stream.toPull(response.body), (pull) => {
    let size = 0
    return Effect.matchEffect(pull, {
      onSuccess: (chunks) => {
        const bytes = concatBytes(Chunk.toReadonlyArray(chunks))
        size += bytes.length
        return Effect.succeed(bytes)
      },
      onFailure: (end): NextBytes => {
        if (Option.isSome(end)) return Effect.fail(end.value)
        if (valueBehind(response).truncated) return Effect.fail(tooLarge(response, "the stream", "maxBodyBytes", size))
        return Effect.succeed(undefined)
      }
    })
  })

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

/** Whether an effect is already a success. Most decoding is, and a fiber would make kilobytes of garbage to run it. */
export const hasSucceeded = <A, E>(effect: Effect.Effect<A, E>): effect is Exit.Success<A, E> =>
  Exit.isExit(effect) && Exit.isSuccess(effect)

/** Decodes into `values`, from the first item that has none there. */
const decodeInto = <Item, A, E>(
  values: Array<A>,
  items: ReadonlyArray<Item>,
  decode: (item: Item) => Effect.Effect<A, E>
): Effect.Effect<void, E> => {
  while (values.length < items.length) {
    const outcome = decode(items[values.length] as Item)
    if (!hasSucceeded(outcome)) {
      return Effect.flatMap(outcome, (value) => {
        values.push(value)
        return decodeInto(values, items, decode)
      })
    }
    values.push(outcome.value)
  }
  return Effect.void
}

/**
 * Decodes items in order. Those before a bad one are emitted, and then the Stream fails. It is a Channel because under
 * `Stream.flatMap` every batch survives into V8's old generation, which then grows by tens of megabytes.
 */
export const decodeEach = <Item, A, E>(
  batches: Stream.Stream<ReadonlyArray<Item>, E>,
  decode: (item: Item) => Effect.Effect<A, E>
): Stream.Stream<A, E> => {
  type Batches = Chunk.Chunk<ReadonlyArray<Item>>
  const loop: Channel.Channel<Chunk.Chunk<A>, Batches, E, E, unknown> = Channel.readWithCause({
    onInput: (input: Batches) => {
      const values: Array<A> = []
      const decoding = Effect.suspend(() => decodeInto(values, Chunk.toReadonlyArray(input).flat(), decode))
      return Channel.flatMap(Channel.fromEffect(Effect.either(decoding)), (outcome) =>
        Channel.zipRight(
          Channel.write(Chunk.unsafeFromArray(values)),
          outcome._tag === "Left" ? Channel.fail(outcome.left) : loop
        )
      )
    },
    onFailure: Channel.failCause,
    onDone: () => Channel.void
  })
  return Stream.fromChannel(Channel.pipeTo(Stream.toChannel(batches), loop))
}
