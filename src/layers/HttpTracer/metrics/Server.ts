// Effect's registry belongs to the process and never forgets a series, so the bounds on labels are the process's too.
import { globalValue } from "effect/GlobalValue"
import type { Redactor } from "../../../rules/Redactor.js"
import { bareHostname, portOf } from "../../../rules/url.js"
import { OTHER } from "../conventions.js"
import type { Instrument, Labels, Series } from "./instruments.js"

const MAX_SERVERS = 100
const MAX_SERIES = 5000
const MAX_OPERATIONS = 200
const OVERFLOW: Labels = { "otel.metric.overflow": "true" }

const known = globalValue("effect-courier/metrics", () => ({
  servers: new Map<string, Server>(),
  operations: new Set<string>(),
  series: 0
}))

/** The series of one origin. */
export class Server {
  readonly #labels: Labels
  readonly #series = new Map<Instrument, Map<string, Series>>()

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
    return this.series(instrument, value, () => ({ [name]: value }))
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

/** A name or a template, unless so many have been seen that they must be built from data. */
export const boundedOperation = (text: string): string => {
  if (known.operations.has(text)) return text
  if (known.operations.size >= MAX_OPERATIONS) return OTHER
  known.operations.add(text)
  return text
}
