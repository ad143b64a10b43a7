/** The items of a JSON array as a Stream, however long the array is. */
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Schedule from "effect/Schedule"
import * as Stream from "effect/Stream"
import { decodeText } from "../rules/data/text.js"
import type { ResponseSchema } from "../runtime/schema/AnySchema.js"
import type { CallError, HttpError } from "../schemas/errors.js"
import type { ResponseHead } from "../schemas/HttpResponse.js"
import * as read from "../options/read.js"
import { lazyModule } from "../net/loading/lazyModule.js"
import { cutShort, located, tooLarge, undecodable } from "./failures.js"
import { Fault, ItemReader, type Path } from "./jsonArray/ItemReader.js"
import { resumingBytesOf } from "./jsonArray/resuming.js"
import { MAX_ITEM_BYTES, type NextBytes } from "./streaming/bodies.js"
import { acceptingJson, type Order, planCall, readSchema } from "./streaming/calls.js"
import { decodeInto, decodeJson, hasSucceeded } from "./streaming/decode.js"
import { readRepeats } from "./streaming/Pacer.js"
import type { StreamOf } from "./streaming/signature.js"

/** What `JsonArray.stream` takes besides a call's options, `schema` and `client`. */
export interface Options {
  /** The key that holds the array, or the keys and indexes that lead to it. Default: the body is the array. */
  readonly at?: string | ReadonlyArray<string | number> | undefined
  /** The limit on one item, and on one string outside the array. Default: 16 MiB. */
  readonly maxItemBytes?: number | undefined
  /** Whether a GET resumes after a broken connection, if its body has a strong `ETag` or date. Default: on. */
  readonly resume?: boolean | Schedule.Schedule<unknown, CallError> | undefined
}

const readPath: read.Reader<Path> = (value, name) => {
  const path: unknown = typeof value === "string" ? [value] : value
  const isKey = (key: unknown): boolean => typeof key === "string" || (Number.isInteger(key) && (key as number) >= 0)
  if (!Array.isArray(path) || !path.every(isKey)) throw read.wrong(name, "a key, or a list of keys and indexes", value)
  return path as Path
}

const READERS = { schema: readSchema, at: readPath, maxItemBytes: read.count(1), resume: readRepeats }

const library = lazyModule("@streamparser/json", 8, () => import("@streamparser/json"))

/** Enough for an error to mask a secret that straddles the end of its excerpt. */
const START_BYTES = 8192

const itemsOf = (
  response: ResponseHead,
  next: NextBytes,
  reader: ItemReader,
  maxBytes: number,
  schema: ResponseSchema | undefined
): Stream.Stream<unknown, CallError> => {
  let start = ""
  let count = 0
  let ending: Option.Option<HttpError> | undefined

  const failureOf = ({ kind, message }: Fault): HttpError => {
    if (kind === "Cut") return cutShort(response, `the stream ended in the middle of ${message}`)
    return kind === "TooLarge"
      ? tooLarge(response, message, "maxItemBytes", maxBytes)
      : undecodable(response, message, start)
  }
  const feed = (bytes: Uint8Array | undefined): ReadonlyArray<string> => {
    try {
      if (bytes === undefined) {
        reader.end()
        ending = Option.none()
      } else {
        if (start.length < START_BYTES) start += decodeText(bytes.subarray(0, START_BYTES))
        reader.feed(bytes)
      }
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown
      ending = Option.some(failureOf(thrown))
    }
    return reader.take()
  }
  const decode = (text: string): Effect.Effect<unknown, HttpError> => {
    const index = count++
    const decoded = decodeJson(response, text, schema)
    if (hasSucceeded(decoded)) return decoded
    return Effect.mapError(decoded, (error) => located(response, `item ${String(index)}`, error))
  }
  // No closure holds a batch, and none goes through `decodeEach`: either can keep it alive into V8's old generation.
  const batch: Array<unknown> = []
  const decodeBatch = (bytes: Uint8Array | undefined): Effect.Effect<unknown> =>
    Effect.catchAll(decodeInto(batch, feed(bytes), decode), (error) => Effect.succeed((ending = Option.some(error))))
  const step = Effect.map(Effect.flatMap(Effect.mapError(next, Option.some), decodeBatch), () =>
    Chunk.unsafeFromArray(batch.splice(0))
  )
  return Stream.repeatEffectChunkOption(Effect.suspend(() => (ending ? Effect.fail(ending) : step)))
}

const values = (own: read.Read<typeof READERS>, order: Order): Stream.Stream<unknown, CallError> =>
  Stream.unwrapScoped(
    Effect.gen(function* () {
      const { at = [], maxItemBytes = MAX_ITEM_BYTES, resume = true, schema } = own
      const options = acceptingJson(order.options)
      const response = yield* order.client.stream(order.method, order.url, options as object)
      if (response.status === 204) return Stream.empty
      const next = yield* resumingBytesOf(response, { ...order, options }, resume)
      const reader = new ItemReader(yield* Effect.promise(library), at, maxItemBytes)
      return itemsOf(response, next, reader, maxItemBytes, schema)
    })
  )

const untyped = (method: string, url: string | URL, options?: unknown): Stream.Stream<unknown, CallError> =>
  Stream.unwrap(planCall(method, url, options, READERS, values))

/**
 * Each item of the array, as soon as it arrives. The Stream ends normally only if the whole document is valid.
 *
 * @example
 * ```ts
 * const rows = JsonArray.stream("GET", "/export", { at: "rows", schema: Schema.Struct({ id: Schema.Number }) })
 * ```
 */
export const stream = untyped as StreamOf<"values", Options>
