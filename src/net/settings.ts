// The transport's options once they have been read: complete, checked, and with durations in milliseconds.
import type { HostTest } from "../rules/url/hostPatterns.js"

/**
 * Opens a connection in place of TCP, and returns a connected `net.Socket` or any other Node `Duplex`. Socket options
 * are its own to set. A throw or a rejection is a `Network` failure with the error's `code`.
 */
export type Dialer = (target: {
  /** The URL's host or the proxy's. It is each address in turn if `allow` or the `dns` option has resolved it. */
  readonly host: string
  readonly port: number
  /** Aborts when the connection is no longer wanted. One that arrives after that is destroyed. */
  readonly signal: AbortSignal
}) => object | Promise<object>

export interface PoolSettings {
  readonly perOrigin: number
  readonly total: number
  readonly idleTimeout: number
  /** The most that a server's `Keep-Alive` can stretch it to. */
  readonly longestIdle: number
  readonly maxAge: number
  readonly keepAlive: boolean
  readonly tcpKeepAlive: number | false
  readonly continueTimeout: number
  readonly dialer?: Dialer
}

export interface DnsSettings {
  readonly overrides?: ReadonlyMap<string, ReadonlyArray<string>>
  readonly servers?: ReadonlyArray<string>
  readonly ttl: number
  readonly family?: number
  readonly stagger: number
}

/**
 * Says whether the client may connect to an IP address. Anything but `true` blocks it, and so does throwing. An
 * IPv4-mapped address arrives as IPv4. For NAT64 and 6to4 it must pass both the address and the one inside it. Before
 * each attempt it is asked again about the connections that are open to that origin.
 */
export type AddressPredicate = (
  address: string,
  target: { readonly host: string; readonly port: number; readonly isPublic: boolean }
) => boolean

export interface AllowSettings {
  readonly addresses: "public" | "any" | AddressPredicate
  readonly hosts?: ReadonlyArray<HostTest>
  readonly denyHosts?: ReadonlyArray<HostTest>
}

/** `name` is the option's, for errors. What is not text is held in its `encoding`. */
export type PemSource = { readonly name: string; readonly encoding?: "base64" } & (
  { readonly text: string } | { readonly file: string | URL }
)

export interface HostTlsSettings {
  readonly ca?: ReadonlyArray<PemSource>
  readonly identity?: ({ readonly cert: PemSource; readonly key: PemSource } | { readonly pfx: PemSource }) & {
    readonly passphrase: string | undefined
  }
  /** In base64. */
  readonly pins?: ReadonlyArray<string> | false
  readonly minVersion?: "TLSv1.2" | "TLSv1.3"
  readonly serverName?: string | undefined
  readonly insecure?: boolean
  readonly legacyRenegotiation?: boolean
}

export interface TlsSettings {
  readonly general: HostTlsSettings
  /** By name or pattern, each complete. */
  readonly hosts: ReadonlyMap<string, HostTlsSettings>
  readonly reloadInterval: number | false
}

export interface Http2Settings {
  readonly priorKnowledge: boolean
  readonly pingInterval: number
  readonly pingTimeout: number
  readonly enablePush: boolean
}

export interface NetSettings {
  readonly tls: TlsSettings
  readonly dns: DnsSettings
  readonly allow: AllowSettings | undefined
  readonly socketPath: string | undefined
  readonly pool: PoolSettings
  readonly http2: Http2Settings | false
}
