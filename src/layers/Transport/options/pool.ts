import type { DurationInput } from "effect/Duration"
import * as read from "../../../options/read.js"
import type { Dialer, PoolSettings } from "../../../net/settings.js"

/** How many connections are opened, and how long they are kept. */
export interface PoolOptions {
  /**
   * The maximum number of connections to one backend. A request that finds none free waits its turn. Default: no limit.
   */
  readonly perOrigin?: number | undefined
  /** The maximum number of connections in total. An idle one is closed to make room. Default: no limit. */
  readonly total?: number | undefined
  /** An idle connection is closed after this long at the latest. Default: 4 s, or up to 1 min if `Keep-Alive` allows. */
  readonly idleTimeout?: DurationInput | undefined
  /** An older connection takes no new request, and closes after its last. Default: no limit. */
  readonly maxAge?: DurationInput | undefined
  /** `false` closes each connection after one request. Default: `true`. */
  readonly keepAlive?: boolean | undefined
  /** The idle time before TCP sends keep-alive probes. Default: 1 minute. */
  readonly tcpKeepAlive?: DurationInput | false | undefined
  /**
   * With `Expect: 100-continue`, how long the body waits for the server's `100 Continue` before it is sent anyway.
   * Default: 1 s.
   */
  readonly continueTimeout?: DurationInput | undefined
  /** Opens connections in place of TCP. TLS, proxies and HTTP run on top of the connection that it returns. */
  readonly dialer?: Dialer | undefined
}

const poolFields = read.fields({
  perOrigin: read.count(1),
  total: read.count(1),
  idleTimeout: read.finiteDuration,
  maxAge: read.duration,
  keepAlive: read.boolean,
  tcpKeepAlive: (value, name) => (value === false ? value : read.finiteDuration(value, name)),
  continueTimeout: read.finiteDuration,
  dialer: read.callback<Dialer>()
})

export const readPool: read.Reader<PoolSettings> = (value, name) => {
  const given = poolFields(value, name)
  return {
    perOrigin: Infinity,
    total: Infinity,
    idleTimeout: 4000,
    longestIdle: given.idleTimeout ?? 60_000,
    maxAge: Infinity,
    keepAlive: true,
    tcpKeepAlive: 60_000,
    continueTimeout: 1000,
    ...given
  }
}
