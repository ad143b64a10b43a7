import { createHash } from "node:crypto"
import type { RequestListener } from "node:http"
import { setTimeout as sleep } from "node:timers/promises"
import type { TLSSocket } from "node:tls"
import { brotliCompressSync, deflateSync, gunzipSync, gzipSync } from "node:zlib"

const CODERS = { gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync }

/** One raw block, as Node 20 has no zstd. */
const ZSTD = Buffer.concat([Buffer.from("28b52ffd2008410000", "hex"), Buffer.from("squeezed")])
const BLOCK = Buffer.alloc(64 << 10)

export interface Seen {
  readonly path: string
  readonly at: number
  readonly authorization: string | undefined
  isOver: boolean
  written: number
}

/** The API that every runtime calls. `?id=` names a series of requests, and `?ms=` delays the answer. */
export const makeUpstream = () => {
  const series = new Map<string, Array<Seen>>()
  const seen = (id: string) => series.get(id) ?? []

  const handle: RequestListener = async (request, response) => {
    const { pathname: path, searchParams: query } = new URL(request.url!, "http://upstream")
    const { headers } = request
    const id = query.get("id") ?? ""
    const entry = { path, at: performance.now(), authorization: headers.authorization, isOver: false, written: 0 }
    series.set(id, [...seen(id), entry])
    response.on("close", () => (entry.isOver = true))
    const count = seen(id).length
    const json = (value: unknown) =>
      response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(value))
    const sent = await request.toArray().then(Buffer.concat, () => Buffer.alloc(0))
    await sleep(Number(query.get("ms") ?? 0))

    if (path === "/hang" || (path === "/hang-once" && count === 1)) return
    if (path === "/reset") return request.socket.destroy()
    if (path === "/flaky" && count < 3) return response.writeHead(503).end()
    if (path === "/status") return response.writeHead(Number(query.get("code"))).end()
    if (path === "/redirect") return response.writeHead(302, { location: query.get("to")! }).end()
    if (path === "/over") return json(seen(query.get("of")!).map(({ isOver }) => isOver))
    if (path === "/written") return json(seen(query.get("of")!)[0]!.written)
    if (path === "/zstd") return response.writeHead(200, { "content-encoding": "zstd" }).end(ZSTD)
    if (path === "/flood") {
      const more = () => !entry.isOver && (entry.written += BLOCK.length) < 64 << 20 && response.write(BLOCK, more)
      return more()
    }
    if (path === "/large") return response.end(Buffer.alloc(8 << 20, "x"))
    if (path === "/cookie") return response.setHeader("set-cookie", ["a=1", "b=2"]).end()
    if (path === "/cached") response.setHeader("cache-control", query.get("control")!)
    if (path === "/cut") return response.writeHead(200, { "content-length": 99 }).write("x", () => response.destroy())
    if (path === "/events") {
      response.writeHead(200, { "content-type": "text/event-stream" })
      return response.write("data: one\n\n", () => setTimeout(() => response.write("data: two\n\n"), 20))
    }
    if (path === "/coded") {
      const coding = query.get("coding") as keyof typeof CODERS
      return response.setHeader("content-encoding", coding).end(CODERS[coding]("squeezed"))
    }
    if (path === "/upload") {
      const body = headers["content-encoding"] === "gzip" ? gunzipSync(sent) : sent
      const sum = createHash("sha256").update(body).digest("hex").slice(0, 8)
      return json({
        size: body.length,
        sum,
        stated: headers["content-length"] ?? null,
        text: String(body.subarray(0, 400))
      })
    }
    json({ count, headers, port: request.socket.remotePort, isAuthorized: (request.socket as TLSSocket).authorized })
  }
  return { handle, seen }
}
