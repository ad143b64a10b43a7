import * as net from "node:net"
import type { Duplex } from "node:stream"
import * as tls from "node:tls"
import { withoutFinalDots } from "../../rules/url/address.js"
import { forHost } from "../../rules/url/hostPatterns.js"
import type { HostTlsSettings, TlsSettings } from "../settings.js"
import { type DialOptions, type Peer, type Tls, whenReady } from "./dial.js"
import { checkPins } from "./pins.js"
import { explainedHandshakeError } from "./tlsAdvice.js"
import { TlsContext } from "./TlsContext.js"
import { keepReloading } from "./tlsReload.js"

const versionFault = (socket: tls.TLSSocket, { minVersion = "TLSv1.2" }: HostTlsSettings): Error | undefined => {
  const version = socket.getProtocol()
  // The names sort as the versions do.
  if (!version?.startsWith("TLSv") || version >= minVersion) return undefined
  const message = `the server speaks ${version}, and tls.minVersion is ${minVersion}`
  return Object.assign(new Error(message), { code: "ERR_TLS_INVALID_PROTOCOL_VERSION" })
}

const handshake = async (
  context: TlsContext,
  plain: Duplex,
  peer: Peer,
  options: DialOptions
): Promise<tls.TLSSocket> => {
  const { sessions, settings } = context
  const name = settings.serverName ?? withoutFinalDots(peer.hostname)
  const key = `${name} ${peer.key}`
  const session = sessions.get(key)
  let isNameChecked = false
  const checkName = (certificate: tls.PeerCertificate): Error | undefined => {
    isNameChecked = true
    return tls.checkServerIdentity(name, certificate)
  }
  const socket = tls.connect({
    socket: plain,
    secureContext: context.secure,
    rejectUnauthorized: settings.insecure !== true,
    ALPNProtocols: [...peer.alpn],
    // An address cannot be a server name, yet the certificate must match it and not the backend's.
    ...(net.isIP(name) === 0 && { servername: name }),
    checkServerIdentity: (_, certificate) => checkName(certificate),
    ...(session && { session })
  })

  // A resumed session shows no chain. It stands on the checks of its first handshake, so it is kept only after them.
  let hasPassed = false
  let offered: Buffer | undefined
  socket.on("session", (fresh: Buffer) => {
    if (hasPassed) sessions.set(key, fresh)
    else offered = fresh
  })
  socket.once("error", ({ code }: { readonly code?: unknown }) => {
    // An ordinary `Connection: close` ends with an error too, and is when a session is of most use.
    if (String(code).startsWith("ERR_SSL_")) sessions.delete(key)
  })
  // A tunnel that is destroyed underneath closes the socket with no error.
  const dropped = (): void => {
    socket.emit(
      "error",
      Object.assign(new Error("the connection closed during the TLS handshake"), { code: "ECONNRESET" })
    )
  }
  socket.once("close", dropped)
  const toError = (thrown: unknown): Error => explainedHandshakeError(thrown, peer.isProxy === true)
  try {
    await whenReady(socket, "secureConnect", options, toError)
    const isResumed = session !== undefined && socket.isSessionReused()
    // On a socket that it is given, Bun checks neither the name nor the version.
    const isTrusted = isResumed || settings.insecure === true || isNameChecked
    const fault = (isTrusted ? undefined : checkName(socket.getPeerCertificate())) ?? versionFault(socket, settings)
    if (fault) throw toError(fault)
    if (settings.pins && !isResumed) checkPins(socket, name, settings.pins)
  } catch (thrown) {
    sessions.delete(key)
    socket.destroy()
    plain.destroy()
    throw thrown
  } finally {
    socket.off("close", dropped)
  }
  hasPassed = true
  if (offered) sessions.set(key, offered)
  options.report("secured")
  return socket
}

const forProxies = (host: HostTlsSettings): HostTlsSettings => {
  const { ca = [], minVersion = "TLSv1.2", insecure = false, legacyRenegotiation = false } = host
  return { ca, minVersion, insecure, legacyRenegotiation }
}

/** Throws an `InputError` that names an option whose PEM is bad. */
export const makeTls = (settings: TlsSettings, onReloadFailure: (thrown: unknown) => void): Tls => {
  const contextsFor = (host: HostTlsSettings): Record<"server" | "proxy", TlsContext> => ({
    server: new TlsContext(host),
    proxy: new TlsContext(forProxies(host))
  })
  const general = contextsFor(settings.general)
  const hosts = new Map([...settings.hosts].map(([name, host]) => [name, contextsFor(host)]))

  let generation = 0
  const timers: Array<NodeJS.Timeout> = []
  if (settings.reloadInterval !== false) {
    for (const context of [general, ...hosts.values()].flatMap(({ server, proxy }) => [server, proxy])) {
      if (context.hasFiles)
        timers.push(keepReloading(context, settings.reloadInterval, () => generation++, onReloadFailure))
    }
  }
  const secure: Tls["secure"] = (plain, peer, options) => {
    const { server, proxy } = forHost(hosts, withoutFinalDots(peer.hostname)) ?? general
    return handshake(peer.isProxy ? proxy : server, plain, peer, options)
  }
  return { secure, generation: () => generation, close: () => timers.forEach(clearInterval) }
}
