/** What an operation takes: its parameters and its body. */
import type { Json, JsonObject } from "../Spec.js"
import { comment } from "./code.js"
import type { Endpoint } from "./endpoints.js"
import { commentOf } from "./keywords.js"
import { type Media, mediaOf } from "./media.js"
import { child, children, entries, get, type Part, text } from "./Reader.js"
import { type Field, type Shape, struct, UNKNOWN } from "./Shape.js"
import type { Shapes } from "./Shapes.js"

export interface Request {
  /** A field for each of `path`, `query`, `headers` and `cookies` that has any. */
  readonly parameters: ReadonlyArray<Field>
  /** A field for each way to send the body. */
  readonly bodies: ReadonlyArray<Field>
  readonly styles: JsonObject
  readonly contentTypes: JsonObject
}

const DELIMITED = ["spaceDelimited", "pipeDelimited", "tabDelimited"]

/** The first style of each is its default. */
const LOCATIONS = [
  { place: "path", group: "path", styles: ["simple", "label", "matrix", ...DELIMITED] },
  { place: "query", group: "query", styles: ["form", "deepObject", ...DELIMITED] },
  { place: "header", group: "headers", styles: ["simple"] },
  { place: "cookie", group: "cookies", styles: ["form"] }
] as const

const USUAL_TYPES = new Set(["application/json", "application/x-www-form-urlencoded", "multipart/form-data"])
/** OpenAPI says to ignore the first three, and the transport writes the others. */
const IGNORED_HEADERS = /^(?:accept|content-type|authorization|content-length|transfer-encoding)$/i
const TEXT: Shape = { kind: "string", checks: [] }

/** What differs from the default way to write it. */
const styleOf = (part: Part, allowed: ReadonlyArray<string>, shapes: Shapes): Record<string, Json> => {
  let style = text(part, "style") ?? allowed[0] ?? ""
  if (!allowed.includes(style)) {
    shapes.reader.warn(
      child(part, "style"),
      `the style ${JSON.stringify(style)} is not for this place, so the default is used`
    )
    style = allowed[0] ?? ""
  }
  const explode = get(part, "explode")
  return {
    ...(style !== allowed[0] && { style }),
    ...(typeof explode === "boolean" && explode !== (style === "form") && style !== "deepObject" && { explode }),
    ...(get(part, "allowReserved") === true && { allowReserved: true })
  }
}

const parametersOf = (endpoint: Endpoint, shapes: Shapes, styles: Record<string, Json>): Array<Field> => {
  const { reader } = shapes
  const all = [...endpoint.items.toReversed(), endpoint.operation]
    .flatMap((owner) => children(owner, "parameters"))
    .map((part) => reader.resolve(part))
  const variables = [...endpoint.path.matchAll(/\{([^{}]+)\}/g)].map(([, name = ""]) => name)
  for (const part of all) {
    const isPlaced =
      LOCATIONS.some(({ place }) => place === get(part, "in")) && (text(part, "name") ?? "__proto__") !== "__proto__"
    if (!isPlaced) reader.warn(part, 'the parameter has no usable "name" or "in", so it is left out')
  }
  return LOCATIONS.flatMap(({ place, group, styles: allowed }) => {
    const fields = new Map<string, Field>()
    const own = new Map<string, Json>()
    for (const part of all) {
      const name = text(part, "name") ?? "__proto__"
      if (get(part, "in") !== place || name === "__proto__" || (place === "header" && IGNORED_HEADERS.test(name)))
        continue
      if (place === "path" && !variables.includes(name)) {
        reader.warn(part, "the path has no such variable, so the parameter is left out")
        continue
      }
      const [content] = entries(part, "content")
      const schema = child(content?.[1] ?? part, "schema")
      const style = content ? { contentType: content[0] } : styleOf(part, allowed, shapes)
      if (Object.keys(style).length > 0) own.set(name, style)
      else own.delete(name)
      const required = place === "path" || get(part, "required") === true
      fields.set(place === "header" ? name.toLowerCase() : name, {
        name,
        shape: shapes.of([schema]),
        required,
        comment: commentOf([part, schema])
      })
    }
    for (const name of place === "path" ? variables.filter((each) => !fields.has(each)) : []) {
      reader.warn(endpoint.operation, `no parameter describes ${JSON.stringify(name)} in the path, so it is a string`)
      fields.set(name, { name, shape: TEXT, required: true, comment: "" })
    }
    if (own.size > 0) styles[group] = Object.fromEntries(own)
    const list = [...fields.values()]
    return list.length === 0
      ? []
      : [{ name: group, shape: struct(list), required: list.some(({ required }) => required), comment: "" }]
  })
}

const encodingOf = ({ kind, part }: Media, shapes: Shapes): JsonObject =>
  Object.fromEntries(
    entries(part, "encoding").flatMap(([name, field]): Array<[string, Json]> => {
      if (kind === "form" && ["style", "explode", "allowReserved"].some((each) => get(field, each) !== undefined)) {
        return [[name, styleOf(field, LOCATIONS[1].styles, shapes)]]
      }
      // A list or a range leaves the choice to the caller.
      const contentType = text(field, "contentType")
      return contentType === undefined || /[,*]/.test(contentType) ? [] : [[name, { contentType }]]
    })
  )

const bodyShape = ({ kind, schema }: Media, shapes: Shapes): Shape => {
  if (kind !== "json" && kind !== "form" && kind !== "multipart") return { kind: "upload" }
  const shape = shapes.of([schema])
  // A form is always made of fields, whatever its schema says.
  const hasFields = ["object", "model", "union", "tagged"].includes(shape.kind)
  if (kind === "json" || hasFields) return shape
  if (shape.kind !== "unknown")
    shapes.reader.warn(schema, "a form's schema must be an object, so its fields are unknown")
  return { ...struct([]), others: UNKNOWN }
}

export const requestOf = (endpoint: Endpoint, shapes: Shapes): Request => {
  const styles: Record<string, Json> = {}
  const contentTypes: Record<string, Json> = {}
  const parameters = parametersOf(endpoint, shapes, styles)
  const body = shapes.reader.resolve(child(endpoint.operation, "requestBody"))
  const all = mediaOf(body, shapes)
  const isTyped = ({ kind }: Media): boolean => kind === "json" || kind === "form" || kind === "multipart"
  const bodies = new Map<string, Field>()
  for (const media of all) {
    const name = isTyped(media) ? media.kind : "body"
    if (bodies.has(name) || (name === "body" && media.isStructured && all.some(isTyped))) continue
    if (name === "body" && media.isStructured) {
      shapes.reader.warn(
        media.part,
        `${JSON.stringify(media.type)} is not encoded from its schema, so the body is text or bytes`
      )
    }
    const encoding = encodingOf(media, shapes)
    if (Object.keys(encoding).length > 0) styles[name] = encoding
    if (!media.type.includes("*") && (name === "body" || !USUAL_TYPES.has(media.type))) contentTypes[name] = media.type
    bodies.set(name, {
      name,
      shape: bodyShape(media, shapes),
      required: get(body, "required") === true,
      comment: comment([text(body, "description")])
    })
  }
  return { parameters, bodies: [...bodies.values()], styles, contentTypes }
}
