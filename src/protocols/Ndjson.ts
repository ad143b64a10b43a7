/** Newline-delimited JSON as a Stream of values. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { LineReader } from "../rules/streams/LineReader.js"
import type { CallError } from "../schemas/errors.js"
import type { ResponseHead } from "../schemas/HttpResponse.js"
import * as read from "../options/read.js"
import { cutShort, located, tooLarge } from "./failures.js"
import { bytesOf, expectType, MAX_ITEM_BYTES, type NextBytes, readMediaTypes } from "./streaming/bodies.js"
import { mergeHeaders, type Order, planCall, readSchema } from "./streaming/calls.js"
import { decodeEach, decodeJson, hasSucceeded, tryJson } from "./streaming/decode.js"
import type { StreamOf } from "./streaming/signature.js"

/** What `Ndjson.stream` takes besides a call's options, `schema` and `client`. */
export interface Options {
  /** Default: 16 MiB. */
  readonly maxLineBytes?: number | undefined
  /** The accepted content types. Default: those of NDJSON, JSON Lines, JSON, plain text and plain bytes, or none. */
  readonly mediaTypes?: "any" | ReadonlyArray<string> | undefined
}

// The format has no registered type: Docker and Kubernetes call it JSON, and file servers call it text or bytes.
const USUAL_TYPES = [
  ..."x-ndjson ndjson jsonl x-jsonl jsonlines x-jsonlines json stream+json octet-stream"
    .split(" ")
    .map((subtype) => `application/${subtype}`),
  "binary/octet-stream",
  "text/plain",
  ""
]

const READERS = { schema: readSchema, maxLineBytes: read.count(1), mediaTypes: readMediaTypes }

interface Line {
  readonly text: string
  readonly number: number
}

const linesOf = (
  response: ResponseHead,
  next: NextBytes,
  maxBytes: number
): Stream.Stream<ReadonlyArray<Line>, CallError> => {
  const reader = new LineReader(maxBytes, false)
  const current = (): string => `line ${String(reader.count + 1)}`
  let isOver = false

  const feed = (bytes: Uint8Array): ReadonlyArray<Line> => {
    const lines: Array<Line> = []
    reader.feed(bytes, (text) => text.trim() !== "" && lines.push({ text, number: reader.count }))
    return lines
  }
  const finish = (): Effect.Effect<ReadonlyArray<Line>, CallError> => {
    isOver = true
    return reader.rest.trim() === "" || Option.isSome(tryJson(reader.rest))
      ? Effect.succeed(feed(Uint8Array.of(0x0a)))
      : Effect.fail(cutShort(response, `the stream ended in the middle of ${current()}`))
  }
  const step = Effect.suspend(() =>
    reader.isTooLarge
      ? Effect.fail(tooLarge(response, current(), "maxLineBytes", maxBytes))
      : Effect.flatMap(next, (bytes) => (bytes === undefined ? finish() : Effect.succeed(feed(bytes))))
  )
  return Stream.repeatEffectOption(
    Effect.suspend(() => (isOver ? Effect.fail(Option.none()) : Effect.mapError(step, Option.some)))
  )
}

const values = (
  own: read.Read<typeof READERS>,
  { client, method, url, options }: Order
): Stream.Stream<unknown, CallError> =>
  Stream.unwrapScoped(
    Effect.gen(function* () {
      const headers = mergeHeaders({ accept: "application/x-ndjson, */*;q=0.5" }, options.headers)
      const response = yield* client.stream(method, url, { ...options, headers } as object)
      const next = yield* bytesOf(response)
      yield* expectType(response, next, own.mediaTypes ?? USUAL_TYPES)
      return decodeEach(linesOf(response, next, own.maxLineBytes ?? MAX_ITEM_BYTES), ({ text, number }) => {
        const decoded = decodeJson(response, text, own.schema)
        if (hasSucceeded(decoded)) return decoded
        return Effect.mapError(decoded, (error) => located(response, `line ${String(number)}`, error))
      })
    })
  )

const untyped = (method: string, url: string | URL, options?: unknown): Stream.Stream<unknown, CallError> =>
  Stream.unwrap(planCall(method, url, options, READERS, values))

/**
 * The value of each line, as soon as the line has ended. Blank lines are skipped.
 *
 * @example
 * ```ts
 * const lines = Ndjson.stream("GET", "/logs", { schema: Schema.Struct({ message: Schema.String }) })
 * ```
 */
export const stream = untyped as StreamOf<"values", Options>
