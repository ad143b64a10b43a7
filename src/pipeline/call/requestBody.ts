import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { wholeNumber } from "../../rules/http/headers.js"
import { InputError, kindOf, messageOf } from "../../rules/InputError.js"
import { formatPath } from "../../rules/data/json.js"
import { encodeForm } from "../../rules/url/params.js"
import { encodeText } from "../../rules/data/text.js"
import { type ByteStream, EMPTY_BODY, EncodedBody, FileBody, type RequestBody } from "../../schemas/Body.js"
import { describeIssue } from "../../decoding/parseIssue.js"
import { type Secrets, toParams } from "../../options/values.js"
import { stringify } from "../../options/stringify.js"
import { callOf } from "../../schemas/HttpRequest.js"
import type { RawOptions } from "../../options/callOptions.js"
import type { Call } from "../state/Call.js"
import { causedBy, invalid, refusingBadInput } from "../failures.js"
import type { Platform } from "../state/Services.js"
import { type CallRequest, type Outcome } from "../state/RequestState.js"
import { guard } from "../waiting/guard.js"
import { encodeByCodec } from "./encodeBody.js"

export interface TypedBody {
  readonly body: RequestBody
  readonly contentType: string | undefined
}

const NO_BODY: TypedBody = { body: EMPTY_BODY, contentType: undefined }
const BINARY = "application/octet-stream"
const BODY_OPTIONS = ["json", "form", "body"] as const

const ofBytes = (bytes: Uint8Array, contentType: string): TypedBody => ({ body: { _tag: "Bytes", bytes }, contentType })

const ofStream = (open: () => ByteStream, size: number | undefined, replayable: boolean, type = BINARY): TypedBody => ({
  body: { _tag: "Stream", open, size, replayable },
  contentType: type
})

const secretsOfBody = (call: Call): Secrets => ({
  add(secret) {
    call.hasSecretBody = true
    call.redactor.add(secret)
  }
})

const ofValue = (value: unknown, request: CallRequest, contentType?: string): TypedBody => {
  const encoded = encodeByCodec(request, value, contentType)
  if (encoded) return ofBytes(encoded.bytes, encoded.contentType)
  let text: string | undefined
  try {
    text = stringify(value, secretsOfBody(callOf(request)))
  } catch (thrown) {
    throw new InputError(`option "json" cannot be written as JSON: ${messageOf(thrown)}`, { cause: thrown })
  }
  if (text === undefined) throw new InputError(`option "json" is ${kindOf(value)}, which cannot be written as JSON`)
  return ofBytes(encodeText(text), contentType ?? "application/json")
}

const ofForm = (value: unknown, call: Call): TypedBody => {
  const text = encodeForm(toParams(value, "form", secretsOfBody(call)), call.settings.encoding)
  return ofBytes(encodeText(text), "application/x-www-form-urlencoded")
}

const isStream = (value: unknown): value is ByteStream =>
  typeof value === "object" && value !== null && Stream.StreamTypeId in value

// As JSON or a form, these would silently lose their content.
const isRaw = (value: unknown): boolean =>
  value instanceof FileBody ||
  value instanceof Blob ||
  value instanceof ArrayBuffer ||
  ArrayBuffer.isView(value) ||
  (isStream(value) && !Effect.isEffect(value))

const ofBody = (value: unknown): TypedBody => {
  if (typeof value === "string") return ofBytes(encodeText(value), "text/plain; charset=utf-8")
  if (value instanceof ArrayBuffer) return ofBytes(new Uint8Array(value), BINARY)
  if (ArrayBuffer.isView(value))
    return ofBytes(new Uint8Array(value.buffer, value.byteOffset, value.byteLength), BINARY)
  if (value instanceof Blob) {
    const open = (): ByteStream => Stream.fromReadableStream({ evaluate: () => value.stream(), onError: (e) => e })
    return ofStream(open, value.size, true, value.type || BINARY)
  }
  if (isStream(value)) return ofStream(() => value, undefined, false)
  if (typeof value === "function") return ofStream(value as () => ByteStream, undefined, true)
  throw new InputError(
    `option "body" must be text, bytes, a Blob, a file or a Stream; for ${kindOf(value)}, use "json"`
  )
}

/** Reads the body from a call's options and goes on with it. Only an encoded value or a file takes an effect. */
export const withBody = (
  request: CallRequest,
  options: RawOptions,
  platform: Platform,
  next: (body: TypedBody) => Outcome
): Outcome => {
  if (options.json === undefined && options.form === undefined && options.body === undefined) return next(NO_BODY)
  const call = callOf(request)
  const given = BODY_OPTIONS.filter((name) => options[name] !== undefined)
  const [name = "body"] = given
  if (given.length > 1) throw new InputError(`a call has one body, but it was given "${given.join('" and "')}"`)
  if (request.method === "HEAD") throw new InputError(`a HEAD request cannot have "${name}"`)
  const value = options[name]

  if (value instanceof EncodedBody) {
    value.eachSecret((secret) => secretsOfBody(call).add(secret))
    const encoded = Effect.catchAll(
      Effect.suspend(() => value.encode()),
      (issue) =>
        Effect.flatMap(describeIssue(issue, call.redactor, false), ({ path, description, cause }) => {
          const place = path.length === 0 ? "" : ` at ${formatPath(path)}`
          return Effect.fail(
            causedBy(request, cause, invalid(request, `the body does not match its schema${place}: ${description}`))
          )
        })
    )
    return Effect.flatMap(guard(request, "the body's schema", encoded), (plain) =>
      refusingBadInput(request, () =>
        next(name === "form" ? ofForm(plain, call) : ofValue(plain, request, value.contentType))
      )
    )
  }
  if (name !== "body" && isRaw(value))
    throw new InputError(`bytes, a Blob, a file or a Stream go in "body", not "${name}"`)
  if (name !== "form" && value instanceof URLSearchParams)
    throw new InputError(`URLSearchParams go in "form", not "${name}"`)
  if (value instanceof FileBody) {
    const opened = Effect.tryPromise({
      try: () => call.localWork(platform).openFile(value.path, value.options),
      catch: (thrown) =>
        causedBy(request, thrown, invalid(request, `the body's file cannot be read: ${messageOf(thrown)}`))
    })
    return Effect.flatMap(guard(request, "the body's file", opened), ({ open, size }) =>
      refusingBadInput(request, () => next(ofStream(open, size, true, value.options.contentType)))
    )
  }
  return next(name === "json" ? ofValue(value, request) : name === "form" ? ofForm(value, call) : ofBody(value))
}

/** The transport writes `Content-Length`. One that the caller gives states a stream's size, or must be right. */
export const takeContentLength = (request: CallRequest): void => {
  if (request.headers["content-length"] === undefined) return
  const { "content-length": stated, ...headers } = request.headers
  const { body } = request
  const size = wholeNumber(stated)
  const actual = body._tag === "Empty" ? 0 : body._tag === "Bytes" ? body.bytes.length : (body.size ?? size)
  if (size === undefined || size !== actual) throw new InputError(`header "content-length" does not match the body`)
  request.headers = headers
  if (body._tag === "Stream") request.body = { ...body, size }
}
