import { percentDecoded } from "../../rules/url/url.js"
import { listOr, operationsOf, objectOr } from "../document.js"
import type { Json, JsonObject } from "../Spec.js"
import type { Contract } from "./Contract.js"

export interface Operation {
  /** Such as `GET /pets/{id}`. */
  readonly name: string
  readonly definition: JsonObject
  /** Its own and its path's. */
  readonly parameters: ReadonlyArray<JsonObject>
}

export interface Match {
  readonly operation: Operation
  /** The path's parameters, still percent-encoded. */
  readonly values: ReadonlyMap<string, string>
}

/** One segment of a template: text at the even places, and names at the odd ones. */
type Segment = ReadonlyArray<string>

interface Route {
  readonly operation: Operation
  readonly segments: ReadonlyArray<Segment>
  /** Some specs tell operations on one path apart by a query: `/files?uploads`. */
  readonly query: ReadonlyArray<readonly [string, string]>
  /** Sorts a fixed segment before a partly fixed one, and that before a name alone. */
  readonly rank: string
}

/** The values of a server's variables multiply. */
const MAX_SERVER_URLS = 256

const rankOf = (segment: Segment): number => {
  if (segment.length === 1) return 0
  const isNameAlone = segment.length === 3 && segment[0] === "" && segment[2] === ""
  return isNameAlone ? 2 : 1
}

const segmentsOf = (template: string): ReadonlyArray<Segment> =>
  template
    .split("/")
    .map((segment) =>
      segment.split(/\{([^{}]*)\}/).map((part, index) => (index % 2 === 0 ? percentDecoded(part) : part))
    )

/** The paths that a server's URL can have. A variable with no list of values also stands for any one segment. */
const basesOf = (server: Json): ReadonlyArray<string> => {
  const { url, variables } = objectOr(server)
  let urls = [typeof url === "string" ? url : ""]
  for (const [name, variable] of Object.entries(objectOr(variables))) {
    const { default: usual, enum: listed } = objectOr(variable)
    const values = [usual, ...listOr(listed ?? ["{}"])].filter(
      (value) => typeof value === "string" || typeof value === "number"
    )
    const filled = urls.flatMap((url) => values.map((value) => url.split(`{${name}}`).join(String(value))))
    urls = [...new Set(filled)].slice(0, MAX_SERVER_URLS)
  }
  return urls.map((url) =>
    url
      .replace(/^([^/]*:)?\/\/[^/]*|^\{[^}]*\}|^\.(?=\/|$)/, "")
      .replace(/^(?=[^/])/, "/")
      .replace(/\/$/, "")
  )
}

/** Undoes the escapes that make no difference to a parameter's style, so that fixed text can be compared. */
const normalized = (segment: string): string =>
  segment.includes("%") ? segment.replace(/(%(?!2[5CE]|3[BD])[\dA-F]{2})+/gi, percentDecoded) : segment

const matches = (segment: Segment, text: string, values: Map<string, string>): boolean => {
  const [first = "", last = ""] = [segment[0], segment.at(-1)]
  if (segment.length === 1) return percentDecoded(text) === first
  if (text.length <= first.length + last.length || !text.startsWith(first) || !text.endsWith(last)) return false
  let rest = text.slice(first.length, text.length - last.length)
  // From the end, so that in `{name}.{format}` the name may hold dots.
  for (let index = segment.length - 2; index > 1; index -= 2) {
    const separator = segment[index - 1] ?? ""
    const at = rest.lastIndexOf(separator)
    if (at < 1) return false
    values.set(segment[index] ?? "", rest.slice(at + separator.length))
    rest = rest.slice(0, at)
  }
  values.set(segment[1] ?? "", rest)
  return true
}

/** Finds a request's operation by its method and its path, under the base paths of the spec's servers. */
export class Routes {
  readonly #routes = new Map<string, Array<Route>>()

  /** `basePath` replaces those of the servers. */
  constructor(contract: Contract, basePath: string | undefined) {
    const { paths, servers } = contract.document
    for (const [path, value] of Object.entries(objectOr(paths))) {
      const item = contract.resolve(value)
      if (path.startsWith("x-")) continue
      for (const [method, definition] of operationsOf(item)) {
        const all = [...listOr(item.parameters), ...listOr(definition.parameters)].map((one) => contract.resolve(one))
        const parameters = [...new Map(all.map((one) => [JSON.stringify([one.in, one.name]), one])).values()]
        const operation = { name: `${method} ${path}`, definition, parameters }
        const nearest = [definition.servers, item.servers, servers].map(listOr).find((list) => list.length > 0) ?? [{}]
        for (const base of new Set(basePath === undefined ? nearest.flatMap(basesOf) : [basePath]))
          this.#add(method, base + path, operation)
      }
    }
    for (const routes of this.#routes.values()) {
      routes.sort((a, b) => a.rank.localeCompare(b.rank, "en") || b.query.length - a.query.length)
    }
  }

  find(method: string, url: URL): Match | undefined {
    const texts = url.pathname.split("/").map(normalized)
    for (const { operation, segments, query } of this.#routes.get(`${method} ${String(texts.length)}`) ?? []) {
      const values = new Map<string, string>()
      if (!segments.every((segment, index) => matches(segment, texts[index] ?? "", values))) continue
      const has = ([name, value]: readonly [string, string]): boolean =>
        value.includes("{") || url.searchParams.has(name, value || undefined)
      if (query.every(has)) return { operation, values }
    }
    return undefined
  }

  #add(method: string, template: string, operation: Operation): void {
    const [path = "", search] = template.replace(/#.*/s, "").split("?")
    // The root of an API is reached with or without its slash.
    if (operation.name.endsWith(" /") && path.length > 1 && path.endsWith("/"))
      this.#add(method, path.slice(0, -1), operation)
    const segments = segmentsOf(path)
    const rank = segments.map(rankOf).join("")
    const key = `${method.toUpperCase()} ${String(segments.length)}`
    const routes = this.#routes.get(key) ?? []
    routes.push({ operation, segments, rank, query: [...new URLSearchParams(search)] })
    this.#routes.set(key, routes)
  }
}
