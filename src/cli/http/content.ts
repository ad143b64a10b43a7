import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Body } from "../../entries/index.js"
import { type Failure, usageError } from "../frame/exit.js"
import { warn } from "../frame/output.js"
import { dataOf, exact, joinedData } from "./data.js"
import { takeInput } from "./files.js"
import type { BodyFlags } from "./flags.js"
import { headersOf, type HeaderValues, keyOf, valueOf } from "./headers.js"
import type { MessageFlags } from "./message.js"
import { lengthOf, type Segment, segmentOf, streamOf } from "./segments.js"

/** A request but for its URL. */
export interface Content {
  /** The method that goes with such a body. */
  readonly method: string
  readonly headers: HeaderValues
  readonly body: Body | undefined
  /** Of the body. That of standard input is not known, and it can be sent only once. */
  readonly size: number | undefined
}

const FORM = { "content-type": "application/x-www-form-urlencoded" }
const JSON_HEADERS = { "content-type": "application/json", accept: "application/json" }

/** One file alone is streamed, whatever its size. */
const dataBody = (flags: BodyFlags): Effect.Effect<Segment, Failure> => {
  const file = dataOf(flags).length === 1 ? /^@(.*)/s.exec(flags.dataBinary[0]?.text ?? "")?.[1] : undefined
  return file === undefined ? joinedData(flags) : segmentOf(file)
}

/** Reads the files that the flags name, so it can fail on them. */
export const readContent = (flags: MessageFlags, upload?: string): Effect.Effect<Content, Failure> =>
  Effect.gen(function* () {
    const { jsonBody = [] } = flags
    const [data, fields] = [dataOf(flags), [...flags.form, ...flags.formString]]
    const kinds = [
      data.length > 0 && !flags.get && "--data",
      jsonBody.length > 0 && "--json",
      fields.length > 0 && "--form",
      upload !== undefined && "--upload-file"
    ].filter(Boolean)
    if (kinds.length > 1) return yield* usageError(`a request has one body, but got ${kinds.join(" and ")}`)
    if (!flags.silent && [...data, ...fields].some(({ text }) => text.includes("\ufffd")))
      yield* warn("the body holds U+FFFD; if that stands for bytes that are not UTF-8, give them as @FILE")

    const headers = yield* headersOf(flags)
    const byDefault = (defaults: HeaderValues): void => {
      for (const [name, value] of Object.entries(defaults)) if (!keyOf(headers, name)) headers[name] = value
    }
    // The transport writes this header itself, for a body whose length it is not told.
    const coding = valueOf(headers, "transfer-encoding")?.toLowerCase()
    if (coding !== undefined && coding !== "chunked") return yield* usageError("Transfer-Encoding can only be chunked")
    Reflect.deleteProperty(headers, keyOf(headers, "transfer-encoding") ?? "")

    const contentOf = (
      method: string,
      segments: ReadonlyArray<Segment>,
      defaults: HeaderValues
    ): Effect.Effect<Content, Failure> => {
      const size = lengthOf(segments)
      if (Number(valueOf(headers, "content-length") ?? size) !== size)
        return Effect.fail(usageError(`the Content-Length header does not match the body, of ${String(size)} bytes`))
      byDefault(defaults)
      if (coding === undefined && segments.every((each) => each instanceof Uint8Array))
        return Effect.succeed({ method, headers, size, body: Buffer.concat(segments) })
      if (coding === undefined) headers[keyOf(headers, "content-length") ?? "content-length"] = String(size)
      return Effect.succeed({ method, headers, size, body: streamOf(segments) })
    }

    if (kinds.length === 0) return { method: "GET", headers, body: undefined, size: 0 }
    if (jsonBody.length > 0) return yield* contentOf("POST", yield* Effect.forEach(jsonBody, exact), JSON_HEADERS)
    if (fields.length > 0) {
      const { multipartOf } = yield* Effect.promise(() => import("./multipart.js"))
      const { type, segments } = yield* multipartOf(flags, valueOf(headers, "content-type"))
      headers[keyOf(headers, "content-type") ?? "content-type"] = type
      return yield* contentOf("POST", segments, {})
    }
    if (upload === undefined) return yield* contentOf("POST", [yield* dataBody(flags)], FORM)
    byDefault({ "content-type": undefined })
    if (upload !== "-") return yield* contentOf("PUT", [yield* segmentOf(upload)], {})
    return {
      method: "PUT",
      headers,
      size: undefined,
      body: Stream.fromAsyncIterable(yield* takeInput, (error) => error)
    }
  })
