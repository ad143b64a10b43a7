/** What an operation takes: its parameters and its body. */
import type { Json, JsonObject } from "../Spec.js"
import { comment } from "./code.js"
import type { Endpoint } from "./endpoints.js"
import { commentOf } from "./keywords.js"
import { type Media, mediaOf } from "./media.js"
import { child, children, entries, get, type Part, text } from "./Reader.js"
import { type Field, type Shape, struct, UNKNOWN } from "./Shape.js"
import type { Shapes } from "./Shapes.js"

/** Media types whose body has another schema than the default's. */
export interface Variant {
  readonly types: ReadonlyArray<string>
  readonly body: Field
}

export interface Request {
  /** A field for each of `path`, `query`, `headers` and `cookies` that has any. */
  readonly parameters: ReadonlyArray<Field>
  /** A field for each way to send the body. */
  readonly bodies: ReadonlyArray<Field>
  /** The media types that those bodies can be sent as, where there is a choice. */
  readonly types: ReadonlyArray<string>
  readonly variants: ReadonlyArray<Variant>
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
      if (get(part, "in") !== place || name === "__proto__") continue
      if (place === "header" && IGNORED_HEADERS.test(name)) {
        reader.warnOnce(part, `a parameter cannot set ${JSON.stringify(name)}, so it is left out: use a call's options`)
        continue
      }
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
      if (entries(field, "headers").length > 0) shapes.reader.warn(field, "the headers of a part are left out")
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

const isTyped = ({ kind }: Media): boolean => kind === "json" || kind === "form" || kind === "multipart"
const isSameSchema = (a: Media, b: Media): boolean => JSON.stringify(a.schema.value) === JSON.stringify(b.schema.value)

const JSON_PATCH: Shape = {
  kind: "array",
  prefix: [],
  least: 0,
  items: { ...struct([]), others: UNKNOWN },
  checks: []
}

/** Kubernetes gives all its kinds of patch one schema, of an object, though a JSON Patch is a list. */
const misdescribedPatch = (all: ReadonlyArray<Media>): Media | undefined => {
  const [list, merge] = ["json", "merge"].map((kind) =>
    all.find(({ type }) => type === `application/${kind}-patch+json`)
  )
  return list && merge && isSameSchema(list, merge) ? list : undefined
}

/** The media types by the argument that carries them. The first of each is its default. */
const byArgument = (all: ReadonlyArray<Media>, shapes: Shapes): Map<string, Array<Media>> => {
  const hasJson = all.some(({ kind }) => kind === "json")
  // JSON is also YAML.
  const isYaml = (media: Media): boolean => hasJson && media.isStructured && /[/+-]yaml$/.test(media.type)
  const patch = misdescribedPatch(all)
  const rank = (media: Media): number => Number(media === patch || isYaml(media))
  const groups = new Map<string, Array<Media>>()
  for (const media of all.toSorted((a, b) => rank(a) - rank(b))) {
    const name = isYaml(media) ? "json" : isTyped(media) ? media.kind : "body"
    const type = JSON.stringify(media.type)
    if (name === "body" && media.isStructured && all.some(isTyped)) {
      shapes.reader.warnOnce(media.part, `${type} is not encoded from its schema, so only the other types can be sent`)
      continue
    }
    if (name === "body" && (media.isStructured || get(media.part, "itemSchema") !== undefined))
      shapes.reader.warn(media.part, `${type} is not encoded from its schema, so the body is text or bytes`)
    groups.set(name, [...(groups.get(name) ?? []), name === "json" ? { ...media, kind: "json" } : media])
  }
  return groups
}

export const requestOf = (endpoint: Endpoint, shapes: Shapes): Request => {
  const styles: Record<string, Json> = {}
  const contentTypes: Record<string, Json> = {}
  const parameters = parametersOf(endpoint, shapes, styles)
  const body = shapes.reader.resolve(child(endpoint.operation, "requestBody"))
  const all = mediaOf(body, shapes)
  const patch = misdescribedPatch(all)?.type
  const fieldFor = (name: string, media: Media): Field => ({
    name,
    shape: media.type === patch ? JSON_PATCH : bodyShape(media, shapes),
    required: get(body, "required") === true,
    comment: comment([text(body, "description")])
  })
  const isAlike = (a: Media, b: Media): boolean =>
    !isTyped(a) || (isSameSchema(a, b) && (a.type === patch) === (b.type === patch))

  const bodies: Array<Field> = []
  const types: Array<string> = []
  const variants: Array<Variant & { readonly media: Media; readonly types: Array<string> }> = []
  for (const [name, [first, ...others]] of byArgument(all, shapes)) {
    if (first === undefined) continue
    const encoding = encodingOf(first, shapes)
    if (Object.keys(encoding).length > 0) styles[name] = encoding
    if (!first.type.includes("*") && (name === "body" || !USUAL_TYPES.has(first.type))) contentTypes[name] = first.type
    bodies.push(fieldFor(name, first))
    const named = others.filter(({ type }) => !type.includes("*"))
    if (named.length > 0 && !first.type.includes("*")) types.push(first.type)
    for (const media of named) {
      const variant = variants.find((each) => each.body.name === name && isAlike(each.media, media))
      if (isAlike(first, media)) types.push(media.type)
      else if (variant) variant.types.push(media.type)
      else variants.push({ media, types: [media.type], body: fieldFor(name, media) })
    }
  }
  return { parameters, bodies, types, variants, styles, contentTypes }
}
