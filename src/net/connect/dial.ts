import type { Socket } from "node:net"
import type { Duplex } from "node:stream"
import type { TLSSocket } from "node:tls"
import type { ExchangeStep } from "../Exchange.js"

/** One of a name's addresses. All connections to it share this. */
export interface Endpoint {
  /** DNS no longer gives it. */
  readonly isGone: boolean
  /** Looks the name up again, in the background. */
  recheck(): void
}

/** One try at a connection. No step has a timer: the `connect` limit is the caller's, who aborts. */
export interface DialOptions {
  /** On abort, a step destroys what it has opened and rejects. */
  readonly signal: AbortSignal
  readonly report: (step: ExchangeStep) => void
  /** Called if the address that answered came from DNS. */
  readonly onEndpoint?: (endpoint: Endpoint) => void
}

export interface Address {
  /** A name or an address, with no brackets. */
  readonly host: string
  readonly port: number
}

/** The far end of a tunnel. */
export interface TunnelTarget extends Address {
  /** Called as the proxy is asked for it. From then on, silence may be the target's doing. */
  readonly onAsked: () => void
}

export interface Peer {
  /** Whose certificate is expected. */
  readonly hostname: string
  /** Sessions are resumed only under the same key. */
  readonly key: string
  readonly alpn: ReadonlyArray<string>
  /** A proxy's own certificate is checked without the pins, client certificate and server name meant for servers. */
  readonly isProxy?: boolean | undefined
}

export interface Tls {
  readonly secure: (socket: Duplex, peer: Peer, options: DialOptions) => Promise<TLSSocket>
  /** Changes with the client's certificate, so that connections made with the old one are not used again. */
  readonly generation: () => number
  /** Stops watching the certificate files. */
  readonly close: () => void
}

/** Settles when the socket emits `event`, fails, or is given up. */
export const whenReady = <Opening extends Socket>(
  socket: Opening,
  event: string,
  { signal }: DialOptions,
  toError: (thrown: unknown) => Error
): Promise<Opening> =>
  new Promise((resolve, reject) => {
    const abort = (): void => void socket.destroy(new Error("connecting was cancelled"))
    // It stays, so that no later error can go unhandled.
    socket.on("error", (error) => {
      signal.removeEventListener("abort", abort)
      reject(toError(error))
    })
    socket.once(event, () => {
      signal.removeEventListener("abort", abort)
      resolve(socket)
    })
    if (signal.aborted) abort()
    else signal.addEventListener("abort", abort)
  })
