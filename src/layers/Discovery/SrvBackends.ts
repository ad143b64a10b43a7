import type { SrvRecord } from "node:dns"
import { Resolver } from "node:dns/promises"
import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import type { Backend } from "../../rules/concurrency/balancer.js"
import * as read from "../../options/read.js"
import type { DiscoveryService } from "../../services/DiscoveryService.js"
import { attemptPromise } from "../common/attempt.js"
import { dnsServer } from "../Transport/options/dns.js"
import { Discovery } from "../../services/Discovery.js"
import { type DiscoveryOptions, discoveryReaders } from "./discoveryOptions.js"
import { refreshing } from "./refreshing.js"

/** The origin to balance, and the record that names its backends. */
export interface Options extends DiscoveryOptions {
  /** The SRV record. Default: `_https._tcp.` or `_http._tcp.`, and then the origin's host. */
  readonly name?: string | undefined
  /** How long the record is cached before it is looked up again. Default: 30 s. */
  readonly refresh?: DurationInput | undefined
  /** DNS servers, such as `"127.0.0.1:8600"`, for the record and for its targets. Default: the system's. */
  readonly servers?: ReadonlyArray<string> | undefined
}

const readOptions = read.fields({
  ...discoveryReaders,
  name: read.text,
  refresh: read.finiteDuration,
  servers: read.list(dnsServer)
})

/** A target that the system may not know by name is resolved here. IPv6 is for targets that have nothing else. */
const hostsOf = async (resolver: Resolver, target: string): Promise<ReadonlyArray<string>> => {
  try {
    return await resolver.resolve4(target)
  } catch (thrown) {
    const { code } = thrown as { readonly code?: string }
    // One target that is gone must not hide the others, but a server that fails says nothing about any of them.
    if (code === "ENOTFOUND") return []
    if (code !== "ENODATA") throw thrown
    return (await resolver.resolve6(target).catch(() => [])).map((address) => `[${address}]`)
  }
}

const lookUp = async (
  resolver: Resolver,
  name: string,
  protocol: string,
  resolvesTargets: boolean
): Promise<ReadonlyArray<Backend>> => {
  const backendsOf = async ({ name: target, port, priority, weight }: SrvRecord): Promise<ReadonlyArray<Backend>> => {
    // RFC 2782: a target of "." means that the service is not offered.
    if (!/^[\w-]+(?:\.[\w-]+)*\.?$/.test(target) || port === 0) return []
    const hosts = resolvesTargets ? await hostsOf(resolver, target) : [target]
    return hosts.flatMap((host) => {
      const origin = `${protocol}//${host}:${String(port)}`
      return URL.canParse(origin) ? [{ origin: new URL(origin).origin, priority, weight: weight / hosts.length }] : []
    })
  }
  const found = (await Promise.all((await resolver.resolveSrv(name)).map(backendsOf))).flat()
  if (found.length === 0) throw new Error(`the SRV record ${name} has no usable target`)
  // Of two records for one backend, the Map keeps the later, which is the preferred one.
  const preferredLast = found.toSorted((a, b) => (b.priority ?? 0) - (a.priority ?? 0))
  // Servers rotate their answers, and a fixed order lets a seed replay.
  return [...new Map(preferredLast.map((each) => [each.origin, each])).values()].sort((a, b) =>
    a.origin < b.origin ? -1 : 1
  )
}

/**
 * Backends from a DNS SRV record, with its priorities and weights. While DNS fails, the last known backends are used.
 */
export const make = (options: Options): Effect.Effect<DiscoveryService, never, Scope.Scope> =>
  Effect.gen(function* () {
    const { strategy, servers, refresh = 30_000, ...given } = readOptions(options, "SrvBackends")
    const origin = read.required(given.origin, "SrvBackends.origin")
    const { protocol, hostname } = new URL(origin)
    const name = given.name ?? `_${protocol.slice(0, -1)}._tcp.${hostname}`
    const resolver = new Resolver({ timeout: 1000, tries: 3 })
    if (servers) resolver.setServers(servers)
    yield* Effect.addFinalizer(() => Effect.sync(() => resolver.cancel()))
    const lookup = attemptPromise(() => lookUp(resolver, name, protocol, servers !== undefined))
    return { origin, strategy, backends: yield* refreshing(lookup, refresh) }
  })

/** Balances the calls to one origin across the targets of an SRV record. */
export const layer = (options: Options): Layer.Layer<never> => Discovery.add(make(options))
