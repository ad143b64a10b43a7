/** What an operation gives, and how it fails. */
import { statusTextOf } from "../../rules/http/statusText.js"
import type { Endpoint } from "./endpoints.js"
import { type Media, mediaOf } from "./media.js"
import { pascal } from "./names.js"
import { child, children, entries, get, type Part } from "./Reader.js"
import { type Shape, unionOf, UNKNOWN } from "./Shape.js"
import type { Shapes } from "./Shapes.js"

export type Reading = Shape | "empty" | "text" | "bytes"

export interface Responses {
  readonly success: ReadonlyArray<readonly [status: string, reading: Reading]>
  readonly errors: ReadonlyArray<readonly [status: string, tag: string, reading: Reading]>
  readonly accept: ReadonlyArray<string>
  /** The data of each event, for an operation that can answer with them. */
  readonly events: Shape | "text" | undefined
  /** For an operation that can answer with JSON Lines. */
  readonly lines: { readonly type: string; readonly item: Shape } | undefined
}

const CLASS_TAGS: Readonly<Record<string, string>> = {
  "3xx": "Redirection",
  "4xx": "ClientError",
  "5xx": "ServerError",
  default: "DefaultError"
}

const tagOf = (status: string): string =>
  CLASS_TAGS[status] ?? pascal(statusTextOf(Number(status)).replace("'", ""), `Status${status}`)

const lookup = (schemas: ReadonlyArray<Part>, key: string, shapes: Shapes): Part | undefined => {
  const owner = shapes.flatten(schemas).find((part) => get(part, key) !== undefined)
  return owner && child(owner, key)
}

/** Before `itemSchema`, specs gave one item or a list of them as the `schema`. */
const itemOf = ({ part, schema }: Media, shapes: Shapes): Part =>
  get(part, "itemSchema") === undefined ? (lookup([schema], "items", shapes) ?? schema) : child(part, "itemSchema")

const EVENT_FIELDS = ["event", "data", "id", "retry"]

const membersOf = (parts: ReadonlyArray<Part>): Array<Part> =>
  parts.flatMap((part) => [...children(part, "oneOf"), ...children(part, "anyOf")])

/** The fields of each kind of event that a schema allows. */
const kindsOf = (item: Part, shapes: Shapes): Array<ReadonlyArray<readonly [string, Part]>> => {
  const kinds: ReturnType<typeof kindsOf> = []
  const seen = new Set<string>()
  const waiting: Array<readonly [Part, (typeof kinds)[number]]> = [[item, []]]
  for (const [schema, inherited] of waiting) {
    const parts = shapes.flatten([schema])
    const fields = [...inherited, ...parts.flatMap((part) => entries(part, "properties"))]
    const members = membersOf(parts)
    if (members.length === 0) kinds.push(fields)
    for (const member of members.filter(({ at }) => !seen.has(at))) {
      seen.add(member.at)
      waiting.push([member, fields])
    }
  }
  return kinds
}

/** Specs describe an event's data or the whole event. An `itemSchema` is meant to be the whole event. */
const dataOf = (media: Media, shapes: Shapes): Shape | "text" => {
  const item = itemOf(media, shapes)
  const hasItemSchema = get(media.part, "itemSchema") !== undefined
  const kinds = kindsOf(item, shapes)
  const needed = hasItemSchema ? ["data"] : ["data", "event"]
  // One kind may have a stray field, as in OpenAI's `AssistantStreamEvent`.
  const isWhole =
    kinds.every((fields) => needed.every((wanted) => fields.some(([name]) => name === wanted))) &&
    kinds.some((fields) => fields.every(([name]) => EVENT_FIELDS.includes(name)))
  if (!isWhole) return media.isStructured || hasItemSchema ? shapes.of([item]) : "text"
  const data = unionOf(
    kinds.flatMap((fields) => {
      const parts = fields.flatMap(([name, part]) => (name === "data" ? [part] : []))
      const contentOf = (each: ReadonlyArray<Part>): Part | undefined => lookup(each, "contentSchema", shapes)
      const content = contentOf(parts)
      const members = membersOf(shapes.flatten(parts))
      return content === undefined && members.some((member) => contentOf([member]))
        ? members.map((member) => shapes.of([contentOf([member]) ?? member]))
        : [shapes.of(content ? [content] : parts)]
    })
  )
  return hasItemSchema && data.kind === "string" ? "text" : data
}

const linesOf = (media: Media, shapes: Shapes): Responses["lines"] => ({
  type: media.type,
  item: media.isStructured || get(media.part, "itemSchema") !== undefined ? shapes.of([itemOf(media, shapes)]) : UNKNOWN
})

export const responsesOf = ({ operation, method }: Endpoint, shapes: Shapes): Responses => {
  const { reader } = shapes
  const accept = new Set<string>()
  const read = (all: ReadonlyArray<Media>, isSuccess: boolean): Reading => {
    const media = all.find(({ kind }) => kind === "json") ?? all.find(({ kind }) => kind !== "events")
    if (media === undefined || method === "HEAD") return "empty"
    const reading = media.kind === "text" || media.kind === "form" ? "text" : "bytes"
    // Bytes can be any of the types that the spec offers.
    const asked = media.kind !== "json" && reading === "bytes" ? all.filter(({ kind }) => kind !== "events") : [media]
    if (isSuccess || (media.kind === "json" && accept.has("application/json")))
      for (const { type } of asked) accept.add(type)
    if (media.kind === "json") return shapes.of([media.schema])
    if ((media.isStructured || get(media.part, "itemSchema") !== undefined) && !(media.isLines && isSuccess))
      reader.warn(media.part, `${JSON.stringify(media.type)} is not decoded by its schema, so the body is ${reading}`)
    return reading
  }

  const all = entries(operation, "responses").flatMap(([key, part]) => {
    const status = key.toLowerCase()
    if (/^(?:[2-5](?:\d\d|xx)|default)$/.test(status)) return [{ status, media: mediaOf(reader.resolve(part), shapes) }]
    if (status === "101") reader.warn(part, "a method cannot switch protocols, so the response is left out")
    if (!/^(?:x-|1..$)/.test(status))
      reader.warn(part, `${JSON.stringify(key)} is not a status, so the response is left out`)
    return []
  })
  const listed = all.filter(({ status }) => status.startsWith("2"))
  const good =
    listed.length > 0
      ? listed
      : all
          .filter(({ status, media }) => status === "default" && media.length > 0)
          .map(({ media }) => ({ status: "2xx", media }))
  const stream = good.flatMap(({ media }) => media).find(({ kind }) => kind === "events")
  const isOnlyStream = stream !== undefined && good.every(({ media }) => media.every(({ kind }) => kind === "events"))
  const buffered = isOnlyStream
    ? []
    : good.filter(({ media }) => media.length === 0 || media.some(({ kind }) => kind !== "events"))
  const success = buffered.map(({ status, media }) => [status, read(media, true)] as const)
  const errors = all
    .filter(({ status }) => !status.startsWith("2"))
    .map(({ status, media }) => [status, tagOf(status), read(media, false)] as const)
  const lines = good.flatMap(({ media }) => media).find(({ isLines }) => isLines)
  const events = stream && dataOf(stream, shapes)
  return { success, errors, accept: [...accept], events, lines: lines && linesOf(lines, shapes) }
}
