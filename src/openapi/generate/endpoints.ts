/** Finds a spec's operations, names them, and picks those that were asked for. */
import { isMethod, listOr, objectOr } from "../document.js"
import { camel, type Names } from "./names.js"
import { GenerateError, type GenerateOptions } from "./options.js"
import { child, entries, get, type Part, type Reader, text } from "./Reader.js"

export interface Endpoint {
  /** Of the service's method. */
  readonly name: string
  readonly id: string | undefined
  readonly method: string
  readonly path: string
  readonly operation: Part
  /** The path item, and any that its `$ref` leads to. */
  readonly items: ReadonlyArray<Part>
}

const HTTP_TOKEN = /^[\w!#$%&'*+.^`|~-]+$/
const ITEM_FIELDS = /^(?:\$ref|summary|description|servers|parameters|additionalOperations|x-.*)$/s

/** By method. What is no operation, and nothing else that a path may have, is given as `undefined`. */
const operationsOf = (item: Part): Array<readonly [method: string | undefined, operation: Part]> => [
  ...Object.keys(objectOr(item.value))
    .filter((key) => !ITEM_FIELDS.test(key))
    .map((key) => [isMethod(key) || key === "query" ? key.toUpperCase() : undefined, child(item, key)] as const),
  ...entries(item, "additionalOperations").map(([key, part]) => [HTTP_TOKEN.test(key) ? key : undefined, part] as const)
]

export const endpointsOf = (reader: Reader, names: Names): Array<Endpoint> => {
  const found = entries(reader.root, "paths").flatMap(([path, item]) => {
    if (path.startsWith("x-")) return []
    const items = reader.target(item) ? [item, reader.resolve(item)] : [item]
    const operations = new Map<string, Part>()
    for (const [method, operation] of items.flatMap(operationsOf)) {
      if (method === undefined) reader.warn(operation, "this is not an HTTP method, so it is left out")
      else if (!operations.has(method)) operations.set(method, operation)
    }
    return [...operations].map(([method, operation]) => ({
      id: text(operation, "operationId"),
      method,
      path,
      operation,
      items
    }))
  })
  const claimed = names.claimAll(
    found,
    ({ id }) => id,
    ({ id, method, path }) => camel(id ?? "", camel(`${method.toLowerCase()} ${path.replaceAll("{", " by ")}`, "call"))
  )
  return found.map((endpoint) => ({ ...endpoint, name: claimed.get(endpoint) ?? "" }))
}

export const tagsOf = ({ operation }: Endpoint): Array<string> =>
  listOr(get(operation, "tags")).map((tag) => (typeof tag === "string" ? tag : JSON.stringify(tag)))
const aliasesOf = ({ id, name, method, path }: Endpoint): Array<string> => [id ?? name, name, `${method} ${path}`]

const requireKnown = (
  kind: string,
  wanted: ReadonlyArray<string>,
  known: ReadonlyArray<string>,
  shown: ReadonlyArray<string>
): void => {
  const missing = wanted.find((name) => !known.includes(name))
  if (missing === undefined) return
  const all = [...new Set(shown)].map((name) => JSON.stringify(name))
  const hint =
    all.length === 0 ? "It has none" : `It has ${all.slice(0, 20).join(", ")}${all.length > 20 ? " and more" : ""}`
  throw new GenerateError("Option", `The spec has no ${kind} ${JSON.stringify(missing)}. ${hint}.`)
}

export const select = (
  all: ReadonlyArray<Endpoint>,
  { tags = [], operations = [] }: GenerateOptions
): ReadonlyArray<Endpoint> => {
  if (tags.length + operations.length === 0) return all
  requireKnown("tag", tags, all.flatMap(tagsOf), all.flatMap(tagsOf))
  requireKnown(
    "operation",
    operations,
    all.flatMap(aliasesOf),
    all.map(({ id, name }) => id ?? name)
  )
  return all.filter(
    (each) =>
      tagsOf(each).some((tag) => tags.includes(tag)) || aliasesOf(each).some((name) => operations.includes(name))
  )
}
