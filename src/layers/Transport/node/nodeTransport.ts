import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { bareHostname, isHttp } from "../../../rules/url.js"
import { TransportError } from "../../../schemas/TransportError.js"
import type { Dispatch } from "../../../services/DirectTransport.js"
import type { TransportService } from "../../../services/Transport.js"
import { directTransport } from "../direct.js"
import { Dialer } from "./dial.js"
import { closedError, networkError } from "./errors.js"
import { Http1Connection } from "./Http1Connection.js"
import { Http1Exchange } from "./Http1Exchange.js"
import { Pool } from "./Pool.js"

const unsupported = (url: URL): TransportError => {
  const message = `the scheme "${url.protocol}" is not supported; use http: or https:`
  return new TransportError({ reason: "InvalidRequest", code: "EPROTONOSUPPORT", message, sent: false })
}

const dispatchOn = (pool: Pool, dialer: Dialer): Dispatch => {
  const dispatch: Dispatch = (request, exchange, receiver) => {
    const { backend } = exchange
    // A TLS connection proves one name, whichever backend it leads to.
    const key = backend.startsWith("https:") ? `${backend} ${request.url.hostname}` : backend

    const sendOn = (connection: Http1Connection, isReused: boolean): void => {
      const release = (): void => {
        pool.release(key, connection)
      }
      // A server may close an idle connection at any time. That costs the call nothing, as nothing was written.
      const replace = (): boolean => {
        if (isReused) dispatch(request, exchange, receiver)
        return isReused
      }
      new Http1Exchange(request, exchange, receiver, { connection, release, replace }).start()
    }

    const dial = (url: URL): void => {
      let endDial: ((connection?: Http1Connection) => void) | undefined = pool.dialling(key, backend)
      const end = (connection?: Http1Connection): void => {
        endDial?.(connection)
        endDial = undefined
      }
      exchange.onEnd(end)
      const cancel = dialer.dial(
        { backend: url, hostname: bareHostname(request.url) },
        {
          report: exchange.report.bind(exchange),
          opened(socket) {
            const connection = new Http1Connection(backend, socket)
            end(connection)
            sendOn(connection, false)
          },
          failed(error) {
            end()
            receiver.fail(error)
          }
        }
      )
      exchange.onEnd(cancel)
    }

    exchange.report("connecting")
    const idle = pool.take(key)
    if (idle) {
      sendOn(idle, true)
      return
    }
    try {
      const url = new URL(backend)
      if (pool.isClosed) receiver.fail(closedError(false))
      else if (isHttp(url)) dial(url)
      else receiver.fail(unsupported(url))
    } catch (thrown) {
      receiver.fail(networkError(thrown, false))
    }
  }
  return dispatch
}

/** HTTP/1.1 and HTTPS on pooled connections. It opens none until the first request, and closes all with its scope. */
export const makeNodeTransport: Effect.Effect<TransportService, never, Scope.Scope> = Effect.map(
  Effect.acquireRelease(
    Effect.sync(() => new Pool()),
    (pool) => Effect.sync(() => pool.close())
  ),
  (pool) =>
    directTransport(dispatchOn(pool, new Dialer()), {
      pools: Effect.sync(() => pool.state()),
      closeIdle: Effect.sync(() => pool.closeIdle())
    })
)
