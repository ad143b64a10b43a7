// A shop's API on loopback, which has a bad night. It runs in a process of its own, so its memory is not the sync's.
import { createServer, type IncomingMessage, type ServerResponse } from "node:http"
import type { AddressInfo } from "node:net"
import { Readable } from "node:stream"
import { json } from "node:stream/consumers"
import { pipeline } from "node:stream/promises"

const ORDER_BYTES = 1000
const CUSTOMERS = 5000
const orders = (Number(process.argv[2]) * 1e6) / ORDER_BYTES
const [HEAD, TAIL] = ['{"orders":[', '],"complete":true}']
const size = HEAD.length + orders * ORDER_BYTES + TAIL.length
const seen = { exports: 0, polls: 0, downloads: 0, customers: 0, batches: 0 }
let downUntil: number | undefined

const lines = Array.from({ length: 8 }, (_, line) => ({
  sku: `SKU-${String(line).repeat(6)}`,
  title: "Stoneware mug with a speckled glaze, 350 ml, blue",
  quantity: line + 1,
  cents: 1250
}))

/** All orders have one length, so a range can start anywhere. */
const orderText = (id: number): string =>
  `${id === 0 ? "" : ","}${JSON.stringify({ id, customerId: (id * 7919) % CUSTOMERS, lines })}`.padEnd(ORDER_BYTES)

function* exportFrom(offset: number): Generator<string> {
  yield HEAD.slice(offset)
  const first = Math.max(0, Math.floor((offset - HEAD.length) / ORDER_BYTES))
  for (let id = first; id < orders; id += 64) {
    const text = Array.from({ length: Math.min(64, orders - id) }, (_, at) => orderText(id + at)).join("")
    yield text.slice(Math.max(0, offset - HEAD.length - id * ORDER_BYTES))
  }
  yield TAIL.slice(Math.max(0, offset - size + TAIL.length))
}

function* cutHalfway(): Generator<string> {
  let sent = 0
  for (const text of exportFrom(0)) {
    yield text.slice(0, size / 2 - sent)
    if ((sent += text.length) > size / 2) throw new Error("the connection is lost")
  }
}

const download = (request: IncomingMessage, response: ServerResponse): Promise<void> => {
  const offset = Number(/\d+/.exec(request.headers.range ?? "0")?.[0])
  const range = offset > 0 && { "content-range": `bytes ${String(offset)}-${String(size - 1)}/${String(size)}` }
  response.writeHead(range ? 206 : 200, { etag: '"1"', "content-length": size - offset, ...range })
  return pipeline(Readable.from(++seen.downloads === 1 ? cutHalfway() : exportFrom(offset)), response)
}

/** It is down for a second after its third batch. */
const lookUp = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
  const { ids } = (await json(request)) as { readonly ids: ReadonlyArray<number> }
  if (seen.batches === 3 && performance.now() < (downUntil ??= performance.now() + 1000)) {
    response.writeHead(503).end()
    return
  }
  seen.batches++
  seen.customers += ids.length
  response.end(JSON.stringify(ids.map((id) => ({ id, name: `Customer ${String(id)}` }))))
}

const answer = async (request: IncomingMessage, response: ServerResponse): Promise<unknown> => {
  switch (`${String(request.method)} ${String(request.url)}`) {
    case "POST /exports":
      seen.exports++
      return response.writeHead(202, { location: "/exports/1", "retry-after": "0.2" }).end()
    case "GET /exports/1":
      if (++seen.polls === 2) return response.writeHead(503).end()
      if (seen.polls < 4) return response.writeHead(200, { "retry-after": "0.2" }).end('{"state":"running"}')
      return response.end(JSON.stringify({ state: "ready", file: "/files/1", orders }))
    case "GET /files/1":
      return download(request, response)
    case "POST /customers/lookup":
      return lookUp(request, response)
    case "GET /seen":
      return response.end(JSON.stringify(seen))
    default:
      return response.writeHead(404).end()
  }
}

const server = createServer((request, response) => void answer(request, response).catch(() => response.destroy()))
server.listen(0, "127.0.0.1", () => process.send?.((server.address() as AddressInfo).port))
process.once("disconnect", () => process.exit())
