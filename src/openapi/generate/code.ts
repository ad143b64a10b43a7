/** Pieces of TypeScript. All text from a spec passes through `literal`, `key` or `comment`. */
import { isList, isObject } from "../document.js"
import type { Json } from "../Spec.js"

/** A model's type and Schema. */
export interface Declaration {
  readonly name: string
  readonly code: string
}

const WIDTH = 80

// Controls, line separators and the marks that reorder text on screen.
const INVISIBLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202A-\u202E\u2066-\u2069\uFEFF]/gu

const escaped = (mark: string): string => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`

export const indent = (code: string): string => code.replace(/^(?=.)/gm, "  ")

const fits = (items: ReadonlyArray<string>, more: number): boolean =>
  items.reduce((sum, item) => sum + (item.includes("\n") ? Infinity : item.length + 2), more) <= WIDTH

export const list = (open: string, items: ReadonlyArray<string>, close: string): string =>
  fits(items, open.length) ? open + items.join(", ") + close : `${open}\n${indent(items.join(",\n"))}\n${close}`

export const call = (name: string, ...items: ReadonlyArray<string>): string => {
  const last = items.at(-1) ?? ""
  const hugs = /^[{[]\n/.test(last) && fits(items.slice(0, -1), name.length)
  return hugs ? `${name}(${items.join(", ")})` : list(`${name}(`, items, ")")
}

export const object = (fields: ReadonlyArray<string>, separator = ","): string => {
  if (fields.length === 0) return "{}"
  if (fits(fields, 2)) return `{ ${fields.join(`${separator} `)} }`
  return `{\n${indent(fields.join(separator === "," ? ",\n" : "\n"))}\n}`
}

export const block = (members: ReadonlyArray<string>): string =>
  members.length === 0 ? "{}" : `{\n${indent(members.join("\n"))}\n}`

export const union = (types: ReadonlyArray<string>): string => {
  const distinct = [...new Set(types)]
  if (distinct.length < 2) return distinct[0] ?? "never"
  if (fits(distinct, 0)) return distinct.join(" | ")
  return distinct.map((type) => `\n  | ${indent(indent(type)).trimStart()}`).join("")
}

/** `start` and a type, which may begin on the next line. */
export const before = (start: string, type: string): string =>
  type.startsWith("\n") ? start + type : `${start} ${type}`

export const generic = (name: string, ...types: ReadonlyArray<string>): string =>
  list(
    `${name}<`,
    types.map((type) => (type.startsWith("\n") ? type.replaceAll("\n  ", "\n").slice(1) : type)),
    ">"
  )

export const key = (name: string): string =>
  name === "__proto__" ? '["__proto__"]' : /^(?:[A-Za-z_$][\w$]*|[1-9]\d\d)$/.test(name) ? name : literal(name)

export const literal = (value: Json): string => {
  if (typeof value === "string") return JSON.stringify(value).replace(INVISIBLE, escaped)
  if (isObject(value)) return object(Object.entries(value).map(([name, item]) => `${key(name)}: ${literal(item)}`))
  return isList(value) ? list("[", value.map(literal), "]") : String(value)
}

const wrap = (line: string): Array<string> =>
  line.length <= 110 ? [line] : (line.match(/\S.{0,109}(?=\s|$)|\S+/g) ?? [])

/** A doc comment and its line break. An `@` that starts a word is escaped, as tools obey such tags. */
export const comment = (paragraphs: ReadonlyArray<string | undefined>, tags: ReadonlyArray<string> = []): string => {
  const prose = [...new Set(paragraphs.map((each) => each?.trim()).filter(Boolean))]
    .join("\n\n")
    .replace(/(?<!\w)@/g, "\\@")
  if (prose === "" && tags.length === 0) return ""
  const lines = [...(prose === "" ? [] : prose.split(/\r\n?|\n/)), ...tags]
    .map((line) => line.replaceAll("\t", "  ").replace(INVISIBLE, escaped).replaceAll("*/", "*\\/").trimEnd())
    .flatMap(wrap)
  return lines.length === 1
    ? `/** ${lines.join("")} */\n`
    : `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join("\n")}\n */\n`
}

// Comments, strings, members and keys are matched so as to be passed over.
const TOKEN = /\/\*[^]*?\*\/|"[^"\\]*(?:\\.[^"\\]*)*"|(?<!\.)\.[\p{ID_Continue}$]+|([\p{ID_Continue}$]+)(\??:)?/gu

/** The identifiers that generated code refers to. */
export const namesIn = (code: string): Set<string> => {
  const names = new Set<string>()
  for (const [, name, asKey] of code.matchAll(TOKEN)) if (name !== undefined && asKey === undefined) names.add(name)
  return names
}
