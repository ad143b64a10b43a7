// The server that every client is measured against, in a process of its own so that its CPU is not counted.
import { once } from "node:events"
import { createServer } from "node:http"
import { createSecureServer } from "node:http2"
import { createServer as createHttpsServer } from "node:https"
import { selfSigned } from "./certificate.mjs"
import { pages } from "./invoices.mjs"
import { documents } from "./payload.mjs"

const bodies = new Map(
  Object.entries({ ...documents, ...pages }).map(([name, value]) => [`/${name}`, Buffer.from(JSON.stringify(value))])
)

const answer = (request, response) => {
  const [path, query] = request.url.split("?")
  const body = bodies.get(path)
  if (query?.startsWith("cacheable")) response.setHeader("cache-control", "max-age=3600")
  request.resume().on("end", () => {
    response.writeHead(200, { "content-type": "application/json", "content-length": body.length }).end(body)
  })
}

const listen = async (scheme, server) => {
  await once(server.listen({ host: "127.0.0.1", port: 0, backlog: 4096 }), "listening")
  return `${scheme}://127.0.0.1:${server.address().port}`
}

const pem = selfSigned()
process.on("disconnect", () => process.exit())
process.send({
  http: await listen("http", createServer({ keepAliveTimeout: 60_000 }, answer)),
  https: await listen("https", createHttpsServer({ ...pem, keepAliveTimeout: 60_000 }, answer)),
  http2: await listen("https", createSecureServer(pem, answer)),
  ca: pem.cert
})
