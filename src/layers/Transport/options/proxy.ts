import * as Redacted from "effect/Redacted"
import { authorityOf } from "../../../rules/url/address.js"
import { basicAuthorization } from "../../../rules/data/bytes.js"
import { headerName, type HeaderRecord, headerValue } from "../../../rules/http/headers.js"
import { InputError } from "../../../rules/InputError.js"
import { encodeText } from "../../../rules/data/text.js"
import { bareHostname, percentDecoded, portOf } from "../../../rules/url/url.js"
import type { HttpRequest } from "../../../schemas/HttpRequest.js"
import * as read from "../../../options/read.js"
import type { Proxy } from "../../../net/connect/proxy.js"
import { unredacted } from "../../common/unredacted.js"

type Secret = string | Redacted.Redacted

/**
 * An `http:`, `https:`, `socks5:` or `socks5h:` URL, which may hold a percent-encoded user and password. Without a
 * scheme it is `http:`. The default port of SOCKS is 1080.
 */
export type ProxyServer =
  | Secret
  | URL
  | {
      /** The proxy's scheme, host and port. */
      readonly url: Secret | URL
      /** Default: the one in `url`, if any. */
      readonly username?: Secret | undefined
      /** Default: the one in `url`, if any. */
      readonly password?: Secret | undefined
      /** For an HTTP or HTTPS proxy: sent with CONNECT, and with each request that it forwards. */
      readonly headers?: Readonly<Record<string, Secret | undefined>> | undefined
      /** Use CONNECT for `http:` targets too. Default: they go in absolute form. */
      readonly tunnel?: boolean | undefined
    }

/**
 * One proxy, several in rotation, one chosen for each attempt, or none. `NO_PROXY` does not apply to these. Default:
 * from the proxy environment variables.
 */
export type ProxyOptions =
  ProxyServer | ReadonlyArray<ProxyServer> | ((request: HttpRequest) => ProxyServer | false | undefined) | false

const SCHEMES = ["http", "https", "socks5", "socks5h"] as const
const SOCKS_PORT = 1080
const SOCKS_FIELD_BYTES = 255
const FRAMING_HEADERS = new Set(["host", "content-length", "connection", "upgrade"])

export type ProxySettings = ReadonlyArray<Proxy> | ((request: HttpRequest) => unknown) | undefined

const secret: read.Reader<string> = (value, name) => {
  const text = unredacted(value)
  if (typeof text !== "string") throw read.wrong(name, "a string or a Redacted string", value)
  return text
}

const proxyUrl: read.Reader<URL> = (value, name) => {
  const text = value instanceof URL ? value.href : secret(value, name).trim()
  const [, scheme = "http", rest = ""] = /^(?:([a-z][a-z\d+.-]*):\/\/)?(.*)$/is.exec(text) ?? []
  const full = `${scheme}://${rest}`
  const url = URL.canParse(full) ? new URL(full) : undefined
  // A password with a bare "/", "?" or "#" would otherwise pass for a host, and show in errors.
  if (!url?.hostname || url.pathname.length > 1 || /[?#]/.test(rest)) {
    throw new InputError(`option "${name}" must be a URL such as http://user:password@host:3128, percent-encoded`)
  }
  return url
}

const headers: read.Reader<HeaderRecord> = (value, name) =>
  Object.fromEntries(
    Object.entries(read.record(value, name))
      .filter(([, text]) => text !== undefined)
      .map(([key, text]) => {
        const lower = headerName(key)
        if (FRAMING_HEADERS.has(lower)) throw new InputError(`option "${name}" cannot set "${lower}"`)
        return [lower, headerValue(lower, secret(text, `${name}.${lower}`))]
      })
  )

const proxyFields = read.fields({ url: proxyUrl, username: secret, password: secret, headers, tunnel: read.boolean })

export const readProxyServer: read.Reader<Proxy> = (value, name) => {
  const isUrl = !read.isRecord(value) || value instanceof URL || Redacted.isRedacted(value)
  const given: ReturnType<typeof proxyFields> = isUrl ? { url: proxyUrl(value, name) } : proxyFields(value, name)
  const url = read.required(given.url, `${name}.url`)
  const scheme = SCHEMES.find((known) => url.protocol === `${known}:`)
  if (!scheme) throw new InputError(`option "${name}" must be an http:, https:, socks5: or socks5h: URL`)
  const { username = percentDecoded(url.username), password = percentDecoded(url.password) } = given
  const login = username === "" && password === "" ? undefined : ([username, password] as const)
  const isSocks = scheme.startsWith("socks")
  if (isSocks && given.headers) throw new InputError(`option "${name}.headers" cannot work with a SOCKS proxy`)
  if (isSocks && login?.some((part) => encodeText(part).length > SOCKS_FIELD_BYTES)) {
    throw new InputError(`option "${name}" has a user or a password over the 255 bytes that SOCKS allows`)
  }
  if (!isSocks && username.includes(":")) throw new InputError(`option "${name}" has a user with a colon in it`)
  const host = bareHostname(url).toLowerCase()
  const port = isSocks && url.port === "" ? SOCKS_PORT : portOf(url)
  const basic = login && !isSocks && { "proxy-authorization": basicAuthorization(...login) }
  const label = `${scheme}://${authorityOf(host, port)}`
  return {
    scheme,
    host,
    port,
    label,
    login,
    tunnel: isSocks || !!given.tunnel,
    headers: { ...basic, ...given.headers }
  }
}

/** Unset means the environment's, and `false` becomes an empty list. */
export const readProxy: read.Reader<ProxySettings> = (value, name) => {
  if (value === undefined || typeof value === "function") return value as ProxySettings
  if (value === false) return []
  const proxies = read.oneOrMany(readProxyServer)(value, name)
  if (proxies.length === 0) throw new InputError(`option "${name}" is an empty list; use false for no proxy`)
  return proxies
}
