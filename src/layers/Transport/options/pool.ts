import type { DurationInput } from "effect/Duration"
import type { Loose } from "../../../schemas/Options.js"
import * as read from "../../../schemas/settings/read.js"

/** Opens a connection in place of TCP, and gives a connected `net.Socket` or any other Node `Duplex`. */
export type Dialer = (target: {
  readonly host: string
  readonly port: number
  readonly signal: AbortSignal
}) => object | Promise<object>

export type PoolOptions = Loose<{
  /** Connections to one backend. A request that finds none free waits, under the `connect` limit. Default: no limit. */
  perOrigin: number
  /** Connections in all. An idle one is closed to make room. Default: no limit. */
  total: number
  /** An idle connection is closed after this long, or sooner if the server's `Keep-Alive` says so. Default: 4 s. */
  idleTimeout: DurationInput
  /** `false` closes each connection after one request. Default: `true`. */
  keepAlive: boolean
  /** Silence before TCP starts to probe whether the peer is still there. Default: 1 minute. */
  tcpKeepAlive: DurationInput | false
  /** With `Expect: 100-continue`, how long the body waits for the server's word before it is sent anyway. Default: 1 s. */
  continueTimeout: DurationInput
  /** TLS, proxies and HTTP run on top of what it gives. */
  dialer: Dialer
}>

const poolFields = read.fields({
  perOrigin: read.count(1),
  total: read.count(1),
  idleTimeout: read.finiteDuration,
  keepAlive: read.boolean,
  tcpKeepAlive: (value, name) => (value === false ? value : read.finiteDuration(value, name)),
  continueTimeout: read.finiteDuration,
  dialer: read.callback<Dialer>()
})

export interface PoolSettings {
  readonly perOrigin: number
  readonly total: number
  readonly idleTimeout: number
  readonly keepAlive: boolean
  readonly tcpKeepAlive: number | false
  readonly continueTimeout: number
  readonly dialer?: Dialer
}

export const readPool: read.Reader<PoolSettings> = (value, name) => ({
  perOrigin: Infinity,
  total: Infinity,
  idleTimeout: 4000,
  keepAlive: true,
  tcpKeepAlive: 60_000,
  continueTimeout: 1000,
  ...poolFields(value, name)
})
