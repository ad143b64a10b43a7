import type { ClientOnlyOptions } from "../schemas/Options.js"
import * as read from "./read.js"

export const TRANSPORT_OPTIONS = ["tls", "proxy", "dns", "pool", "socketPath", "http2", "allow"] as const

/** The options that only a client takes. The compiler asks for an entry for each. */
export const CLIENT_OPTIONS: ReadonlyArray<string> = [
  ...Object.keys({ concurrency: 0, shutdownGrace: 0, telemetry: 0 } satisfies Record<keyof ClientOnlyOptions, 0>),
  "transports",
  ...TRANSPORT_OPTIONS
]

export interface ConcurrencySettings {
  readonly limit: number
  /** Absent: no limit, but for the cap on a backend that has gone silent. */
  readonly perOrigin: number | "adaptive" | undefined
  readonly queue: number
}

/** What holds for a whole client, and no call can change. */
export interface ClientSettings {
  readonly concurrency: ConcurrencySettings
  readonly shutdownGraceMs: number
  readonly telemetry: boolean
  readonly takesPushes: boolean
  /** As the app gave them, for a stage that goes by the transport's. */
  readonly options: Readonly<Record<string, unknown>>
}

const concurrencyFields = read.fields({
  limit: read.count(1),
  perOrigin: (value, name): number | "adaptive" => (value === "adaptive" ? value : read.count(1)(value, name)),
  queue: read.count(0)
})

const concurrency: read.Reader<ConcurrencySettings> = (value, name) => {
  const defaults = { limit: Infinity, perOrigin: undefined, queue: 10_000 }
  if (value === "adaptive") return { ...defaults, perOrigin: value }
  if (typeof value === "number") return { ...defaults, limit: read.count(1)(value, name) }
  if (!read.isRecord(value)) throw read.wrong(name, 'a number, "adaptive" or an object', value)
  return { ...defaults, ...concurrencyFields(value, name) }
}

export const readClientSettings = (options: Readonly<Record<string, unknown>>): ClientSettings => ({
  concurrency: concurrency(options.concurrency ?? {}, "concurrency"),
  // Within the 10 s that Docker allows before it kills a process.
  shutdownGraceMs: read.duration(options.shutdownGrace ?? 5000, "shutdownGrace"),
  options,
  takesPushes: read.isRecord(options.http2) && options.http2.onPush !== undefined,
  telemetry: read.boolean(options.telemetry ?? true, "telemetry")
})
