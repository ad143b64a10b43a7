/**
 * A request over QUIC that gets no response may or may not have arrived, so it cannot simply be sent again over TCP.
 * The choice is therefore made before it is sent, by a probe that is not a request.
 */
import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { Impit } from "impit"
import { callOf, type HttpRequest } from "../../schemas/HttpRequest.js"
import * as read from "../../options/read.js"
import { TransportError } from "../../schemas/TransportError.js"
import { type Dispatch, dispatchOf } from "../../internal/dispatch.js"
import { Transport, type TransportService } from "../../services/Transport.js"
import { directTransport } from "./direct.js"
import { isHandshakeFailure, quicError } from "./http3/errors.js"
import { fitsHttp3 } from "./http3/fitness.js"
import { Paths } from "./http3/Paths.js"
import { speaksQuic } from "./http3/probe.js"
import { sendOverQuic } from "./http3/send.js"
import { proxyChooser } from "./node/proxyChoice.js"
import { makeNodeTransport } from "./node/nodeTransport.js"
import type { PoolOptions } from "./options/pool.js"
import { readTransportSettings } from "./options/transportOptions.js"

/** When to fall back to TCP, and the pool that is used then. */
export interface Options {
  /** How long to wait for a sign that UDP gets through, in real time. Default: 500 ms. */
  readonly probeTimeout?: DurationInput | undefined
  /** How long an origin stays on TCP once HTTP/3 has failed to reach it. Default: 5 minutes. */
  readonly stayOnTcp?: DurationInput | undefined
  /** For the connections over TCP. */
  readonly pool?: PoolOptions | undefined
}

const readOptions = read.fields({ probeTimeout: read.finiteDuration, stayOnTcp: read.duration, pool: read.record })

const nowOf = (request: HttpRequest): number => callOf(request).now()

/** Uses HTTP/3 where it works, and falls back to the default transport. */
export const make = (options: Options = {}): Effect.Effect<TransportService, never, Scope.Scope> =>
  Effect.gen(function* () {
    const { probeTimeout = 500, stayOnTcp = 300_000, pool } = readOptions(options, "Http3Transport")
    const tcp = yield* makeNodeTransport(readTransportSettings({ pool }))
    const overTcp = dispatchOf(tcp) as Dispatch
    const chooseProxy = proxyChooser(undefined)
    const paths = new Paths((url) => speaksQuic(url, probeTimeout), stayOnTcp)
    let client: Impit | undefined

    const overQuic: Dispatch = (request, exchange, receiver) => {
      const { url } = request
      const sentAt = nowOf(request)
      const used = (client ??= new Impit({ http3: true, followRedirects: false }))
      let isWaiting = true
      const distrust = (): void => {
        paths.unanswered(url, nowOf(request))
        // impit would go on using a connection whose peer is gone, and has no way to close one.
        if (client === used) client = undefined
      }
      exchange.onEnd(() => {
        if (isWaiting && nowOf(request) - sentAt >= probeTimeout) distrust()
        isWaiting = false
      })
      exchange.report("sending")
      sendOverQuic(used, request, exchange).then(
        (response) => {
          paths.answered(url, nowOf(request))
          if (!isWaiting) return
          isWaiting = false
          receiver.respond(response)
        },
        (thrown: unknown) => {
          if (!isWaiting) return
          isWaiting = false
          if (thrown instanceof TransportError) {
            receiver.fail(thrown)
            return
          }
          const isUnsent = isHandshakeFailure(thrown)
          if (isUnsent) paths.avoid(url, nowOf(request))
          else distrust()
          // impit has begun to read a streamed body, so that one needs a new attempt.
          const isIntact = exchange.body === undefined || exchange.body instanceof Uint8Array
          if (isUnsent && isIntact) overTcp(request, exchange, receiver)
          else receiver.fail(quicError(thrown))
        }
      )
    }

    const dispatch: Dispatch = (request, exchange, receiver) => {
      let isOver = false
      const go = (isQuic: boolean): void => {
        if (!isOver) (isQuic ? overQuic : overTcp)(request, exchange, receiver)
      }
      const isQuic = fitsHttp3(request, exchange, chooseProxy) && paths.isQuic(request.url, nowOf(request))
      if (typeof isQuic === "boolean") {
        go(isQuic)
        return
      }
      exchange.onEnd(() => (isOver = true))
      exchange.report("connecting")
      isQuic.then(go).catch((thrown: unknown) => receiver.fail(quicError(thrown)))
    }

    const forget = Effect.sync(() => {
      paths.forget()
      client = undefined
    })
    yield* Effect.addFinalizer(() => forget)
    return directTransport(dispatch, {
      pools: tcp.pools,
      closeIdle: Effect.zipRight(forget, tcp.closeIdle ?? Effect.void)
    })
  })

/**
 * Replaces the default transport. Each origin is probed before a request goes to it over QUIC, and `Alt-Svc` is not
 * read. `http.reset` forgets the results, and `http.state` lists only the connections over TCP. A body that is
 * cancelled during a read may stay open on the server until the next garbage collection.
 */
export const layer = (options?: Options): Layer.Layer<Transport> => Layer.scoped(Transport, make(options))
