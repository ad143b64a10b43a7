import { InputError } from "../../../rules/InputError.js"
import * as read from "../../../options/read.js"
import { cannotCheck, resolvesNames } from "../../../net/connect/proxy.js"
import { onBun } from "../../../net/onBun.js"
import type { NetSettings } from "../../../net/settings.js"
import { type AllowOptions, readAllow } from "./allow.js"
import { type DnsOptions, readDns } from "./dns.js"
import { type Http2Options, type Http2WithPush, readHttp2 } from "./http2.js"
import { type PoolOptions, readPool } from "./pool.js"
import { type ProxyOptions, type ProxySettings, readProxy } from "./proxy.js"
import { readTls, type TlsOptions } from "./tls.js"

/** What the default transport on Node is built from. */
export interface TransportOptions {
  /**
   * Additional certificate authorities, a client certificate and pins. Default: Node's authorities, and TLS 1.2 or
   * later.
   */
  readonly tls?: TlsOptions | undefined
  /** `false` uses none. Default: as `HTTP_PROXY`, `HTTPS_PROXY`, `ALL_PROXY` and `NO_PROXY` say. */
  readonly proxy?: ProxyOptions | undefined
  /** Default: the system's resolver, whose results are cached for 30 s. */
  readonly dns?: DnsOptions | undefined
  /** Where requests may go, for an app that fetches URLs which its users supply. Default: anywhere. */
  readonly allow?: AllowOptions | undefined
  /** A Unix socket to make every connection to. The URL still gives the scheme, `Host` and the path. */
  readonly socketPath?: string | undefined
  /** Default: any number of connections, which are kept for reuse. */
  readonly pool?: PoolOptions | undefined
  /**
   * `"prior-knowledge"` uses it without negotiation, on `http:` too. Default: `true`, where the server offers it over
   * TLS.
   */
  readonly http2?: boolean | "prior-knowledge" | Http2Options | undefined
}

export interface TransportSettings extends NetSettings {
  readonly proxy: ProxySettings
  readonly http2: Http2WithPush | false
}

const refuseConflicts = (settings: TransportSettings): TransportSettings => {
  const { allow, socketPath, pool } = settings
  const proxies = typeof settings.proxy === "object" ? settings.proxy : []
  const hasProxy = proxies.length > 0 || typeof settings.proxy === "function"
  const rival = allow ? "allow" : hasProxy ? "proxy" : pool.dialer && "pool.dialer"
  if (socketPath !== undefined && rival) throw new InputError(`option "${rival}" cannot work with "socketPath"`)
  if (onBun && settings.http2) throw new InputError('option "http2" cannot work on Bun, which loses parts of responses')
  const blind = allow && allow.addresses !== "any" && proxies.find(resolvesNames)
  if (blind) throw new InputError(cannotCheck(blind))
  return settings
}

/** Throws an `InputError` that names an invalid option. */
export const readTransportSettings = (options: Readonly<Record<string, unknown>>): TransportSettings =>
  refuseConflicts({
    tls: readTls(options.tls ?? {}, "tls", options.baseUrl),
    proxy: readProxy(options.proxy, "proxy"),
    dns: readDns(options.dns ?? {}, "dns"),
    allow: readAllow(options.allow, "allow"),
    socketPath: options.socketPath === undefined ? undefined : read.text(options.socketPath, "socketPath"),
    pool: readPool(options.pool ?? {}, "pool"),
    http2: readHttp2(options.http2 ?? !onBun, "http2")
  })
