import * as net from "node:net"
import * as tls from "node:tls"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { RecentMap } from "../../../../rules/RecentMap.js"
import type { TransportSettings } from "../../options/transportOptions.js"
import { handshakeError } from "../errors.js"
import { type Tls, whenReady } from "./Dialling.js"

const SESSIONS_KEPT = 100

export const makeTls = ({
  tls: { minVersion = "TLSv1.2" }
}: TransportSettings): Effect.Effect<Tls, never, Scope.Scope> =>
  Effect.sync(() => {
    const sessions = new RecentMap<Buffer>(SESSIONS_KEPT)
    let secureContext: tls.SecureContext | undefined

    const secure: Tls["secure"] = async (plain, { hostname, key, alpn }, dialling) => {
      const session = sessions.get(key)
      const socket = tls.connect({
        socket: plain,
        secureContext: (secureContext ??= tls.createSecureContext({ minVersion })),
        ALPNProtocols: [...alpn],
        // An address cannot be a server name, yet the certificate must match it and not the backend's.
        ...(net.isIP(hostname) === 0 && { servername: hostname.replace(/\.$/, "") }),
        checkServerIdentity: (_, certificate) => tls.checkServerIdentity(hostname, certificate),
        ...(session && { session })
      })
      socket.on("session", (fresh: Buffer) => {
        // A resumed session is not checked again, so only one that passed may be kept.
        if (socket.authorized) sessions.set(key, fresh)
      })
      socket.once("error", () => sessions.delete(key))
      await whenReady(socket, "secureConnect", dialling, handshakeError)
      dialling.report("secured")
      return socket
    }
    return { secure, generation: () => 0 }
  })
