// Answers /NONCE?fault=NAME, with the fault on the first request for that nonce, or with `&always` on each.
import { constants } from "node:http2"
import { gzipSync } from "node:zlib"
import { answerTo, serve } from "./serve.mjs"

const MOST_NONCES = 13_000_000
const requests = new Uint8Array(MOST_NONCES)
const writes = new Uint8Array(MOST_NONCES)
/** The start of each write's Idempotency-Key. */
const keys = new Uint32Array(MOST_NONCES)
const writtenTwice = []

const write = (nonce, key) => {
  const short = key === undefined ? 0 : parseInt(key.slice(0, 8), 16) || 1
  if (writes[nonce] > 0 && (short === 0 || short !== keys[nonce])) writtenTwice.push(nonce)
  writes[nonce] = 1
  keys[nonce] = short
}

// Node's HTTP/2 server can corrupt its heap when a stream or session is ended from inside one of its own callbacks.
const outside = setImmediate

const reset = ({ stream, socket }) =>
  outside(() =>
    stream ? stream.close(constants.NGHTTP2_INTERNAL_ERROR) : socket.destroyed || socket.resetAndDestroy()
  )

const half = (response, body, then) => {
  response.setHeader("content-length", body.length)
  response.write(body.slice(0, body.length >> 1), then)
}

const coded = (response, bytes) => response.writeHead(200, { "content-encoding": "gzip" }).end(bytes)
const uncached = (response, status, headers) =>
  response.writeHead(status, { "cache-control": "no-store", ...headers }).end()

const FAULTS = {
  none: (_, response, body) => response.end(body),
  gzip: (_, response, body) => coded(response, gzipSync(body)),
  slow: (_, response, body) =>
    setTimeout(() => response.write(body.slice(0, 9), () => response.end(body.slice(9))), 30),
  redirect: (request, response) => uncached(response, 307, { location: request.url.replace("redirect", "none") }),
  goodbye: ({ stream }, response, body) => {
    const session = stream?.session
    if (stream) outside(() => session?.close())
    else response.setHeader("connection", "close")
    response.end(body)
  },
  hangUp: ({ stream, socket }, response, body) => {
    const connection = stream ? stream.session : socket
    response.end(body, () => outside(() => connection?.destroy()))
  },
  reset,
  stall: () => undefined,
  stallInBody: (_, response, body) => half(response, body),
  truncated: (request, response, body) =>
    half(response, body, () => (request.stream ? reset(request) : request.socket.end())),
  badJson: (_, response, body) => response.end(body.slice(0, -2)),
  badShape: (_, response, body) => response.end(body.replace("filler", "other")),
  badGzip: (_, response, body) => coded(response, gzipSync(body).fill(0xff, 12, 24)),
  shortGzip: (_, response, body) => coded(response, gzipSync(body).subarray(0, -12)),
  throttled: (_, response) => uncached(response, 429, { "retry-after-ms": "2" }),
  unavailable: (_, response) => uncached(response, 503)
}

const handle = (request, response) => {
  const chunks = []
  request.on("error", () => undefined).on("data", (chunk) => chunks.push(chunk))
  request.on("end", () => {
    // On HTTP/2 a request that was given up ends too.
    if (request.aborted) return
    const { pathname, searchParams } = new URL(request.url, "http://origin")
    const nonce = Number(pathname.slice(1))
    const fault = requests[nonce] === 0 || searchParams.has("always") ? searchParams.get("fault") : "none"
    requests[nonce] = 1
    if (request.method === "POST" && fault !== "throttled" && fault !== "redirect") {
      write(nonce, request.headers["idempotency-key"])
    }
    response.setHeader("content-type", "application/json")
    response.setHeader("x-nonce", nonce)
    response.setHeader("cache-control", "max-age=600")
    if (nonce % 5 === 0) response.setHeader("set-cookie", `c${nonce % 50}=${nonce}`)
    FAULTS[fault](request, response, answerTo(nonce, request.headers.authorization, Buffer.concat(chunks).toString()))
  })
}

await serve(handle, ({ unsent }) => ({
  writtenTwice: writtenTwice.splice(0),
  written: unsent.filter((nonce) => writes[nonce] > 0)
}))
