import * as net from "node:net"
import * as tls from "node:tls"
import { RecentMap } from "../../../rules/RecentMap.js"
import { bareHostname, portOf } from "../../../rules/url.js"
import type { TransportError } from "../../../schemas/TransportError.js"
import type { ExchangeStep } from "../../../services/Transport.js"
import { handshakeError, networkError } from "./errors.js"

export interface Destination {
  /** What is dialled. */
  readonly backend: URL
  /** Whose certificate is expected. */
  readonly hostname: string
}

export interface DialListener {
  report(step: ExchangeStep): void
  opened(socket: net.Socket): void
  failed(error: TransportError): void
}

const TCP = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000, autoSelectFamily: true }
const SESSIONS_KEPT = 100

/** Opens TCP and TLS connections. It has no timer: the `connect` limit is the caller's, who cancels. */
export class Dialer {
  readonly #sessions = new RecentMap<Buffer>(SESSIONS_KEPT)
  #context: tls.SecureContext | undefined

  /** Gives what cancels it. */
  dial({ backend, hostname }: Destination, listener: DialListener): () => void {
    const isSecure = backend.protocol === "https:"
    const address = { host: bareHostname(backend), port: portOf(backend), ...TCP }
    const socket = isSecure ? this.#secure(address, `${backend.origin} ${hostname}`, hostname) : net.connect(address)
    let isConnected = false
    let isOver = false
    const fail = (error: unknown): void => {
      if (isOver) return
      isOver = true
      socket.destroy()
      listener.failed(isConnected ? handshakeError(error) : networkError(error, false))
    }
    const open = (): void => {
      isOver = true
      listener.opened(socket)
    }
    // It stays, so that no later error can go unhandled.
    socket.on("error", fail)
    socket.once("lookup", () => {
      listener.report("resolved")
    })
    socket.once("connect", () => {
      isConnected = true
      socket.setNoDelay(true).setKeepAlive(true, TCP.keepAliveInitialDelay)
      listener.report("connected")
      if (!isSecure) open()
    })
    socket.once("secureConnect", () => {
      listener.report("secured")
      open()
    })
    return () => {
      if (!isOver) socket.destroy()
      isOver = true
    }
  }

  #secure(address: net.TcpNetConnectOpts, key: string, hostname: string): tls.TLSSocket {
    const session = this.#sessions.get(key)
    const socket = tls.connect({
      ...address,
      secureContext: (this.#context ??= tls.createSecureContext({ minVersion: "TLSv1.2" })),
      ALPNProtocols: ["http/1.1"],
      // An address cannot be a server name, yet the certificate must match it and not the backend's.
      ...(net.isIP(hostname) === 0 && { servername: hostname.replace(/\.$/, "") }),
      checkServerIdentity: (_, certificate) => tls.checkServerIdentity(hostname, certificate),
      ...(session && { session })
    })
    socket.on("session", (fresh: Buffer) => {
      // A resumed session is not checked again, so only one that passed may be kept.
      if (socket.authorized) this.#sessions.set(key, fresh)
    })
    socket.once("error", () => {
      this.#sessions.delete(key)
    })
    return socket
  }
}
