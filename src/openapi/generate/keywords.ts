/** Reads the keywords of schemas that all apply to one value. */
import { FORMATS, regExpOf } from "../../rules/data/stringFormats.js"
import { isList, isObject, listOr } from "../document.js"
import type { Json } from "../Spec.js"
import { comment } from "./code.js"
import { child, get, type Part, type Reader, text } from "./Reader.js"
import type { Checks } from "./Shape.js"

const OF_TYPE = {
  object: ["properties", "additionalProperties", "patternProperties", "required", "minProperties", "maxProperties"],
  array: ["items", "prefixItems", "minItems", "maxItems", "uniqueItems"],
  string: ["minLength", "maxLength", "pattern", "contentMediaType", "contentEncoding"],
  number: ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"]
}

const TYPES = ["object", "array", "string", "number", "integer", "boolean", "null"]
const UNCHECKED = [
  "not",
  "if",
  "dependentRequired",
  "dependentSchemas",
  "dependencies",
  "contains",
  "propertyNames",
  "unevaluatedItems",
  "$dynamicRef",
  "$recursiveRef"
]
const ASSERTIONS = new Set([
  ...Object.values(OF_TYPE).flat(),
  ...UNCHECKED,
  "type",
  "enum",
  "const",
  "format",
  "x-kubernetes-int-or-string",
  "$ref",
  "allOf",
  "oneOf",
  "anyOf",
  "unevaluatedProperties"
])

/** The keywords that restrict a value, as against those that describe it. */
export const assertionsOf = ({ value }: Part, reader: Reader): Array<string> => {
  if (!isObject(value)) return value === false ? ["false"] : []
  if (reader.is30 && typeof value.$ref === "string") return ["$ref"]
  return Object.keys(value).filter((name) => ASSERTIONS.has(name))
}

export const warnOfUnchecked = (part: Part, reader: Reader): void => {
  for (const name of UNCHECKED) {
    const value = get(part, name)
    if (value === undefined || (name === "propertyNames" && JSON.stringify(value) === '{"type":"string"}')) continue
    reader.warn(child(part, name), `"${name}" is not checked, so the type is wider than the schema`)
  }
  const unevaluated = child(part, "unevaluatedProperties")
  if (assertionsOf(unevaluated, reader).length > 0)
    reader.warn(unevaluated, '"unevaluatedProperties" is read as "additionalProperties", so less is refused')
}

export const isNullable = (part: Part): boolean => get(part, "nullable") === true || get(part, "x-nullable") === true

/** The types that every part allows, or `undefined` if none names any. */
export const typesOf = (parts: ReadonlyArray<Part>, reader: Reader): ReadonlyArray<string> | undefined => {
  let allowed: ReadonlyArray<string> | undefined
  for (const part of parts) {
    const given = get(part, "type")
    if (given === undefined) continue
    // YAML reads an unquoted null as a value.
    const own = (isList(given) ? given : [given]).map((name) =>
      name === "file" ? "string" : typeof name === "string" ? name : JSON.stringify(name)
    )
    const strange = own.find((name) => !TYPES.includes(name))
    if (strange !== undefined) {
      reader.warn(child(part, "type"), `${JSON.stringify(strange)} is not a type, so the value is unknown`)
      continue
    }
    if (isNullable(part)) own.push("null")
    if (own.includes("number")) own.push("integer")
    allowed = (allowed ?? TYPES).filter((name) => own.includes(name))
  }
  return allowed
}

/** Authors leave `type` out where the other keywords make it plain. */
export const impliedTypes = (parts: ReadonlyArray<Part>): ReadonlyArray<string> =>
  Object.entries(OF_TYPE)
    .filter(([type, names]) =>
      parts.some(
        (part) =>
          names.some((name) => get(part, name) !== undefined) || (type === "string" && get(part, "format") === "binary")
      )
    )
    .map(([type]) => type)

export const hasType = (value: Json, types: ReadonlyArray<string>): boolean =>
  types.includes(
    value === null ? "null" : Array.isArray(value) ? "array" : Number.isInteger(value) ? "integer" : typeof value
  )

/** The values that every `enum` and `const` allows, or `undefined` if there is none. */
export const valuesOf = (parts: ReadonlyArray<Part>): ReadonlyArray<Json> | undefined => {
  let allowed: ReadonlyArray<Json> | undefined
  for (const part of parts) {
    const only = get(part, "const")
    if (only === undefined && !Array.isArray(get(part, "enum"))) continue
    const own = [...(only === undefined ? listOr(get(part, "enum")) : [only]), ...(isNullable(part) ? [null] : [])]
    const texts = new Set(own.map((value) => JSON.stringify(value)))
    allowed = allowed?.filter((value) => texts.has(JSON.stringify(value))) ?? own
  }
  return allowed
}

export const isIntOrString = (part: Part): boolean =>
  (get(part, "format") === "int-or-string" || get(part, "x-kubernetes-int-or-string") === true) &&
  (get(part, "oneOf") ?? get(part, "anyOf")) === undefined

export const isBinary = (part: Part): boolean =>
  get(part, "format") === "binary" ||
  get(part, "type") === "file" ||
  get(part, "contentEncoding") === "binary" ||
  (get(part, "contentEncoding") === undefined &&
    !/^$|^text\/|[/+](?:json|xml|jwt)$/.test(text(part, "contentMediaType") ?? ""))

export const checksOf = (
  parts: ReadonlyArray<Part>,
  type: keyof typeof OF_TYPE,
  reader: Reader,
  withFormat = true
): Checks =>
  parts.flatMap((part) => {
    const checks: Record<string, Json> = {}
    for (const name of OF_TYPE[type]) {
      const value = get(part, name)
      if (typeof value === "number" && /^(?:min|max|exclusive|multipleOf)/.test(name)) {
        // OpenAPI 3.0 says with a flag that a bound is exclusive.
        const exclusive = name === "minimum" ? "exclusiveMinimum" : name === "maximum" ? "exclusiveMaximum" : ""
        const isIdle = value === 0 && /^(?:min[LIP]|multipleOf)/.test(name)
        if (!isIdle) checks[get(part, exclusive) === true ? exclusive : name] = value
      } else if (name === "uniqueItems" && value === true) checks[name] = value
      else if (name === "pattern" && typeof value === "string") {
        if (regExpOf(value)) checks[name] = value
        else reader.warn(child(part, name), "the pattern is not a JavaScript regular expression, so it is not checked")
      }
    }
    const format = withFormat ? (text(part, "format") ?? "") : ""
    if (type === "string" && FORMATS.has(format)) checks.format = format
    if (type === "number" && format === "int32" && get(part, "type") !== "number") {
      checks.minimum ??= -(2 ** 31)
      checks.maximum ??= 2 ** 31 - 1
    }
    return Object.keys(checks).length === 0 ? [] : [checks]
  })

/** The doc comment of a schema, a parameter or a field. */
export const commentOf = (parts: ReadonlyArray<Part>): string => {
  const first = (name: string): Json | undefined =>
    parts.map((part) => get(part, name)).find((value) => value !== undefined)
  const [description, fallback] = [first("description") ?? first("title"), first("default")]
  return comment(
    [
      typeof description === "string" ? description : undefined,
      fallback === undefined ? undefined : `Default: \`${JSON.stringify(fallback)}\`.`
    ],
    first("deprecated") === true ? ["@deprecated"] : []
  )
}
