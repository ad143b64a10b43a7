/**
 * Reads an OpenAPI Overlay, version 1.0 or 1.1. A target is RFC 9535 JSONPath, which runs no code. `copy` is an
 * `update` with the one value that its JSONPath matches. An overlay can mend a `$ref`, but does not reach into other
 * files, and `extends` is ignored.
 */
import type { JSONPathEnvironment, JSONPathQuery } from "json-p3"
import { lazyModule } from "../../net/loading/lazyModule.js"
import { kindOf, messageOf } from "../../rules/InputError.js"
import { below, isList, isObject } from "../document.js"
import { MAX_DEPTH } from "./limits.js"
import { faultAt, type Located } from "./Resolver.js"
import { quoted, specError } from "./SpecError.js"
import type { SpecFile } from "./SpecFile.js"

export interface Selector {
  readonly at: Located
  readonly text: string
  readonly query: JSONPathQuery
}

export type Action = {
  readonly target: Selector
  /** 1.0 does not say what happens when a list meets an object or a text, and its tools replace. 1.1 refuses. */
  readonly replacesOtherKinds: boolean
} & ({ readonly remove: true } | { readonly update: Located } | { readonly copy: Selector })

export const jsonPath = lazyModule("json-p3", 2, async () => {
  const { JSONPathEnvironment } = await import("json-p3")
  return new JSONPathEnvironment({ maxRecursionDepth: MAX_DEPTH + 2 })
})

const FIELDS = new Set(["target", "description", "update", "copy", "remove"])

const selectorOf = (at: Located, paths: JSONPathEnvironment): Selector => {
  const text = at.value
  if (typeof text !== "string") throw faultAt(at, `expected a JSONPath, but found ${kindOf(text)}`)
  try {
    return { at, text, query: paths.compile(text.trim()) }
  } catch (error) {
    const hint = /\.[/\d$]|\.\w+-/.test(text) ? "; write a name with characters other than letters as ['/name']" : ""
    throw faultAt(at, `${quoted(text)} is not JSONPath by RFC 9535: ${messageOf(error)}${hint}`)
  }
}

const actionOf = (at: Located, replacesOtherKinds: boolean, paths: JSONPathEnvironment): Action => {
  const { value } = at
  if (!isObject(value)) throw faultAt(at, `expected an action, but found ${kindOf(value)}`)
  const field = (key: string): Located => ({ ...at, pointer: below(at.pointer, key), value: value[key] ?? null })
  const unknown = Object.keys(value).find((key) => !FIELDS.has(key) && !key.startsWith("x-"))
  if (unknown !== undefined) throw faultAt(field(unknown), `an action has no field ${quoted(unknown)}`)
  if (value.target === undefined) throw faultAt(at, 'an action needs a "target"')
  if (typeof (value.remove ?? false) !== "boolean") throw faultAt(field("remove"), "expected true or false")

  const common = { target: selectorOf(field("target"), paths), replacesOtherKinds }
  if (value.remove === true) return { ...common, remove: true }
  if ((value.update === undefined) === (value.copy === undefined))
    throw faultAt(at, 'an action needs one of "update", "copy" and "remove: true"')
  return value.copy === undefined
    ? { ...common, update: field("update") }
    : { ...common, copy: selectorOf(field("copy"), paths) }
}

/** Throws a `SpecError`. */
export const actionsOf = (file: SpecFile, paths: JSONPathEnvironment): ReadonlyArray<Action> => {
  const { root } = file
  if (!isObject(root) || root.overlay === undefined)
    throw specError(file.placeOf("#"), 'not an overlay: there is no "overlay" version at its top')
  const version = typeof root.overlay === "string" ? root.overlay : JSON.stringify(root.overlay)
  if (!/^1(\.[01](\.\d+)?)?$/.test(version))
    throw faultAt(
      { file, pointer: "#/overlay" },
      `version ${quoted(version)} is not supported: only Overlay 1.0 and 1.1`
    )
  if (!isList(root.actions)) throw faultAt({ file, pointer: "#/actions" }, 'an overlay needs a list of "actions"')
  return root.actions.map((value, index) =>
    actionOf({ file, pointer: below("#/actions", index), value }, !version.startsWith("1.1"), paths)
  )
}
