import { messageOf } from "../../../rules/InputError.js"
import { isHttp, originOf } from "../../../rules/url/url.js"
import type { HttpRequest } from "../../../schemas/HttpRequest.js"
import type { Exchange } from "../../../services/Transport.js"
import { acceptingOnly, needsCodedBytes } from "../webBodies.js"
import { refusal } from "./errors.js"
import { onWorkers } from "../../../runtime/workers.js"

/** What every `fetch` undoes. Only some undo zstd, and none says whether it has. */
const FETCH_CODINGS: ReadonlyArray<string> = onWorkers ? ["gzip", "br"] : ["gzip", "deflate", "br"]

/** Workers undo no more than one. */
export const areUndone = (codings: ReadonlyArray<string>): boolean =>
  codings.every((coding) => FETCH_CODINGS.includes(coding)) && !(onWorkers && codings.length > 1)

const NEVER_SENT = ["host", "upgrade", "expect"]
const MOST_GATHERED_BYTES = 256 * 1024 * 1024

/** `fetch` cannot dial one host and name another, so a backend takes the place of the URL's origin. */
export const targetOf = ({ url }: HttpRequest, backend: string): URL => {
  const target = backend === originOf(url) ? url : new URL(backend + url.pathname + url.search)
  if (!isHttp(target)) throw refusal(`the scheme "${target.protocol}" is not supported; use http: or https:`)
  return target
}

/** Refuses by name what `fetch` would drop without a word, or fail on as if the network had. */
export const headersOf = (request: HttpRequest, exchange: Exchange, isInPage: boolean): Record<string, string> => {
  const { method } = request
  const headers = { ...request.headers }
  if (exchange.body !== undefined && (method === "GET" || method === "HEAD")) {
    throw refusal(`fetch cannot send a body with ${method}`)
  }
  if (needsCodedBytes(request))
    throw refusal('option "decompress" cannot work with fetch, which decompresses responses itself')
  let kept: Headers
  try {
    kept = new Request(request.url, { method, ...(isInPage && { headers }) }).headers
  } catch (thrown) {
    throw refusal(`fetch refuses the request: ${messageOf(thrown)}`)
  }
  const dropped = Object.keys(headers).find((name) => NEVER_SENT.includes(name) || (isInPage && !kept.has(name)))
  if (dropped !== undefined) throw refusal(`${isInPage ? "a browser" : "fetch"} cannot send the header "${dropped}"`)
  if (isInPage) return headers

  headers["accept-encoding"] = acceptingOnly(FETCH_CODINGS, headers["accept-encoding"] ?? "")
  const isStreamed = exchange.body !== undefined && !(exchange.body instanceof Uint8Array)
  if (isStreamed && exchange.size !== undefined) headers["content-length"] = String(exchange.size)
  return headers
}

/** Workers drop a `Content-Length`, and state only that of a stream of this kind. */
export const withLength = (stream: ReadableStream<Uint8Array>, size: number | undefined): ReadableStream => {
  const { FixedLengthStream } = globalThis as { readonly FixedLengthStream?: new (size: number) => TransformStream }
  return FixedLengthStream && size !== undefined ? stream.pipeThrough(new FixedLengthStream(size)) : stream
}

/** Most browsers cannot stream a request, and the others only over HTTP/2, which cannot be known beforehand. */
export const gather = async (chunks: AsyncIterable<Uint8Array>, size: number | undefined): Promise<Blob> => {
  const parts: Array<Blob> = []
  let bytes = 0
  for await (const chunk of chunks) {
    if ((bytes += chunk.length) > (size ?? MOST_GATHERED_BYTES)) {
      throw refusal("a browser reads a Stream to its end before sending it, and this one is over 256 MiB")
    }
    parts.push(new Blob([chunk as BlobPart]))
  }
  return new Blob(parts)
}
