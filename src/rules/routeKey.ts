import { percentDecoded } from "./url.js"

export const ID = "{id}"
/** A crawler's paths are as long as a server likes, and the start of one says enough. */
const LONGEST_ROUTE = 200

/** A hash, UUID, date or generated token. Versions and names such as `v1beta1`, `oauth2` and `sha256` are none. */
const GENERATED = /\d{4}|^(?=.*\d)(?:[\da-f]{7,}|.{16,})$|^.{40,}$|^[a-z]+_(?=.*[A-Z].*[A-Z])[a-z\dA-Z]{12,}$/
/** A number that is a word of its own, as in `17`, `17.json` and `PROJ-17`. */
const NUMBER = /(?<![a-z\d%])\d+(?![a-z\d])/gi

const collapse = (segment: string): string => (GENERATED.test(segment) ? ID : segment.replace(NUMBER, ID))

/** The segments of a URL template's path, without its origin and query. */
const segmentsOf = (template: string): ReadonlyArray<string> =>
  template.replace(/^[^/{]*\/\/[^/]*|\{[?&#].*|[?#].*/gs, "").split("/")

/** Marks the segments that a template filled in. It ends where the path does, since a base URL may come before it. */
const markVariables = (segments: Array<string>, template: string): void => {
  const pattern = segmentsOf(template)
  const offset = segments.length - pattern.length
  const fits = (part: string, index: number): boolean =>
    part.includes("{") || part === segments[offset + index] || (index === 0 && part === "")
  if (offset < 0 || !pattern.every(fits)) return
  pattern.forEach((part, index) => {
    if (part.includes("{") && segments[offset + index] !== "") segments[offset + index] = ID
  })
}

/**
 * Names the operation that a request is an instance of, such as `GET /users/{id}`, so that policies can tell a broken
 * route from its neighbours. The ids are the template's variables, whatever looks like an id, and any secret.
 */
export const routeKey = (
  method: string,
  path: string,
  template: string | undefined,
  secrets: ReadonlyArray<string>
): string => {
  const segments = path.split("/")
  if (template !== undefined) markVariables(segments, template)
  const plainPath = percentDecoded(path)
  const secretParts = secrets.flatMap((secret) => (plainPath.includes(secret) ? secret.split("/") : []))
  const isSecret = (segment: string): boolean =>
    secretParts.some((part) => part !== "" && percentDecoded(segment).includes(part))
  const route = segments.map((segment) => (segment === ID || isSecret(segment) ? ID : collapse(segment))).join("/")
  return `${method} ${route.slice(0, LONGEST_ROUTE)}`
}
