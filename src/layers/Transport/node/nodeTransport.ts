import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { isHttp } from "../../../rules/url.js"
import { TransportError } from "../../../schemas/TransportError.js"
import type { Dispatch } from "../../../services/DirectTransport.js"
import type { TransportService } from "../../../services/Transport.js"
import { directTransport } from "../direct.js"
import type { TransportSettings } from "../options/transportOptions.js"
import { type FindPath, makePaths } from "./connect/paths.js"
import { closedError, networkError } from "./errors.js"
import { Http1Connection } from "./Http1Connection.js"
import { Http1Exchange } from "./Http1Exchange.js"
import { Pool } from "./Pool.js"

const unsupported = (url: URL): TransportError => {
  const message = `the scheme "${url.protocol}" is not supported; use http: or https:`
  return new TransportError({ reason: "InvalidRequest", code: "EPROTONOSUPPORT", message, sent: false })
}

const dispatchOn = (pool: Pool, findPath: FindPath): Dispatch => {
  const dispatch: Dispatch = (request, exchange, receiver) => {
    const { backend } = exchange
    const { key, open } = findPath(request, backend)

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

    const dial = (): void => {
      let endDial: ((connection?: Http1Connection) => void) | undefined = pool.dialling(key, backend)
      const end = (connection?: Http1Connection): void => {
        endDial?.(connection)
        endDial = undefined
      }
      const control = new AbortController()
      exchange.onEnd(() => endDial && control.abort())
      exchange.onEnd(end)
      open(["http/1.1"], { signal: control.signal, report: exchange.report.bind(exchange) }).then(
        (socket) => {
          if (control.signal.aborted) return void socket.destroy()
          const connection = new Http1Connection(backend, socket)
          end(connection)
          sendOn(connection, false)
        },
        (thrown: unknown) => {
          end()
          receiver.fail(networkError(thrown, false))
        }
      )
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
      else if (isHttp(url)) dial()
      else receiver.fail(unsupported(url))
    } catch (thrown) {
      receiver.fail(networkError(thrown, false))
    }
  }
  return dispatch
}

/** HTTP/1.1 and HTTPS on pooled connections. It opens none until the first request, and closes all with its scope. */
export const makeNodeTransport = (settings: TransportSettings): Effect.Effect<TransportService, never, Scope.Scope> =>
  Effect.gen(function* () {
    const findPath = yield* makePaths(settings)
    const pool = new Pool()
    yield* Effect.addFinalizer(() => Effect.sync(() => pool.close()))
    return directTransport(dispatchOn(pool, findPath), {
      pools: Effect.sync(() => pool.state()),
      closeIdle: Effect.sync(() => pool.closeIdle())
    })
  })
