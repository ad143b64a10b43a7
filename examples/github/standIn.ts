import { Effect } from "effect"
import { once } from "node:events"
import { createServer, type RequestListener } from "node:http"
import type { AddressInfo } from "node:net"
import { json } from "node:stream/consumers"

export const STAND_IN_TOKEN = "stand-in-token"

const PAGE_SIZE = 2
const USER = { id: 1, login: "example", name: "Example", created_at: "2020-01-25T18:44:36Z" }

const routes = (): RequestListener => {
  const repositories = ["alpha", "beta", "gamma"].map((name, at) => ({
    id: at + 1,
    full_name: `example/${name}`,
    stargazers_count: 30 - at * 10
  }))
  return async (request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? "", "http://localhost")
    const answer = (status: number, body: unknown, headers = {}) =>
      response.writeHead(status, { "content-type": "application/json", ...headers }).end(JSON.stringify(body))

    if (request.headers.authorization !== `Bearer ${STAND_IN_TOKEN}`) return answer(401, { message: "Bad credentials" })
    switch (`${request.method} ${pathname}`) {
      case "GET /user":
      case "GET /users/example":
        return answer(200, USER)
      case "GET /users/example/repos": {
        const page = Number(searchParams.get("page") ?? 1)
        const link = page * PAGE_SIZE < repositories.length ? { link: `<?page=${page + 1}>; rel="next"` } : {}
        return answer(200, repositories.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE), link)
      }
      case "POST /user/repos": {
        const { name } = (await json(request).catch(() => ({}))) as { name?: string }
        const created = { id: repositories.length + 1, full_name: `example/${name}`, stargazers_count: 0 }
        if (!name || repositories.some(({ full_name }) => full_name === created.full_name)) {
          const errors = [{ field: "name", code: name ? "already_exists" : "missing_field" }]
          return answer(422, { message: "Validation Failed", errors })
        }
        repositories.push(created)
        return answer(201, created)
      }
      default:
        return answer(404, { message: "Not Found" })
    }
  }
}

/** The URL of a little of GitHub's API, on loopback until the scope closes. */
export const standIn = Effect.acquireRelease(
  Effect.promise(async () => {
    const server = createServer(routes()).listen(0, "127.0.0.1")
    await once(server, "listening")
    return server
  }),
  (server) => Effect.sync(() => server.close().closeAllConnections())
).pipe(Effect.map((server) => `http://127.0.0.1:${(server.address() as AddressInfo).port}`))
