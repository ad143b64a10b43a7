/** Where a spec's operations are served. */
import type { Endpoint } from "./endpoints.js"
import { child, children, type Part, type Reader, text } from "./Reader.js"

/** With each variable at its default. */
const urlOf = (server: Part): string =>
  (text(server, "url") ?? "")
    .replace(
      /\{([^{}]+)\}/g,
      (whole, name: string) => text(child(child(server, "variables"), name), "default") ?? whole
    )
    .replace(/^\/\//, "https://")

const isAbsolute = (url: string): boolean => /^https?:\/\/[^{}]+$/i.test(url) && URL.canParse(url)
const isPath = (url: string): boolean => /^\/[^{}]*$/.test(url)

const urlsOf = (owner: Part): Array<string> => children(owner, "servers").map(urlOf)

/** The absolute HTTP URLs under `servers`. */
export const serversOf = (owner: Part): Array<string> => urlsOf(owner).filter(isAbsolute)

/**
 * The path of a relative server, for a spec with no absolute one. It is not joined to the URL that the spec was read
 * from, which is often a mirror, and would then be sent the credentials.
 */
export const basePathOf = (reader: Reader): string | undefined => {
  const [first] = children(reader.root, "servers")
  if (first === undefined || serversOf(reader.root).length > 0) return undefined
  const path = urlsOf(reader.root).find(isPath)?.replace(/\/$/, "")
  const meant = reader.url === undefined ? undefined : URL.parse(path ?? urlOf(first), reader.url)
  const hint =
    meant && meant.origin === URL.parse(reader.url ?? "")?.origin && !urlOf(first).includes("{")
      ? `. If the API is where the spec is, give layer({ baseUrl: ${JSON.stringify(meant.href.replace(/\/$/, ""))} })`
      : ""
  if (path === undefined) {
    const server = JSON.stringify(urlOf(first))
    reader.warn(first, `the server ${server} is not an HTTP URL, so the client needs a baseUrl${hint}`)
  } else if (path !== "") {
    reader.warn(
      first,
      `the server is relative, so the client needs a baseUrl that ends in ${JSON.stringify(path)}${hint}`
    )
  }
  return path === "" ? undefined : path
}

/** An operation's own server, absolute or a path, unless it is one of the spec's. */
export const ownServerOf = ({ operation, items }: Endpoint, reader: Reader): string | undefined => {
  const servers = [operation, ...items].flatMap((owner) => children(owner, "servers"))
  const [urls, usual] = [servers.map(urlOf), urlsOf(reader.root)]
  const url = urls.find(isAbsolute) ?? urls.find(isPath)
  if (url === undefined && servers[0] && !usual.includes(urlOf(servers[0])))
    reader.warn(servers[0], "the server is not an HTTP URL or a path, so the operation goes to the client's baseUrl")
  return url === undefined || usual.includes(url) ? undefined : url
}
