import { globalValue } from "effect/GlobalValue"
import type { AnyFiber } from "../../../runtime/fiber.js"
import type { Redactor } from "../../../rules/secrets/Redactor.js"
import { bareHostname, portOf } from "../../../rules/url/url.js"
import { OTHER } from "../conventions.js"
import type { Labels, Series } from "../../../runtime/metrics/labels.js"
import { defaultRegistry, type Instrument, type Registry, registryOf } from "../../../runtime/metrics/series.js"
import { type SeriesSource, Server } from "./Server.js"

/** How many of each a client may add, and how many all the clients of a registry may. */
const BOUNDS = { servers: [100, 1000], operations: [200, 2000], series: [5000, 20_000] } as const

/** What has been put in one registry, which never forgets a series. */
interface Known {
  readonly servers: Map<string, Server>
  readonly operations: Set<string>
  series: number
}

const nothingKnown = (): Known => ({ servers: new Map(), operations: new Set(), series: 0 })
// Global, so that two copies of this package keep one bound.
const inDefaultRegistry = globalValue("effect-courier/metrics", nothingKnown)

/** What the clients of one registry have in common. */
class Shared implements SeriesSource {
  readonly known: Known
  readonly overflow = new Server({ "otel.metric.overflow": "true" }, this)
  readonly others = new Server({ "server.address": OTHER }, this, this.overflow)
  readonly #registry: Registry

  constructor(registry: Registry) {
    this.#registry = registry
    this.known = registry === defaultRegistry ? inDefaultRegistry : nothingKnown()
  }

  isFull(): boolean {
    return this.known.series >= BOUNDS.series[1]
  }

  series(instrument: Instrument, labels: Labels): Series {
    this.known.series++
    return instrument(labels, this.#registry)
  }
}

const sharedIn = new WeakMap<Registry, Shared>()

/** One client's way into a registry. It bounds the labels, and keeps a crawler from using up those of other clients. */
export class Catalog implements SeriesSource {
  readonly #shared: Shared
  readonly #known: Known
  readonly #added = { servers: 0, operations: 0, series: 0 }

  constructor(registry: Registry) {
    this.#shared = sharedIn.get(registry) ?? new Shared(registry)
    sharedIn.set(registry, this.#shared)
    this.#known = this.#shared.known
  }

  isFull(): boolean {
    return this.#added.series >= BOUNDS.series[0] || this.#shared.isFull()
  }

  series(instrument: Instrument, labels: Labels): Series {
    this.#added.series++
    return this.#shared.series(instrument, labels)
  }

  /** An origin that no call has named, and whose secrets are therefore unknown, counts among the others. */
  knownServer(origin: string): Server {
    return this.#known.servers.get(origin) ?? this.#shared.others
  }

  serverOf(origin: string, redactor: Redactor): Server {
    const { servers } = this.#known
    const { others, overflow } = this.#shared
    let server = servers.get(origin)
    if (server !== undefined) return server
    if (!this.#mayAdd("servers") || !/^https?:/.test(origin) || !URL.canParse(origin)) return others
    const url = new URL(origin)
    const address = redactor.url(`//${bareHostname(url)}`).slice(2)
    server = new Server({ "server.address": address, "server.port": String(portOf(url)) }, this, overflow)
    servers.set(origin, server)
    this.#added.servers++
    return server
  }

  isKnownOperation(text: string): boolean {
    return this.#known.operations.has(text)
  }

  /** A name or a template, unless so many have been seen that they must be built from data. */
  boundedOperation(text: string): string {
    if (this.isKnownOperation(text)) return text
    if (!this.#mayAdd("operations")) return OTHER
    this.#known.operations.add(text)
    this.#added.operations++
    return text
  }

  #mayAdd(kind: "servers" | "operations"): boolean {
    return this.#added[kind] < BOUNDS[kind][0] && this.#known[kind].size < BOUNDS[kind][1]
  }
}

/** Gives a client's catalog of the registry to which this fiber's metrics go. */
export type CatalogOf = (fiber: AnyFiber) => Catalog

export const makeCatalogs = (): CatalogOf => {
  const catalogs = new WeakMap<Registry, Catalog>()
  return (fiber) => {
    const registry = registryOf(fiber)
    let catalog = catalogs.get(registry)
    if (catalog === undefined) catalogs.set(registry, (catalog = new Catalog(registry)))
    return catalog
  }
}
