import type { DurationInput } from "effect/Duration"
import { canonicalHost, isAddress } from "../../../rules/url/address.js"
import { InputError } from "../../../rules/InputError.js"
import * as read from "../../../options/read.js"
import type { DnsSettings } from "../../../net/settings.js"

/** How host names are resolved, and how their addresses are tried. */
export interface DnsOptions {
  /** Fixed addresses by name, as in a hosts file. `Host` and the certificate still use the name. */
  readonly overrides?: Readonly<Record<string, string | ReadonlyArray<string>>> | undefined
  /** DNS servers, such as `"127.0.0.1:8600"`. Default: the system's resolver. */
  readonly servers?: ReadonlyArray<string> | undefined
  /**
   * The longest that a lookup is cached; with `servers`, its own TTL may be shorter. `0` turns caching off. Default: 30
   * s.
   */
  readonly ttl?: DurationInput | undefined
  /** Use only IPv4 or only IPv6 addresses of a name. Default: both. */
  readonly family?: 4 | 6 | undefined
  /** How long to wait for one address before also trying the next (Happy Eyeballs). Default: 250 ms. */
  readonly stagger?: DurationInput | undefined
}

const address: read.Reader<string> = (value, name) => {
  if (!isAddress(read.text(value, name))) throw new InputError(`option "${name}" must be an IP address`)
  return value as string
}

/** Checked here, as Node aborts the process on port 0 and wraps a port above 65535. */
export const dnsServer: read.Reader<string> = (value, name) => {
  const text = read.text(value, name)
  const [, host = text, port = "53"] = /^\[(.+)\](?::(\d+))?$/.exec(text) ?? /^([^:]+):(\d+)$/.exec(text) ?? []
  if (isAddress(host) && Number(port) >= 1 && Number(port) <= 65_535) return text
  throw new InputError(`option "${name}" must be an IP address with an optional port, such as 127.0.0.1:53`)
}

const some =
  (item: read.Reader<string>): read.Reader<ReadonlyArray<string>> =>
  (value, name) => {
    const items = read.oneOrMany(item)(value, name)
    if (items.length === 0) throw new InputError(`option "${name}" must hold at least one address`)
    return items
  }

const overrides: read.Reader<ReadonlyMap<string, ReadonlyArray<string>>> = (value, name) =>
  new Map(
    Object.entries(read.record(value, name)).map(([key, addresses]) => {
      const host = canonicalHost(key)
      if (!host || isAddress(host)) throw new InputError(`option "${name}" takes host names as keys, not "${key}"`)
      return [host, some(address)(addresses, `${name}.${key}`)]
    })
  )

const dnsFields = read.fields({
  overrides,
  servers: some(dnsServer),
  ttl: read.duration,
  family: read.number("4 or 6", (value) => value === 4 || value === 6),
  stagger: read.finiteDuration
})

export const readDns: read.Reader<DnsSettings> = (value, name) => ({
  ttl: 30_000,
  stagger: 250,
  ...dnsFields(value, name)
})
