import type { DurationInput } from "effect/Duration"
import type * as Redacted from "effect/Redacted"
import { withoutFinalDots } from "../../../rules/url/address.js"
import { forHost } from "../../../rules/url/hostPatterns.js"
import { InputError } from "../../../rules/InputError.js"
import { bareHostname } from "../../../rules/url/url.js"
import * as read from "../../../options/read.js"
import type { HostTlsSettings, PemSource, TlsSettings } from "../../../net/settings.js"
import { unredacted } from "../../common/unredacted.js"

/** PEM as text or bytes, or a file that holds it. A file is read again when it changes. */
export type Pem = string | Uint8Array | Redacted.Redacted<string | Uint8Array> | { readonly file: string | URL }

/** Which certificate authorities to trust, and which client certificate to present, for all hosts or for one. */
export interface HostTlsOptions {
  /** Certificate authorities to trust in addition to Node's. */
  readonly ca?: Pem | ReadonlyArray<Pem> | undefined
  /** The client's certificate, followed by any intermediates. It needs `key`. */
  readonly cert?: Pem | undefined
  /** The private key of `cert`. */
  readonly key?: Pem | undefined
  /** PKCS#12 (`.pfx`, `.p12`), in place of `cert` and `key`. Node also trusts the authorities in it. */
  readonly pfx?:
    | Uint8Array
    | Redacted.Redacted<Uint8Array>
    | {
        /** Where to read it from. */
        readonly file: string | URL
      }
    | undefined
  /** For an encrypted `key` or `pfx`. */
  readonly passphrase?: string | Redacted.Redacted | undefined
  /**
   * SHA-256 hashes of public keys, as `"sha256/<base64>"`. One must be in the server's verified chain, or with
   * `insecure` be the server's own key. In `hosts`, `false` turns pinning off.
   */
  readonly pins?: string | ReadonlyArray<string> | false | undefined
  /** Default: `"TLSv1.2"`. */
  readonly minVersion?: "TLSv1.2" | "TLSv1.3" | undefined
  /**
   * The server name (SNI) to send, and to expect in the certificate. With `baseUrl`, only there. Default: the URL's
   * host.
   */
  readonly serverName?: string | undefined
  /** Accepts any certificate that `pins` allows, and logs a warning. Default: `false`. */
  readonly insecure?: boolean | undefined
  /** Accepts a server without secure renegotiation (RFC 5746), which is open to CVE-2009-3555. Default: `false`. */
  readonly legacyRenegotiation?: boolean | undefined
}

/** TLS for every host, and the exceptions in `hosts`. */
export type TlsOptions = HostTlsOptions & {
  /**
   * Options for one host, or for the subdomains in `"*.example.com"`. Each overrides the general option of the same
   * name.
   */
  readonly hosts?: Readonly<Record<string, HostTlsOptions>> | undefined
  /** How often files are checked for a change, in real time. `false` reads them once. Default: 1 s. */
  readonly reloadInterval?: DurationInput | false | undefined
}

const fileFields = read.fields({ file: (value, name) => (value instanceof URL ? value : read.text(value, name)) })

const pem: read.Reader<PemSource> = (given, name) => {
  const value = unredacted(given)
  if (typeof value === "string") return { name, text: value }
  if (value instanceof Uint8Array) return { name, text: new TextDecoder().decode(value) }
  if (!read.isRecord(value) || value instanceof URL) throw read.wrong(name, "PEM text or bytes, or { file }", value)
  return { name, file: read.required(fileFields(value, name).file, `${name}.file`) }
}

const pfx: read.Reader<PemSource> = (given, name) => {
  const value = unredacted(given)
  if (value instanceof Uint8Array) return { name, encoding: "base64", text: Buffer.from(value).toString("base64") }
  if (!read.isRecord(value) || value instanceof URL) throw new InputError(`option "${name}" must be bytes or { file }`)
  return { ...pem(value, name), encoding: "base64" }
}

// curl writes two slashes.
const PIN = /^(?:sha256\/\/?)?([A-Za-z0-9+/]{43}=)$/

const pin: read.Reader<string> = (value, name) => {
  const hash = PIN.exec(read.text(value, name))?.[1]
  if (hash === undefined) throw new InputError(`option "${name}" must be "sha256/" and a SHA-256 hash in base64`)
  return hash
}

const pins: read.Reader<ReadonlyArray<string> | false> = (value, name) => {
  if (value === false) return value
  const hashes = read.oneOrMany(pin)(value, name)
  // A list that came out empty by mistake must not turn the check off.
  if (hashes.length === 0) throw new InputError(`option "${name}" is empty; give a pin, or false`)
  return hashes
}

const host: read.Reader<string> = (value, name) => {
  const text = read.text(value, name).replace(/^\[(.*)\]$/, "$1")
  const url = `https://${text.includes(":") ? `[${text}]` : text}`
  if (/[/?#@*\\\s]/.test(text) || !URL.canParse(url)) {
    throw new InputError(`option "${name}" must be a host name or an address, with no scheme or port`)
  }
  return withoutFinalDots(bareHostname(new URL(url)))
}

const HOST_READERS = {
  ca: read.oneOrMany(pem),
  cert: pem,
  key: pem,
  pfx,
  passphrase: (value: unknown, name: string) => read.text(unredacted(value), name),
  pins,
  minVersion: read.oneOf("TLSv1.2", "TLSv1.3"),
  serverName: host,
  insecure: read.boolean,
  legacyRenegotiation: read.boolean
}

const tlsFields = read.fields({
  ...HOST_READERS,
  hosts: read.record,
  reloadInterval: (value, name) => (value === false ? value : read.finiteDuration(value, name))
})

const hostSettings = (fields: read.Read<typeof HOST_READERS>, name: string): HostTlsSettings => {
  const { cert, key, pfx, passphrase, ...rest } = fields
  if (pfx && (cert ?? key)) throw new InputError(`option "${name}" takes "pfx" or "cert" and "key", not both`)
  if (pfx) return { ...rest, identity: { pfx, passphrase } }
  if (cert === undefined && key === undefined && passphrase === undefined) return rest
  const pair = { cert: read.required(cert, `${name}.cert`), key: read.required(key, `${name}.key`) }
  return { ...rest, identity: { ...pair, passphrase } }
}

export const readTls = (value: unknown, name: string, baseUrl?: unknown): TlsSettings => {
  const { hosts: given = {}, reloadInterval = 1000, ...fields } = tlsFields(value, name)
  const base = typeof baseUrl === "string" || baseUrl instanceof URL ? new URL(baseUrl) : undefined
  // A server name stands for one server: a redirect elsewhere must be checked against its own name.
  const general = { ...hostSettings(fields, name), ...(base && { serverName: undefined }) }
  const hosts = new Map<string, HostTlsSettings>()
  for (const [pattern, options] of Object.entries(given)) {
    if (options === undefined) continue
    const place = `${name}.hosts.${pattern}`
    const key = pattern.startsWith("*.") ? `*.${host(pattern.slice(2), place)}` : host(pattern, place)
    hosts.set(key, { ...general, ...hostSettings(read.fields(HOST_READERS)(options, place), place) })
  }
  if (base && fields.serverName !== undefined) {
    const key = withoutFinalDots(bareHostname(base))
    const own = forHost(hosts, key) ?? general
    hosts.set(key, { ...own, serverName: own.serverName ?? fields.serverName })
  }
  return { general, hosts, reloadInterval }
}
