import { isIP, type Socket } from "node:net"
import { addressBytes, authorityOf } from "../../rules/url/address.js"
import { NetError } from "../NetError.js"
import type { Proxy } from "./proxy.js"
import type { TunnelTarget } from "./dial.js"
import { proxyError, type Receive } from "./handshake.js"

// Not the `socks` package: it has a time limit of its own, whose timer holds each socket until it fires.
const VERSION = 5
const CONNECT = 1
const LOGIN_VERSION = 1
const Method = { none: 0, password: 2 }
const Kind = { ipv4: 1, name: 3, ipv6: 4 }

const REFUSALS: Readonly<Record<number, readonly [why: string, transient: boolean]>> = {
  1: ["general failure", true],
  2: ["not allowed by its rules", false],
  3: ["network unreachable", true],
  4: ["host unreachable", true],
  5: ["connection refused", true],
  6: ["timed out", true],
  7: ["command not supported", false],
  8: ["address type not supported", false]
}

const counted = (text: string): ReadonlyArray<number> => [Buffer.byteLength(text), ...Buffer.from(text)]

const encodeHost = (host: string): ReadonlyArray<number> => {
  if (isIP(host) !== 0) return [isIP(host) === 4 ? Kind.ipv4 : Kind.ipv6, ...addressBytes(host)]
  if (Buffer.byteLength(host) <= 255) return [Kind.name, ...counted(host)]
  const message = "the host name is over the 255 bytes that SOCKS allows"
  throw new NetError({ reason: "InvalidRequest", code: "EINVAL", message, sent: false })
}

/** Asks a SOCKS5 proxy for a tunnel (RFC 1928), with a login if it wants one (RFC 1929). */
export const requestSocksTunnel = async (
  socket: Socket,
  proxy: Proxy,
  { host, port, onAsked }: TunnelTarget,
  receive: Receive
): Promise<void> => {
  const { login } = proxy
  const destination = [...encodeHost(host), port >> 8, port & 0xff]
  const ask = (bytes: ReadonlyArray<number>, replyLength: number): Promise<Buffer> => {
    socket.write(Uint8Array.from(bytes))
    return receive(() => replyLength)
  }
  const notSocks = (): Error => proxyError(proxy, "EPROTO", "did not answer in SOCKS5", false)

  const methods = login ? [Method.none, Method.password] : [Method.none]
  const [version, method] = await ask([VERSION, methods.length, ...methods], 2)
  if (version !== VERSION) throw notSocks()
  if (login && method === Method.password) {
    const [, status] = await ask([LOGIN_VERSION, ...login.flatMap(counted)], 2)
    if (status !== 0) throw proxyError(proxy, "EPROXYAUTH", "refused the user and password", false)
  } else if (method !== Method.none) {
    throw proxyError(proxy, "EPROXYAUTH", login ? "does not accept a password" : "requires authentication", false)
  }

  onAsked()
  const [replyVersion, reply = 0] = await ask([VERSION, CONNECT, 0, ...destination], 2)
  if (replyVersion !== VERSION) throw notSocks()
  if (reply !== 0) {
    const [why, transient] = REFUSALS[reply] ?? [`reply ${String(reply)}`, false]
    throw proxyError(proxy, "EPROXYREFUSED", `refused to connect to ${authorityOf(host, port)}: ${why}`, transient)
  }
  // What remains is a reserved byte, then the address and port that the proxy bound.
  await receive(([, kind, nameLength]) => {
    if (nameLength === undefined) return undefined
    if (kind === Kind.name) return 5 + nameLength
    if (kind === Kind.ipv4 || kind === Kind.ipv6) return kind === Kind.ipv4 ? 8 : 20
    throw notSocks()
  })
}
