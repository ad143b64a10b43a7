// --resolve and --connect-to. Both go by port, which the client's `dns.overrides` does not.
import { connect, isIP, type LookupFunction, type Socket } from "node:net"
import type { Reader } from "../frame/flag.js"

/** What is absent matches anything. */
export interface Match {
  readonly host: string | undefined
  readonly port: number | undefined
}
type Resolve = Match & { readonly addresses: ReadonlyArray<string> }
type ConnectTo = Match & { readonly to: Match }

const bare = (host: string): string => host.replace(/^\[|\]$/g, "").toLowerCase()

const matchOf = (host = "", port = ""): Match => {
  if (Number(port) > 65_535) throw new Error(`must have a port up to 65535, not ${port}`)
  return { host: host === "" || host === "*" ? undefined : bare(host), port: port === "" ? undefined : Number(port) }
}

export const resolve: Reader<Resolve> = (text) => {
  const [, host, port, list = ""] = /^\+?(\[.+?\]|[^:]+):(\d+):(.+)$/.exec(text) ?? []
  const addresses = list.split(",").map(bare)
  if (addresses.every((address) => isIP(address) !== 0)) return { ...matchOf(host, port), addresses }
  throw new Error(`must be HOST:PORT:ADDRESS, such as example.com:443:127.0.0.1, not "${text}"`)
}

export const connectTo: Reader<ConnectTo> = (text) => {
  const found = /^(\[.+?\]|[^:]*):(\d*):(\[.+?\]|[^:]*):(\d*)$/.exec(text)
  if (found) return { ...matchOf(found[1], found[2]), to: matchOf(found[3], found[4]) }
  throw new Error(`must be HOST:PORT:HOST:PORT, of which any may be empty, not "${text}"`)
}

const matches =
  (host: string, port: number) =>
  (match: Match): boolean =>
    (match.host ?? host) === host && (match.port ?? port) === port

const lookUpIn =
  (addresses: ReadonlyArray<string>, family: number | undefined): LookupFunction =>
  (host, _, done) => {
    const all = addresses.map((address) => ({ address, family: isIP(address) }))
    const usable = all.filter((each) => each.family === (family ?? each.family))
    const message = `--resolve gives ${host} no IPv${String(family)} address`
    setImmediate(done, usable.length > 0 ? null : Object.assign(new Error(message), { code: "ENOTFOUND" }), usable)
  }

export const dialerOf =
  (detours: ReadonlyArray<ConnectTo>, fixed: ReadonlyArray<Resolve>, family: number | undefined) =>
  (target: { readonly host: string; readonly port: number }): Socket => {
    const { host = target.host, port = target.port } = detours.find(matches(target.host, target.port))?.to ?? {}
    const entries = fixed.filter(matches(host, port))
    const entry = entries.findLast((each) => each.host !== undefined) ?? entries.at(-1)
    // With `autoSelectFamily` and no `family`, Node asks for all addresses and tries each.
    const how = entry ? { lookup: lookUpIn(entry.addresses, family), autoSelectFamily: true } : { family }
    return connect({ host, port, noDelay: true, ...how })
  }
