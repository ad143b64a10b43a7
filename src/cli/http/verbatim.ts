// A `URL` rewrites what it is given: it escapes quotes and braces, and resolves `%2e%2e` and backslashes. curl does not.
import { type ClientOptions, HttpRequest } from "../../entries/index.js"
import { bytesOf, percentEncoded } from "../frame/bytes.js"

/** Escapes only what cannot stand in a request line. */
export const sendable = (bytes: Buffer): string => percentEncoded(bytes, /[^!-~]|#/g)

/** RFC 3986, section 5.2.4. */
const withoutDotSegments = (path: string): string => {
  const kept: Array<string> = []
  for (const segment of path
    .replace(/\/\.\.?$/, "$&/")
    .split("/")
    .slice(1)) {
    if (segment === "..") kept.pop()
    else if (segment !== ".") kept.push(segment)
  }
  return `/${kept.join("/")}`
}

/** The path and the query, with its `?`, as they were typed. */
export const typedParts = (typed: string): { path: string; query: string } => {
  const text = typed.trim().replace(/[\t\r\n]/g, "")
  const [, path = "", query = ""] = /^(?:[a-z][a-z\d+.-]*:\/\/+)?[^/?#]*([^?#]*)([^#]*)/i.exec(text) ?? []
  return { path, query }
}

/** The same, as they are sent. */
export const partsOf = (typed: string, isPathAsIs: boolean): { path: string; query: string } => {
  const { path, query } = typedParts(typed)
  return {
    path: sendable(bytesOf(isPathAsIs ? path || "/" : withoutDotSegments(path))),
    query: sendable(bytesOf(query))
  }
}

/** Sends a call to `url` with this path and query. It is a middleware, since a call parses the URL that it is given. */
export const verbatim = (url: URL, path: string, query: string): ClientOptions["middleware"] => {
  if (url.pathname === path && url.search === query) return undefined
  const href = url.origin + path + query
  const exact = Object.defineProperties(new URL(href), {
    pathname: { value: path },
    search: { value: query },
    href: { value: href }
  })
  const parsed = url.origin + url.pathname + url.search
  return (next) => (request) =>
    next(request.url.href.replace(/\?$/, "") === parsed ? HttpRequest.modify(request, { url: exact }) : request)
}
