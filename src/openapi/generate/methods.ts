/** Writes an operation: the type of its arguments, its member of the service, and the data that carries it out. */
import { before, block, call, comment, generic, key, list, literal, object, union } from "./code.js"
import type { Endpoint } from "./endpoints.js"
import { type Names, pascal } from "./names.js"
import { children, get, text } from "./Reader.js"
import type { Request } from "./request.js"
import type { Reading, Responses } from "./responses.js"
import { ownServerOf, serversOf } from "./servers.js"
import { type Field, struct } from "./Shape.js"
import type { Writer } from "./Writer.js"

export interface WrittenMethod {
  readonly declarations: ReadonlyArray<string>
  readonly members: ReadonlyArray<string>
  readonly implementations: ReadonlyArray<string>
}

const PLAIN_TYPES = { empty: "void", text: "string", bytes: "Uint8Array" }

const contentType = (values: ReadonlyArray<string>, required: boolean): Array<Field> =>
  values.length === 0
    ? []
    : [
        {
          name: "contentType",
          shape: { kind: "literal", values },
          required,
          comment: comment(["The body's media type."])
        }
      ]

const argumentsType = (name: string, { parameters, bodies, types, variants }: Request, writer: Writer): string => {
  const members = (fields: ReadonlyArray<Field>): string => block(writer.members(struct(fields), "request"))
  const choice = contentType(types, false)
  const all = (...types: ReadonlyArray<ReadonlyArray<Field> | string>): string =>
    types.flatMap((each) => (typeof each === "string" ? [each] : each.length > 0 ? [members(each)] : [])).join(" & ")
  if (bodies.length < 2 && variants.length === 0)
    return `export interface ${name} ${members([...parameters, ...bodies, ...choice])}`
  const usual = bodies.length < 2 ? all([...bodies, ...choice]) : all(`Api.OneBody<${members(bodies)}>`, choice)
  const others = variants.map((variant) => members([variant.body, ...contentType(variant.types, true)]))
  return `export type ${name} = ${all(parameters, others.length === 0 ? usual : `(${[usual, ...others].join(" | ")})`)}`
}

export const writeMethod = (
  endpoint: Endpoint,
  request: Request,
  responses: Responses,
  writer: Writer,
  methodNames: Names
): WrittenMethod => {
  const { operation, method, path } = endpoint
  const typeOf = (reading: Reading): string =>
    typeof reading === "string" ? PLAIN_TYPES[reading] : writer.type(reading, "response")
  const schemaOf = (reading: Reading): string =>
    typeof reading === "string" ? literal(reading) : writer.response(reading)
  const declarations: Array<string> = []
  const declare = (suffix: string, write: (name: string) => string): string => {
    const name = writer.models.names.claim(pascal(endpoint.name, "Call") + suffix)
    declarations.push(write(name))
    return name
  }
  // A long type gets a name, so that the service reads as a list of methods.
  const short = (suffix: string, type: string): string =>
    type.includes("\n") ? declare(suffix, (name) => before(`export type ${name} =`, type)) : type

  const fields = [
    ...request.parameters,
    ...request.bodies.map((body) => ({ ...body, required: body.required && request.bodies.length === 1 })),
    ...contentType(request.types, false)
  ]
  const args =
    fields.length === 0 ? "Record<string, never>" : declare("Args", (name) => argumentsType(name, request, writer))
  const failures = responses.errors.map(([, tag, reading]) => generic("Api.StatusError", literal(tag), typeOf(reading)))
  const failure = failures.length === 0 ? [] : [short("Error", union(failures))]

  const { reader } = writer.models
  for (const callback of children(operation, "callbacks"))
    reader.warn(callback, "a callback is a request from the server, so it gets no method")
  const server = ownServerOf(endpoint, reader)
  const variants = request.variants.map(({ types, body }) => {
    const schema = writer.request(struct([...request.parameters, body, ...contentType(types, false)]))
    return list("[", [literal(types), schema], "]")
  })
  const errors = responses.errors.map(
    ([status, tag, reading]) => `${key(status)}: ${list("[", [literal(tag), schemaOf(reading)], "]")}`
  )
  const common = [
    `name: ${literal(endpoint.id ?? endpoint.name)}`,
    `method: ${literal(method)}`,
    `path: ${literal(path.replace(/#[^{}]*$/, "").replace(/^(?!\/)/, "/"))}`,
    fields.length > 0 && `args: ${writer.request(struct(fields))}`,
    writer.style.isLossless && "lossless: true",
    server !== undefined && `baseUrl: ${literal(server)}`,
    server?.startsWith("/") === false && `servers: ${literal(serversOf(reader.root))}`,
    variants.length > 0 && `variants: ${list("[", variants, "]")}`,
    Object.keys(request.styles).length > 0 && `styles: ${literal(request.styles)}`,
    Object.keys(request.contentTypes).length > 0 && `contentTypes: ${literal(request.contentTypes)}`,
    errors.length > 0 && `errors: ${object(errors)}`
  ]
  const doc = comment(
    [text(operation, "summary"), text(operation, "description"), `\`${method} ${path}\``],
    get(operation, "deprecated") === true ? ["@deprecated"] : []
  )
  const members: Array<string> = []
  const implementations: Array<string> = []
  const add = (name: string, type: string, value: string, maker: string, own: ReadonlyArray<string | false>): void => {
    members.push(`${doc}readonly ${name}: ${generic(type, args, value, ...failure)}`)
    implementations.push(
      `${name}: ${call(maker, "http", object([...common, ...own].filter((each) => each !== false)))}`
    )
  }

  const { success, events, lines, accept } = responses
  if (success.length > 0 || events === undefined) {
    const value =
      success.length === 0 ? "Api.Response" : short("Result", union(success.map(([, reading]) => typeOf(reading))))
    add(endpoint.name, "Api.Method", value, "Api.method", [
      accept.length > 0 && `accept: ${literal(accept.join(", "))}`,
      success.length > 0 &&
        `success: ${object(success.map(([status, reading]) => `${key(status)}: ${schemaOf(reading)}`))}`
    ])
  }
  if (events !== undefined) {
    const name = success.length > 0 ? methodNames.claim(`${endpoint.name}Stream`) : endpoint.name
    add(name, "Api.EventsMethod", short("Event", typeOf(events)), "Api.events", [
      events !== "text" && `data: ${schemaOf(events)}`
    ])
  }
  if (lines !== undefined) {
    const name = methodNames.claim(`${endpoint.name}${events === undefined ? "Stream" : "Lines"}`)
    add(name, "Api.LinesMethod", short("Item", typeOf(lines.item)), "Api.lines", [
      `accept: ${literal(lines.type)}`,
      `data: ${schemaOf(lines.item)}`
    ])
  }
  return { declarations, members, implementations }
}
