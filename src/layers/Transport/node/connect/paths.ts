import type { Socket } from "node:net"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { HeaderRecord } from "../../../../rules/headers.js"
import { bareHostname, portOf } from "../../../../rules/url.js"
import type { HttpRequest } from "../../../../schemas/HttpRequest.js"
import type { TransportSettings } from "../../options/transportOptions.js"
import type { Dialling } from "./Dialling.js"
import { makeTcp } from "./tcp.js"
import { makeTls } from "./tls.js"

/** The way from here to a request's backend. */
export interface Path {
  /** Requests whose paths have one key share connections. */
  readonly key: string
  /** Present when the peer is a forwarding proxy: the target goes in absolute form, with these headers, on HTTP/1.1. */
  readonly forwarding?: HeaderRecord | undefined
  /** A socket that is ready for HTTP: tunnelled and secured as need be. */
  readonly open: (alpn: ReadonlyArray<string>, dialling: Dialling) => Promise<Socket>
}

/** Runs for every attempt, so it does little until `open`. It may throw a `TransportError`. */
export type FindPath = (request: HttpRequest, backend: string) => Path

export const makePaths = (settings: TransportSettings): Effect.Effect<FindPath, never, Scope.Scope> =>
  Effect.map(Effect.zip(makeTcp(settings), makeTls(settings)), ([openTcp, tls]) => (request, backend) => {
    const isSecure = backend.startsWith("https:")
    // A TLS connection proves one name, whichever backend it leads to.
    const key = isSecure ? `${backend} ${request.url.hostname} ${String(tls.generation())}` : backend
    return {
      key,
      async open(alpn, dialling) {
        const url = new URL(backend)
        const socket = await openTcp({ host: bareHostname(url), port: portOf(url) }, dialling)
        return isSecure ? tls.secure(socket, { hostname: bareHostname(request.url), key, alpn }, dialling) : socket
      }
    }
  })
