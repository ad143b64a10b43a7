import type { Loose } from "../../../schemas/Options.js"
import { type PoolOptions, type PoolSettings, readPool } from "./pool.js"
import { readTls, type TlsOptions } from "./tls.js"

/** What the default transport on Node is built from. */
export type TransportOptions = Loose<{
  tls: TlsOptions

  pool: PoolOptions
}>

export interface TransportSettings {
  readonly tls: ReturnType<typeof readTls>

  readonly pool: PoolSettings
}

/** Throws an `InputError` that names a wrong option. */
export const readTransportSettings = (options: Readonly<Record<string, unknown>>): TransportSettings => ({
  tls: readTls(options.tls ?? {}, "tls", options.baseUrl),

  pool: readPool(options.pool ?? {}, "pool")
})
