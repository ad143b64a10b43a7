import type { Writable } from "node:stream"
import { hasNoContent } from "../rules/http/contentCoding.js"
import type { HeaderRecord } from "../rules/http/headers.js"
import { protocolError } from "./errors.js"
import type { Exchange, NetRequest, ResponseHead } from "./Exchange.js"
import { NetError } from "./NetError.js"

/** A forwarding proxy needs the whole URL. */
export const targetOf = ({ url }: NetRequest, { backend }: Exchange, forwarding: HeaderRecord | undefined): string =>
  (forwarding ? backend : "") + url.pathname + url.search

export const expectsContinue = ({ headers }: NetRequest): boolean => headers.expect !== undefined

const proxyRefusal = (): NetError =>
  new NetError({
    reason: "Proxy",
    code: "EPROXYAUTH",
    message: "the proxy requires authentication: 407",
    sent: false,
    transient: false
  })

/** Nobody asked for these, and the bytes must not pass for the body. An unknown name is ignored, as browsers do. */
const COMPRESSED_TRANSFER = /\b(?:gzip|deflate|compress|br|zstd)\b/i

/** Why an HTTP/1.1 head that parses is still not the call's response. */
export const refusalOf = (
  { method }: NetRequest,
  { status, headers }: ResponseHead,
  forwarding: HeaderRecord | undefined
): NetError | undefined => {
  if (status < 200) return protocolError(`the server sent an unexpected ${String(status)}`)
  if (status === 407 && forwarding) return proxyRefusal()
  const transfer = headers["transfer-encoding"]
  return transfer !== undefined && !hasNoContent(method, status) && COMPRESSED_TRANSFER.test(transfer)
    ? protocolError("the response is compressed by its Transfer-Encoding")
    : undefined
}

/** Writes a body with backpressure. One that fails is never ended, so the server cannot take it for whole. */
export const writeBody = async (body: Exchange["body"], into: Writable): Promise<void> => {
  let wake = (): void => undefined
  into.on("drain", () => wake()).on("close", () => wake())
  if (body instanceof Uint8Array) into.write(body)
  else if (body !== undefined) {
    for await (const chunk of body) {
      if (into.destroyed || into.writableEnded) return
      if (!into.write(chunk)) await new Promise<void>((resolve) => (wake = resolve))
    }
  }
  if (!into.destroyed) into.end()
}

/** Runs `send` once: when the server says to go on, or has said nothing for `ms`. Gives what calls it off. */
export const afterContinue = (emitter: NodeJS.EventEmitter, ms: number, send: () => void): (() => void) => {
  const stop = (): void => {
    clearTimeout(timer)
    emitter.off("continue", go)
  }
  const go = (): void => {
    stop()
    send()
  }
  const timer = setTimeout(go, ms)
  emitter.on("continue", go)
  return stop
}
