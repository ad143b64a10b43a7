import { InputError } from "../rules/InputError.js"
import { isResponseSchema, type ResponseSchema } from "../runtime/schema/AnySchema.js"
import type { CallOptions, ResultOptions } from "../schemas/Client.js"
import type { Options, Progress } from "../schemas/Options.js"
import * as read from "./read.js"

/** A call's options, before they are checked. */
export type RawOptions = Readonly<Record<string, unknown>>

/** Checked where the request's URL or body is built from it. */
const later: read.Reader<unknown> = (value) => value

const schema: read.Reader<ResponseSchema> = (value, name) => {
  if (!isResponseSchema(value)) throw read.wrong(name, "a Schema", value)
  return value
}

/** The options that only a call takes. The compiler asks for an entry for each. */
export const CALL_OPTIONS = {
  path: later,
  json: later,
  form: later,
  multipart: later,
  body: later,
  schema,
  response: read.boolean,
  name: read.text,
  onProgress: read.callback<(progress: Progress) => unknown>()
} satisfies Record<Exclude<keyof CallOptions, keyof Options> | keyof ResultOptions<never, never> | "path", unknown>

export type CallOnly = read.Read<typeof CALL_OPTIONS>

export const isCallOption = (name: string): name is keyof CallOnly => Object.hasOwn(CALL_OPTIONS, name)

/** Throws an `InputError` that names a wrong option. */
export const readCallOptions = (options: RawOptions, isStream: boolean): CallOnly => {
  if (isStream && (options.schema ?? options.response) !== undefined) {
    const name = options.schema === undefined ? "response" : "schema"
    throw new InputError(`option "${name}" needs the whole body, so it cannot be used with a stream`)
  }
  const checked: Record<string, unknown> = {}
  for (const name in options) {
    if (isCallOption(name) && options[name] !== undefined) checked[name] = CALL_OPTIONS[name](options[name], name)
  }
  return checked
}
