/** OpenAPI's ways to write a value in a path, a query, a form, a header or a cookie. */
import { InputError } from "../InputError.js"
import { stringifyLossless } from "../data/losslessJson.js"
import { strictEscape } from "./strictEscape.js"

export interface Style {
  readonly style?:
    "simple" | "label" | "matrix" | "form" | "spaceDelimited" | "pipeDelimited" | "tabDelimited" | "deepObject"
  /** Default: `true` for `form`, else `false`. */
  readonly explode?: boolean
  readonly allowReserved?: boolean
  /** Writes the value as this media type, in place of a style. */
  readonly contentType?: string
}

type Escape = (text: string) => string

const DELIMITERS: Readonly<Record<string, string>> = {
  spaceDelimited: "%20",
  pipeDelimited: "%7C",
  tabDelimited: "%09"
}

export const escapeAll: Escape = (text) => {
  try {
    return strictEscape(text)
  } catch {
    throw new InputError("a parameter is not well-formed Unicode")
  }
}

// "&", "#" and "+" stay escaped, as they would start another parameter, end the query or become a space.
const escapeUnreserved: Escape = (text) =>
  escapeAll(text)
    .replace(/%(?:2[14789ACF]|3[ABDF]|40|5[BD])/g, decodeURIComponent)
    .replace(/%25([\dA-Fa-f]{2})/g, "%$1")

const isNested = (value: unknown): value is object => typeof value === "object" && value !== null
const isPresent = (value: unknown): boolean => value !== undefined && value !== null

/** `JSON.stringify` refuses a `bigint`. */
const jsonOf = (value: unknown): string => {
  try {
    return JSON.stringify(value)
  } catch {
    return stringifyLossless(value, () => undefined)
  }
}

/** The styles say nothing of nested values, which are written as JSON. */
const textOf = (value: unknown): string => (typeof value === "string" ? value : jsonOf(value))

const entriesOf = (value: object): Array<[string, unknown]> =>
  Object.entries(value).filter(([, item]) => isPresent(item))

const asContent = (value: unknown, { contentType }: Style): unknown =>
  contentType === undefined ? value : /[/+]json\b/i.test(contentType) ? jsonOf(value) : textOf(value)

const itemsOf = (value: unknown, explode: boolean, escape: Escape): Array<string> => {
  if (!isNested(value)) return [escape(textOf(value))]
  if (Array.isArray(value)) return value.filter(isPresent).map((item) => escape(textOf(item)))
  const pairs = entriesOf(value).map(([key, item]) => [escape(key), escape(textOf(item))])
  return explode ? pairs.map((pair) => pair.join("=")) : pairs.flat()
}

const deepPairs = (name: string, value: unknown, escape: Escape): Array<string> =>
  isNested(value)
    ? entriesOf(value).flatMap(([key, item]) =>
        deepPairs(`${name}[${Array.isArray(value) && !isNested(item) ? "" : key}]`, item, escape)
      )
    : [`${escapeAll(name)}=${escape(textOf(value))}`]

/** The `name=value` pairs of a query, a form or a cookie, escaped. */
export const writePairs = (name: string, given: unknown, options: Style = {}): Array<string> => {
  if (!isPresent(given)) return []
  const { style = "form", explode = style === "form" } = options
  const escape = options.allowReserved ? escapeUnreserved : escapeAll
  const value = asContent(given, options)
  if (style === "deepObject") return deepPairs(name, value, escape)
  const items = itemsOf(value, explode, escape)
  if (items.length === 0) return []
  if (!explode) return [`${escapeAll(name)}=${items.join(DELIMITERS[style] ?? ",")}`]
  return isNested(value) && !Array.isArray(value) ? items : items.map((item) => `${escapeAll(name)}=${item}`)
}

/** What takes a variable's place in a path, escaped. */
export const writeSegment = (name: string, given: unknown, options: Style = {}): string => {
  const { style = "simple", explode = false } = options
  const value = asContent(given ?? "", options)
  if (style === "matrix") {
    return writePairs(name, value, { explode })
      .map((pair) => `;${pair.replace(/=$/, "")}`)
      .join("")
  }
  const items = itemsOf(value, explode, escapeAll)
  return style === "label" ? `.${items.join(explode ? "." : ",")}` : items.join(DELIMITERS[style] ?? ",")
}

export const writeHeader = (value: unknown, options: Style = {}): string =>
  itemsOf(asContent(value, options), options.explode ?? false, (text) => text).join(",")

/** A field without a style is sent as a form would: a pair for each item of a list, and an object as JSON. */
export const writeField = (name: string, value: unknown, options: Style | undefined): Array<string> =>
  writePairs(name, options === undefined && !Array.isArray(value) && isNested(value) ? textOf(value) : value, options)
