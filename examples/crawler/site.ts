import { once } from "node:events"
import { createServer } from "node:http"
import type { AddressInfo } from "node:net"
import { Effect } from "effect"

const ROBOTS = "User-agent: *\nDisallow: /private\nAllow: /private/press\nCrawl-delay: 0.2\n"

const PAGES: Readonly<Record<string, readonly [title: string, ...links: Array<string>]>> = {
  "/": ["The harbour", "/tides", "/café", "/private/accounts", "/private/press", "https://elsewhere.invalid/"],
  "/tides": ["Tide tables", "/", "/tides#today", "/ferries", "/lighthouse"],
  "/caf%C3%A9": ["Le café du port", "/staff"],
  "/ferries": ["Ferries", "/tides"],
  "/private/press": ["Press"],
  "/private/accounts": ["Accounts"]
}

/** A small site on loopback, with a robots.txt, a dead link, a redirect and a page that throttles once. */
export const site = Effect.gen(function* () {
  const visits: Array<{ readonly path: string; readonly at: number }> = []
  const server = createServer(({ url: path = "/" }, response) => {
    const isFirstVisit = visits.every((visit) => visit.path !== path)
    visits.push({ path, at: performance.now() })
    const [title, ...links] = PAGES[path] ?? []
    if (path === "/robots.txt") response.end(ROBOTS)
    else if (path === "/staff") response.writeHead(302, { location: "/private/accounts" }).end()
    else if (path === "/ferries" && isFirstVisit) response.writeHead(429, { "retry-after": "1" }).end()
    else if (title === undefined) response.writeHead(404).end()
    else {
      const html = `<meta charset="windows-1252"><title>${title}</title>${links.map((link) => `<a href="${link}">link</a>`).join("")}`
      response.writeHead(200, { "content-type": "text/html" }).end(Buffer.from(html, "latin1"))
    }
  })
  yield* Effect.acquireRelease(
    Effect.promise(() => once(server.listen(0, "127.0.0.1"), "listening")),
    () => Effect.sync(() => server.close().closeAllConnections())
  )
  return { origin: `http://127.0.0.1:${String((server.address() as AddressInfo).port)}`, visits }
})
