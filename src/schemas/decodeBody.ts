import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type * as ParseResult from "effect/ParseResult"
import { messageOf } from "../rules/InputError.js"
import { parseJson } from "../rules/json.js"
import { decodeText, isJsonType, mediaType, oneLine } from "../rules/text.js"
import { type AnySchema, decoderOf } from "./AnySchema.js"
import { HttpError, UNCHECKED } from "./errors.js"
import { describeIssue, type Mismatch } from "./parseIssue.js"
import type { ResponseValue } from "./ResponseValue.js"

const TOO_DEEP: Mismatch = { path: [], description: "it is nested too deep for its schema", excerpt: "" }

const fail = (response: ResponseValue, mismatch: Mismatch): Effect.Effect<never, HttpError> =>
  Effect.fail(
    new HttpError(
      { ...response.callFields, transient: false, status: response.status, reason: { _tag: "Decode", ...mismatch } },
      UNCHECKED
    )
  )

const textOf = (response: ResponseValue): string => decodeText(response.bytes, response.headers["content-type"])

export const readJson = (response: ResponseValue): Effect.Effect<unknown, HttpError> => {
  let text = ""
  try {
    return Effect.succeed(parseJson((text = textOf(response))))
  } catch (error) {
    const type = oneLine(mediaType(response.headers["content-type"]), 60)
    const description = messageOf(error) + (type === "" || isJsonType(type) ? "" : ` (its type is ${type})`)
    return fail(response, { path: [], description, excerpt: oneLine(response.redactor.text(text.slice(0, 8192)), 200) })
  }
}

/** Decodes a value that was read from the response. */
export const decodeValue = (
  response: ResponseValue,
  schema: AnySchema,
  value: unknown
): Effect.Effect<unknown, HttpError> => {
  const mismatch = (issue: ParseResult.ParseIssue): Effect.Effect<never, HttpError> =>
    unlessTooDeep(response, () => fail(response, describeIssue(issue, response.redactor, true)))
  return unlessTooDeep(response, () => {
    const decoded = decoderOf(schema)(value)
    return Either.isEither(decoded) && Either.isRight(decoded)
      ? Effect.succeed(decoded.right)
      : Effect.catchAll(decoded, mismatch)
  })
}

const unlessTooDeep = <A>(
  response: ResponseValue,
  run: () => Effect.Effect<A, HttpError>
): Effect.Effect<A, HttpError> => {
  try {
    return run()
  } catch (error) {
    // A schema's transformation can throw on what the server sent, which must not be a defect.
    if (error instanceof RangeError && /call stack/i.test(error.message)) return fail(response, TOO_DEEP)
    const description = `its schema threw: ${oneLine(response.redactor.text(messageOf(error)), 200)}`
    return fail(response, { path: [], description, excerpt: "" })
  }
}

/**
 * An empty body is `undefined`, so `Schema.Void` fits a 204. Any other is JSON, whatever its type claims; a body that
 * is not declared as JSON may also be the text that the schema wants.
 */
export const decodeBody = (response: ResponseValue, schema: AnySchema): Effect.Effect<unknown, HttpError> => {
  const asJson =
    response.bytes.length === 0
      ? Effect.orElse(decodeValue(response, schema, undefined), () => readJson(response))
      : Effect.flatMap(readJson(response), (value) => decodeValue(response, schema, value))
  if (isJsonType(mediaType(response.headers["content-type"]))) return asJson
  return Effect.catchAll(asJson, (error) =>
    Effect.orElseFail(decodeValue(response, schema, textOf(response)), () => error)
  )
}
