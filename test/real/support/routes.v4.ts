import { Readable } from "node:stream"
import { pipeline } from "node:stream/promises"
import { Effect, Layer } from "effect"
import { HttpRouter, HttpServer } from "effect/http"
import { httpServer } from "../../support/servers.js"

/** Effect's own router on a loopback port until the scope closes. `seen` lists what it received. */
export const serveRoutes = (routes) =>
  Effect.gen(function* () {
    const { handler } = yield* Effect.acquireRelease(
      Effect.sync(() =>
        HttpRouter.toWebHandler(Layer.provide(routes, HttpServer.layerServices), { disableLogger: true })
      ),
      ({ dispose }) => Effect.promise(dispose)
    )
    const seen = []
    const server = yield* httpServer(async (request, response) => {
      const { method, url, headers } = request
      seen.push({ method, url, headers })
      const gone = new AbortController()
      response.on("close", () => response.writableFinished || gone.abort())
      const body = method === "GET" || method === "HEAD" ? undefined : Readable.toWeb(request)
      const answer = await handler(
        new Request(server.url + url, { method, headers, body, duplex: "half", signal: gone.signal })
      )
      response.writeHead(answer.status, [...answer.headers].flat())
      await pipeline(answer.body ?? [], response).catch(() => undefined)
    })
    return { ...server, seen }
  })
