import * as net from "node:net"
import { Duplex } from "node:stream"
import { interleaved } from "../../rules/url/address.js"
import { kindOf } from "../../rules/InputError.js"
import { NetError } from "../NetError.js"
import type { Dialer, NetSettings } from "../settings.js"
import { networkError } from "../errors.js"
import { type Address, type DialOptions, whenReady } from "./dial.js"
import { type Connected, firstToConnect, unlessAborted } from "./race.js"
import type { DnsCache } from "./resolver.js"

/** Keeps the addresses that may be dialled, or throws if there are none. */
export type AddressFilter = (addresses: ReadonlyArray<string>) => ReadonlyArray<string>

/** Each rejects with a `NetError` that was not sent. */
export interface Tcp {
  readonly addressesOf: (host: string, options: DialOptions, filter?: AddressFilter) => Promise<ReadonlyArray<string>>
  readonly open: (address: Address, options: DialOptions, filter?: AddressFilter) => Promise<Connected>
}

const connected = (socket: net.Socket, signal: AbortSignal): Promise<net.Socket> =>
  whenReady(socket, "connect", { signal, report: () => undefined }, (thrown) => networkError(thrown, false))

export const openUnix = async (path: string, options: DialOptions): Promise<net.Socket> => {
  const socket = await connected(net.connect({ path }), options.signal)
  options.report("connected")
  return socket
}

const dialWith = async (dialer: Dialer, address: Address, signal: AbortSignal): Promise<net.Socket> => {
  const stream = await dialer({ ...address, signal })
  if (!(stream instanceof Duplex)) {
    const message = `option "pool.dialer" must return a Duplex, not ${kindOf(stream)}`
    throw new NetError({ reason: "InvalidRequest", code: "EINVAL", message, sent: false })
  }
  if (stream.destroyed) {
    throw new NetError({ code: "ECONNRESET", message: "the dialer returned a closed connection", sent: false })
  }
  // What runs on top uses only what any Duplex has.
  const socket = stream as net.Socket
  return socket.connecting ? connected(socket, signal) : socket.on("error", () => undefined)
}

export const makeTcp = ({ pool, dns }: NetSettings, names: DnsCache): Tcp => {
  const { dialer, tcpKeepAlive } = pool

  const dial = async (address: Address, signal: AbortSignal): Promise<net.Socket> => {
    if (dialer) return dialWith(dialer, address, signal)
    const socket = await connected(net.connect(address), signal)
    return socket.setNoDelay(true).setKeepAlive(tcpKeepAlive !== false, tcpKeepAlive || 0)
  }

  const addressesOf: Tcp["addressesOf"] = async (host, options, filter = (all) => all) => {
    if (net.isIP(host) !== 0) return filter([host])
    const addresses = await unlessAborted(names.resolve(host), options.signal)
    options.report("resolved")
    return filter(addresses)
  }

  const open: Tcp["open"] = async ({ host, port }, options, filter) => {
    // A dialer may know names that DNS does not.
    const isLeftToDialer = dialer && !filter && !names.isConfigured(host)
    const hosts = isLeftToDialer ? [host] : interleaved(await addressesOf(host, options, filter))
    const connect = (each: string, signal: AbortSignal): Promise<net.Socket> => dial({ host: each, port }, signal)
    const winner = await firstToConnect(hosts, connect, dns.stagger, options.signal).catch((thrown: unknown) => {
      names.forget(host)
      throw thrown
    })
    if (winner.host !== host) options.onEndpoint?.(names.endpoint(host, winner.host))
    options.report("connected")
    return winner
  }

  return { addressesOf, open }
}
