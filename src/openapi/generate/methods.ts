/** Writes an operation: the type of its arguments, its member of the service, and the data that carries it out. */
import { before, block, call, comment, generic, key, list, literal, object, union } from "./code.js"
import { type Endpoint, serversOf } from "./endpoints.js"
import { type Names, pascal } from "./names.js"
import { get, text } from "./Reader.js"
import type { Request } from "./request.js"
import type { Reading, Responses } from "./responses.js"
import { struct } from "./Shape.js"
import type { Writer } from "./Writer.js"

export interface WrittenMethod {
  readonly declarations: ReadonlyArray<string>
  readonly members: ReadonlyArray<string>
  readonly implementations: ReadonlyArray<string>
}

const PLAIN_TYPES = { empty: "void", text: "string", bytes: "Uint8Array" }

const argumentsType = (name: string, { parameters, bodies }: Request, writer: Writer): string => {
  const members = (fields: Request["bodies"]): string => block(writer.members(struct(fields), "request"))
  if (bodies.length < 2) return `export interface ${name} ${members([...parameters, ...bodies])}`
  const choice = `Api.OneBody<${members(bodies)}>`
  return `export type ${name} = ${parameters.length === 0 ? choice : `${members(parameters)} & ${choice}`}`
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
    ...request.bodies.map((body) => ({ ...body, required: body.required && request.bodies.length === 1 }))
  ]
  const args =
    fields.length === 0 ? "Record<string, never>" : declare("Args", (name) => argumentsType(name, request, writer))
  const failures = responses.errors.map(([, tag, reading]) => generic("Api.StatusError", literal(tag), typeOf(reading)))
  const failure = failures.length === 0 ? [] : [short("Error", union(failures))]

  const [server] = [operation, ...endpoint.items].flatMap(serversOf)
  const isElsewhere = server !== undefined && !serversOf(writer.models.reader.root).includes(server)
  const errors = responses.errors.map(
    ([status, tag, reading]) => `${key(status)}: ${list("[", [literal(tag), schemaOf(reading)], "]")}`
  )
  const common = [
    `name: ${literal(endpoint.id ?? endpoint.name)}`,
    `method: ${literal(method)}`,
    `path: ${literal(path.replace(/#[^{}]*$/, "").replace(/^(?!\/)/, "/"))}`,
    isElsewhere && `baseUrl: ${literal(server)}`,
    fields.length > 0 && `args: ${writer.request(struct(fields))}`,
    writer.style.isLossless && "lossless: true",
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

  const { success, events, accept } = responses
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
  return { declarations, members, implementations }
}
