import type { Socket } from "node:net"
import type { RecentMap } from "../rules/collections/RecentMap.js"
import type { Exchange, NetRequest, Receiver } from "./Exchange.js"
import { NetError } from "./NetError.js"
import { onBun } from "./onBun.js"
import type { NetSettings } from "./settings.js"
import type { DialOptions, Endpoint } from "./connect/dial.js"
import type { Route } from "./connect/routes.js"
import { sendExpectingContinue } from "./http1/continueExchange.js"
import { networkError } from "./errors.js"
import type { Connection, ConnectionRequest } from "./pool/Group.js"
import { Http1Connection } from "./http1/Http1Connection.js"
import { Http1Exchange, type Lease } from "./http1/Http1Exchange.js"
import { type Refusal, sendOnHttp2 } from "./http2/http2Exchange.js"
import { takePush } from "./http2/http2Push.js"
import { openSession } from "./http2/Http2Session.js"
import { Lifetime } from "./pool/Lifetime.js"
import { loadUndici } from "./http1/loadUndici.js"
import { expectsContinue } from "./messages.js"
import type { Pool } from "./pool/Pool.js"

/** A server that refuses every stream is not asked for ever. */
const MOST_REFUSALS = 3

export interface SharedState {
  readonly settings: NetSettings
  readonly pool: Pool
  /** The routes whose server has said that it needs HTTP/1.1, though it offered HTTP/2. */
  readonly needsHttp1: RecentMap<true>
}

/** One request on its way through the pool: which protocols it may use, and how it is sent on each. */
export class PooledRequest implements ConnectionRequest, Lease {
  mayMultiplex = false
  readonly #shared: SharedState
  readonly #route: Route
  readonly #request: NetRequest
  readonly #exchange: Exchange
  readonly #receiver: Receiver
  #refusals = 0
  #isOnReused = false
  #isQueued = false

  constructor(shared: SharedState, route: Route, request: NetRequest, exchange: Exchange, receiver: Receiver) {
    this.#shared = shared
    this.#route = route
    this.#request = request
    this.#exchange = exchange
    this.#receiver = receiver
  }

  start(): void {
    const { settings, pool, needsHttp1 } = this.#shared
    const { key, forwarding } = this.#route
    const { backend } = this.#exchange
    if (onBun && expectsContinue(this.#request)) {
      // Its node:http ignores the socket that it is given, and would dial past the proxy, `allow` and `tls`.
      const message = 'the header "expect" cannot be sent on Bun'
      this.fail(new NetError({ reason: "InvalidRequest", code: "ENOTSUP", message, sent: false }))
      return
    }
    const couldMultiplex =
      settings.http2 && !forwarding && (settings.http2.priorKnowledge || backend.startsWith("https:"))
    this.mayMultiplex = couldMultiplex && this.#request.headers.upgrade === undefined && !needsHttp1.get(key)
    // A request that cannot use every connection of its route has a group of its own.
    const kind = expectsContinue(this.#request) ? " expect" : couldMultiplex && !this.mayMultiplex ? " http/1.1" : ""
    this.#exchange.report("connecting")
    const withdraw = pool.acquire(key + kind, backend, this)
    if (withdraw) this.#exchange.onEnd(withdraw)
  }

  queued(isQueued: boolean): void {
    if (isQueued !== this.#isQueued) this.#exchange.queued?.((this.#isQueued = isQueued))
  }

  async dial(signal: AbortSignal): Promise<Connection> {
    this.queued(false)
    // Before the socket opens, since nobody would hear its errors during the wait.
    const Undici = await loadUndici()
    signal.throwIfAborted()
    const { http2, pool } = this.#shared.settings
    const { backend } = this.#exchange
    let endpoint: Endpoint | undefined
    const options: DialOptions = {
      signal,
      report: (step) => this.#exchange.report(step),
      onEndpoint: (reached) => (endpoint = reached)
    }
    const failed = (thrown: unknown): never => {
      endpoint?.recheck()
      throw thrown
    }
    const isCertain = this.mayMultiplex && http2 && http2.priorKnowledge
    const alpn = isCertain ? ["h2"] : this.mayMultiplex ? ["h2", "http/1.1"] : ["http/1.1"]
    const socket: Socket & { readonly alpnProtocol?: unknown } = await this.#route.open(alpn, options).catch(failed)
    const lifetime = new Lifetime(pool.maxAge, endpoint)
    if (http2 && (isCertain || socket.alpnProtocol === "h2")) {
      return openSession(backend, socket, { ...pool, ...http2, lifetime }, options, takePush).catch(failed)
    }
    if (!expectsContinue(this.#request)) return new Http1Connection(Undici, backend, socket, pool, lifetime)
    return { _tag: "Dedicated", socket, close: () => void socket.destroy() }
  }

  use(connection: Connection, isReused: boolean): void {
    const [request, exchange, receiver] = [this.#request, this.#exchange, this.#receiver]
    const { forwarding } = this.#route
    const { continueTimeout } = this.#shared.settings.pool
    this.queued(false)
    this.#isOnReused = isReused
    if (connection._tag === "Http1") new Http1Exchange(request, exchange, receiver, connection, this).start()
    else if (connection._tag === "Http2") {
      sendOnHttp2(request, exchange, receiver, {
        session: connection,
        continueTimeout,
        resend: (why) => this.#resend(why)
      })
    } else {
      try {
        sendExpectingContinue(request, exchange, receiver, { socket: connection.socket, forwarding, continueTimeout })
      } catch (thrown) {
        connection.close()
        receiver.fail(networkError(thrown, false))
      }
    }
  }

  get forwarding(): Route["forwarding"] {
    return this.#route.forwarding
  }

  /** A server may close an idle connection at any time. That costs the call nothing, as nothing was written. */
  replace(): boolean {
    if (!this.#isOnReused) return false
    this.start()
    return true
  }

  fail(error: NetError): void {
    this.#receiver.fail(error)
  }

  #resend(why: Refusal): boolean {
    if (why === "needs-http1") this.#shared.needsHttp1.set(this.#route.key, true)
    if ((why !== "goaway" && ++this.#refusals > MOST_REFUSALS) || !this.#exchange.rewind()) return false
    this.start()
    return true
  }
}
