import type { IncomingHttpHeaders, ServerResponse } from "node:http"
import { buffer } from "node:stream/consumers"
import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"
import { Effect } from "effect"
import { httpServer } from "./servers.js"

const ROUTES: Record<string, (res: ServerResponse, body: Buffer) => unknown> = {
  "/json": (res) => res.writeHead(200, { "cache-control": "max-age=60", "set-cookie": ["a=1", "b=2"] }).end('{"a":1}'),
  "/slow": (res) => setTimeout(() => res.end("slow"), 100),
  "/moved": (res) => res.writeHead(307, { location: "/echo" }).end(),
  "/open": (res) => res.write("first"),
  "/cut": (res) => res.write("first", () => res.destroy()),
  "/big": (res) => res.end(Buffer.alloc(3 * 1024 * 1024)),
  "/down": (res) => res.writeHead(503).end(Buffer.alloc(200_000)),
  "/empty": (res) => res.writeHead(204).end(),
  "/odd": (res) => res.writeHead(999, "Request denied").end("no"),
  "/reset": (res) => res.destroy(),
  "/hang": () => undefined,
  "/echo": (res, body) => res.writeHead(200, { "content-type": res.req.headers["content-type"] ?? "" }).end(body)
}

/** A server with a route for each thing that a bridge must carry. `seen` lists what it received. */
export const bridgedServer = Effect.suspend(() => {
  const seen: Array<{ url: string; headers: IncomingHttpHeaders }> = []
  const server = httpServer((req, res) => {
    const { url = "", headers } = req
    seen.push({ url, headers })
    buffer(req).then(
      (body) => ROUTES[url.split("?")[0] ?? ""]?.(res, body),
      () => undefined
    )
  })
  return Effect.map(server, (listening) => ({ ...listening, seen }))
})

export const collectGarbage = () => {
  setFlagsFromString("--expose-gc")
  ;(runInNewContext("gc") as () => void)()
}
