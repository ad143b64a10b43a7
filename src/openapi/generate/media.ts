import { isJsonType, mediaType } from "../../rules/data/text.js"
import { isBinary, typesOf } from "./keywords.js"
import { child, entries, get, type Part } from "./Reader.js"
import type { Shapes } from "./Shapes.js"

export interface Media {
  readonly kind: "json" | "form" | "multipart" | "events" | "text" | "bytes"
  readonly type: string
  readonly part: Part
  readonly schema: Part
  /** Whether its schema describes more than text or bytes. */
  readonly isStructured: boolean
  /** Whether it is a series of JSON values, one to a line. */
  readonly isLines: boolean
}

const JSON_LINES = /^application\/(?:x-)?(?:nd-?json|jsonl|json-?lines)$/

const kindOf = (type: string, isStructured: boolean, isFile: boolean): Media["kind"] => {
  if (type === "text/event-stream") return "events"
  if (type === "application/x-www-form-urlencoded") return "form"
  if (type === "multipart/form-data" || (type.startsWith("multipart/") && isStructured)) return "multipart"
  if (isFile) return "bytes"
  if (isJsonType(type) || (/^(?:\*|application)\/\*$/.test(type) && isStructured)) return "json"
  return /^text\/|[/+](?:xml|yaml)$/.test(type) && !type.startsWith("image/") ? "text" : "bytes"
}

/** The media types of a request body or a response. Plain JSON comes first. */
export const mediaOf = (owner: Part, shapes: Shapes): Array<Media> =>
  entries(owner, "content")
    .map(([type, given]): Media => {
      const part = shapes.reader.resolve(given)
      const schema = child(part, "schema")
      const parts = shapes.flatten([schema])
      const types = typesOf(parts, shapes.reader)
      const isStructured = types
        ? types.some((name) => name !== "string" && name !== "null")
        : parts.some((each) => ["properties", "items", "oneOf", "anyOf"].some((name) => get(each, name) !== undefined))
      const essence = mediaType(type)
      const isFile = parts.some(isBinary)
      const kind =
        essence === "*/*" && types?.includes("string") && !isFile && !isStructured
          ? "text"
          : kindOf(essence, isStructured, isFile)
      const isLines = JSON_LINES.test(essence) || (isJsonType(essence) && get(part, "itemSchema") !== undefined)
      return { kind, type, part, schema, isStructured, isLines }
    })
    .sort((a, b) => Number(b.type === "application/json") - Number(a.type === "application/json"))
