import { Effect } from "effect"
import { once } from "node:events"
import { createServer, type RequestListener } from "node:http"
import type { AddressInfo } from "node:net"

/** An API with one fault per route. */
const routes = (): RequestListener => {
  const visits = new Map<string, number>()
  let isDown = false
  let restartEndsAt = 0
  return ({ url = "" }, response) => {
    const visit = (visits.get(url) ?? 0) + 1
    visits.set(url, visit)
    const json = (status: number, body: unknown) =>
      response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body))

    if (url === "/items/50" && visit === 1) restartEndsAt = Date.now() + 150
    if (url.startsWith("/items/")) return json(Date.now() < restartEndsAt ? 503 : 200, {})
    if (url.startsWith("/reports/")) return json(500, {})
    if (url.startsWith("/teams/")) return json(200, {})

    switch (url) {
      case "/users/1":
        return json(200, { id: 1, login: "ada", joined: "2024-03-01T00:00:00Z" })
      case "/users/2":
        return json(200, { id: "two", login: "bob", joined: "2025-06-01T00:00:00Z" })
      case "/flaky":
        return visit < 3 ? json(503, {}) : json(200, { visit })
      case "/stalls-once":
        return visit === 1 ? undefined : json(200, { visit })
      case "/stalls":
        return undefined
      case "/outage/start":
      case "/outage/end":
        isDown = url.endsWith("start")
        return json(200, {})
      case "/orders":
        return json(isDown ? 500 : 200, { visit })
      default:
        return json(404, {})
    }
  }
}

/** Serves on loopback until the scope closes, and gives the origin. */
export const flakyApi = Effect.acquireRelease(
  Effect.promise(async () => {
    const server = createServer(routes()).listen(0, "127.0.0.1")
    await once(server, "listening")
    return server
  }),
  (server) => Effect.sync(() => server.close().closeAllConnections())
).pipe(Effect.map((server) => `http://127.0.0.1:${(server.address() as AddressInfo).port}`))
