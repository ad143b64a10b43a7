import type { Socket } from "node:net"
import { authorityOf } from "../../rules/url/address.js"
import { isTransient, verdictOfStatus } from "../../rules/retry/verdict.js"
import { NUL_OR_BARE_CR } from "../http1/HeadRepair.js"
import type { Proxy } from "./proxy.js"
import type { TunnelTarget } from "./dial.js"
import { proxyError, type Receive } from "./handshake.js"

const MAX_HEAD_BYTES = 65_536

/** Asks an HTTP proxy for a tunnel (RFC 9110, section 9.3.6). */
export const requestHttpTunnel = async (
  socket: Socket,
  proxy: Proxy,
  target: TunnelTarget,
  receive: Receive
): Promise<void> => {
  const authority = authorityOf(target.host, target.port)
  const fields = Object.entries(proxy.headers).map(([name, value]) => `${name}: ${value}\r\n`)
  target.onAsked()
  socket.write(`CONNECT ${authority} HTTP/1.1\r\nhost: ${authority}\r\n${fields.join("")}\r\n`, "latin1")

  const notHttp = (): Error => proxyError(proxy, "EPROTO", "sent a non-HTTP response to CONNECT", false)
  let room = MAX_HEAD_BYTES
  const measureHead = (bytes: Buffer): number | undefined => {
    const text = bytes.toString("latin1", 0, room)
    if (!"HTTP/1.".startsWith(text.slice(0, 7))) throw notHttp()
    const end = /\n\r?\n/.exec(text)
    if (end) return end.index + end[0].length
    if (bytes.length < room) return undefined
    throw proxyError(proxy, "EHEADERSIZE", "answered CONNECT with headers larger than 64 KiB", false)
  }

  let status: number
  do {
    const head = await receive(measureHead)
    room -= head.length
    const text = head.toString("latin1")
    status = Number(/^HTTP\/1\.\d[ \t]+([1-9]\d\d)\s/.exec(text)?.[1])
    // Only the status matters, so no header can be sloppy, unless it leaves in doubt where the head ends.
    if (Number.isNaN(status) || NUL_OR_BARE_CR.test(text)) throw notHttp()
  } while (status < 200 && status !== 101)
  if (status >= 200 && status < 300) return

  const { STATUS_CODES } = process.getBuiltinModule("node:http")
  // The proxy's own words are left out, as they may repeat the credentials.
  const answer = `${String(status)} ${STATUS_CODES[status] ?? ""}`.trim()
  const code = status === 407 ? "EPROXYAUTH" : "EPROXYREFUSED"
  throw proxyError(proxy, code, `refused CONNECT to ${authority}: ${answer}`, isTransient(verdictOfStatus(status)))
}
