// Effect's registry belongs to the process and never forgets a series, so the bounds on labels are the process's too.
import { globalValue } from "effect/GlobalValue"
import type { Redactor } from "../../../rules/Redactor.js"
import { bareHostname, portOf } from "../../../rules/url.js"
import { OTHER } from "../conventions.js"
import { duration, type Instrument, type Labels, type Series } from "./instruments.js"

const MAX_SERVERS = 100
const MAX_SERIES = 5000
const MAX_OPERATIONS = 200
const OVERFLOW: Labels = { "otel.metric.overflow": "true" }

const known = globalValue("effect-courier/metrics", () => ({
  servers: new Map<string, Server>(),
  operations: new Set<string>(),
  series: 0
}))

/** How an attempt ended, as far as labels go. */
export interface Ending {
  readonly method: string
  readonly status: number | undefined
  readonly type: string | undefined
  readonly version: string | undefined
  readonly name: string | undefined
  readonly template: string | undefined
}

const isSame = (a: Ending, b: Ending): boolean =>
  a.method === b.method &&
  a.status === b.status &&
  a.type === b.type &&
  a.version === b.version &&
  a.name === b.name &&
  a.template === b.template

/** The series of one origin. */
export class Server {
  readonly #labels: Labels
  readonly #series = new Map<Instrument, Map<string, Series>>()

  #latest: { readonly ending: Ending; readonly series: Series } | undefined

  constructor(labels: Labels) {
    this.#labels = labels
  }

  /** `key` stands for what `more` gives, which is asked only the first time. */
  series(instrument: Instrument, key = "", more?: () => Labels): Series {
    let byKey = this.#series.get(instrument)
    if (byKey === undefined) this.#series.set(instrument, (byKey = new Map<string, Series>()))
    let series = byKey.get(key)
    if (series !== undefined) return series
    if (known.series >= MAX_SERIES && this !== overflow) return overflow.series(instrument)
    known.series++
    byKey.set(key, (series = instrument({ ...this.#labels, ...more?.() })))
    return series
  }

  /** The series with one further label. */
  labelled(instrument: Instrument, name: string, value: string): Series {
    return this.#series.get(instrument)?.get(value) ?? this.series(instrument, value, () => ({ [name]: value }))
  }

  /** The series for the duration of an attempt. Most end like the one before, and then need no key. */
  duration(ending: Ending): Series {
    const latest = this.#latest
    if (latest && isSame(latest.ending, ending)) return latest.series
    const { method, status, type, version, name, template } = ending
    const key = `${method} ${String(status)} ${type ?? ""} ${version ?? ""}\n${name ?? ""}\n${template ?? ""}`
    const series = this.series(duration, key, () => ({
      "http.request.method": method,
      "http.response.status_code": status?.toString(),
      "error.type": type,
      "network.protocol.version": version,
      "http.client.operation": name,
      "url.template": template
    }))
    this.#latest = { ending, series }
    return series
  }
}

const others = new Server({ "server.address": OTHER })
const overflow = new Server(OVERFLOW)

/** An origin that no call has named, and whose secrets are therefore unknown, counts among the others. */
export const knownServer = (origin: string): Server => known.servers.get(origin) ?? others

export const serverOf = (origin: string, redactor: Redactor): Server => {
  let server = known.servers.get(origin)
  if (server !== undefined) return server
  if (known.servers.size >= MAX_SERVERS || !/^https?:/.test(origin) || !URL.canParse(origin)) return others
  const url = new URL(origin)
  const address = redactor.url(`//${bareHostname(url)}`).slice(2)
  server = new Server({ "server.address": address, "server.port": String(portOf(url)) })
  known.servers.set(origin, server)
  return server
}

export const isKnownOperation = (text: string): boolean => known.operations.has(text)

/** A name or a template, unless so many have been seen that they must be built from data. */
export const boundedOperation = (text: string): string => {
  if (known.operations.has(text)) return text
  if (known.operations.size >= MAX_OPERATIONS) return OTHER
  known.operations.add(text)
  return text
}
