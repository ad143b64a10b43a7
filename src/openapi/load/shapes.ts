import { METHODS } from "../document.js"
/**
 * What stands where in a spec. A `$ref` is a reference only in these places (in an example it is data), and the place
 * says what its target is.
 */
export type Kind =
  | "document"
  | "components"
  | "paths"
  | "pathItem"
  | "operation"
  | "parameter"
  | "header"
  | "requestBody"
  | "responses"
  | "response"
  | "mediaType"
  | "encoding"
  | "callback"
  | "schema"
  | "example"
  | "link"
  | "securityScheme"
  | "section"

export type Shape = Kind | { readonly map: Kind } | { readonly list: Kind }

/** Where under `components` each kind is kept. */
export const SECTIONS: Partial<Readonly<Record<Kind, string>>> = {
  schema: "schemas",
  parameter: "parameters",
  header: "headers",
  requestBody: "requestBodies",
  response: "responses",
  callback: "callbacks",
  example: "examples",
  link: "links",
  securityScheme: "securitySchemes"
}

type Fields = Readonly<Record<string, Shape>>
const each = (names: string, shape: Shape): Fields => Object.fromEntries(names.split(" ").map((name) => [name, shape]))

const content = { map: "mediaType" } as const
const encodings = {
  encoding: { map: "encoding" },
  prefixEncoding: { list: "encoding" },
  itemEncoding: "encoding"
} as const
const examples = { map: "example" } as const
const headers = { map: "header" } as const
const parameters = { list: "parameter" } as const
const servers = { list: "section" } as const

const FIELDS: Partial<Readonly<Record<Kind, Fields>>> = {
  document: { info: "section", servers, paths: "paths", webhooks: { map: "pathItem" }, components: "components" },
  components: {
    ...Object.fromEntries(Object.entries(SECTIONS).map(([kind, name]) => [name, { map: kind as Kind }])),
    pathItems: { map: "pathItem" },
    mediaTypes: content
  },
  pathItem: {
    ...each(METHODS.join(" "), "operation"),
    additionalOperations: { map: "operation" },
    parameters,
    servers
  },
  operation: {
    parameters,
    servers,
    requestBody: "requestBody",
    responses: "responses",
    callbacks: { map: "callback" }
  },
  parameter: { schema: "schema", content, examples },
  header: { schema: "schema", content, examples },
  requestBody: { content },
  response: { content, headers, links: { map: "link" } },
  mediaType: { schema: "schema", itemSchema: "schema", examples, ...encodings },
  encoding: { headers, ...encodings },
  schema: {
    ...each("items additionalItems unevaluatedItems contains not if then else", "schema"),
    ...each("additionalProperties unevaluatedProperties propertyNames contentSchema", "schema"),
    ...each("allOf anyOf oneOf prefixItems", { list: "schema" }),
    ...each("properties patternProperties dependentSchemas $defs definitions", { map: "schema" })
  }
}

const SWAGGER_FIELDS: typeof FIELDS = {
  ...FIELDS,
  document: {
    info: "section",
    paths: "paths",
    definitions: { map: "schema" },
    securityDefinitions: { map: "section" }
  },
  parameter: { schema: "schema", items: "schema" },
  header: { items: "schema" },
  response: { schema: "schema", headers }
}

const MEMBERS: Partial<Readonly<Record<Kind, Kind>>> = {
  paths: "pathItem",
  callback: "pathItem",
  responses: "response"
}

/** The shape of an object's member, or nothing if it is plain data. */
export const shapeBelow = (shape: Shape, key: string, isSwagger: boolean): Shape | undefined => {
  if (typeof shape !== "string") return "map" in shape ? shape.map : shape.list
  const fields = (isSwagger ? SWAGGER_FIELDS : FIELDS)[shape]
  if (fields !== undefined) return Object.hasOwn(fields, key) ? fields[key] : undefined
  return key.startsWith("x-") ? undefined : MEMBERS[shape]
}

/** Whether the author names the members, as in `paths`. An empty one then counts, where an empty field is left out. */
export const hasNamedMembers = (shape: Shape): boolean => typeof shape !== "string" || MEMBERS[shape] !== undefined
