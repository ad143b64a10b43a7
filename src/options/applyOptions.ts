import type * as Context from "effect/Context"
import { InputError } from "../rules/InputError.js"
import { CALL_OPTIONS, isCallOption } from "./callOptions.js"
import { CLIENT_OPTIONS } from "./clientSettings.js"
import * as read from "./read.js"
import type { Level, Place, Setting } from "./Setting.js"
import { ALL_SETTINGS, type Settings } from "./Settings.js"

const definitions: ReadonlyMap<string, Setting<unknown>> = ALL_SETTINGS

// The base URL scopes the headers beside it, and a header outranks a credential beside it.
const FIRST = ["baseUrl", "credentials"]

/** These describe one API, and `Http.withOptions` reaches every client. Some would also make a type untrue. */
const OF_ONE_API = [
  "baseUrl",
  "ok",
  "errors",
  "encoding",
  "codecs",
  "idempotent",
  "idempotencyKey",
  "idempotencyHeader",
  "middleware",
  "attemptMiddleware"
]

/** A call's own query is read with its URL, since it outranks the URL's, unlike a default. */
const isReadElsewhere = (name: string, level: Level): boolean =>
  level === "call" ? name === "query" || isCallOption(name) : level === "client" && CLIENT_OPTIONS.includes(name)

const misplaced = (name: string): InputError => {
  if (isCallOption(name)) return new InputError(`option "${name}" belongs on a call`)
  if (CLIENT_OPTIONS.includes(name)) return new InputError(`option "${name}" belongs on Courier.layer`)
  return read.unknownOption(name, [...definitions.keys(), ...Object.keys(CALL_OPTIONS), ...CLIENT_OPTIONS])
}

/** The settings after one more level of options. Throws an `InputError` that names a wrong option. */
export const applyOptions = (
  outer: Settings,
  input: unknown,
  level: Level,
  context?: Context.Context<never>
): Settings => {
  if (input === undefined) return outer
  const options = read.record(input, "options")
  let names: Array<string> | undefined
  for (const name in options) {
    if (options[name] === undefined || isReadElsewhere(name, level)) continue
    names ??= []
    if (FIRST.includes(name)) names.unshift(name)
    else names.push(name)
  }
  if (names === undefined) return outer

  const draft: Settings & Record<string, unknown> = { ...outer }
  const place: Place = { level, context, draft }
  for (const name of names) {
    const definition = definitions.get(name)
    if (definition === undefined) throw misplaced(name)
    if (level === "withOptions" && OF_ONE_API.includes(name)) {
      throw new InputError(
        `option "${name}" describes one API, so it belongs on with() or a call, not Http.withOptions`
      )
    }
    draft[name] = definition.read(options[name], name, draft[name], place)
  }
  return draft
}
