// The adapter between the Transport service and net/: scope, clock, logs, secrets and the choice of proxy.
import * as Effect from "effect/Effect"
import * as Runtime from "effect/Runtime"
import type * as Scope from "effect/Scope"
import { messageOf } from "../../../rules/InputError.js"
import { timeOn } from "../../../runtime/clock.js"
import { callOf, type HttpRequest } from "../../../schemas/HttpRequest.js"
import { TransportError } from "../../../schemas/TransportError.js"
import type { Dispatch } from "../../../internal/dispatch.js"
import { type Agent, makeAgent } from "../../../net/Agent.js"
import type { Route } from "../../../net/connect/routes.js"
import type { NetRequest } from "../../../net/Exchange.js"
import type { TlsSettings } from "../../../net/settings.js"
import type { TransportService } from "../../../services/Transport.js"
import { directTransport } from "../direct.js"
import type { TransportSettings } from "../options/transportOptions.js"
import { NetReceiver, toTransportError } from "./NetReceiver.js"
import { proxyChooser } from "./proxyChoice.js"

const unsupported = (backend: string): TransportError => {
  const message = `the scheme "${backend.slice(0, backend.indexOf(":") + 1)}" is not supported; use http: or https:`
  return new TransportError({ reason: "InvalidRequest", code: "EPROTONOSUPPORT", message, sent: false })
}

const withSpellings = (request: HttpRequest): NetRequest => {
  const { spellings } = callOf(request)
  const { method, url, headers, attempt } = request
  return spellings ? { method, url, headers, attempt, spellings } : request
}

const warnIfInsecure = ({ general, hosts }: TlsSettings): Effect.Effect<void> => {
  const names = [...hosts].filter(([, { insecure }]) => insecure).map(([name]) => name)
  if (general.insecure !== true && names.length === 0) return Effect.void
  return Effect.logWarning(
    `effect-courier: tls.insecure is on${general.insecure ? "" : ` for ${names.join(", ")}`}, so certificates are not verified. Unless tls.pins is set, anyone on the network path can read and change the traffic. To trust a private authority, use tls.ca.`
  )
}

const scopedAgent = (settings: TransportSettings): Effect.Effect<Agent, never, Scope.Scope> =>
  Effect.gen(function* () {
    const clock = yield* Effect.clock
    const runtime = yield* Effect.runtime()
    const onReloadFailure = (thrown: unknown): void => {
      const warning = `effect-courier: ${messageOf(thrown)}. The certificates that were read before stay in use.`
      Runtime.runFork(runtime, Effect.logWarning(warning))
    }
    return yield* Effect.acquireRelease(
      Effect.sync(() => makeAgent(settings, { now: () => timeOn(clock), onReloadFailure })),
      (agent) => Effect.sync(() => agent.close())
    )
  })

/** HTTP/1.1 and HTTP/2 on pooled connections. It opens none until the first request, and closes all with its scope. */
export const makeNodeTransport = (settings: TransportSettings): Effect.Effect<TransportService, never, Scope.Scope> =>
  Effect.gen(function* () {
    const agent = yield* scopedAgent(settings)
    yield* warnIfInsecure(settings.tls)
    const chooseProxy = settings.socketPath === undefined ? proxyChooser(settings.proxy) : undefined
    const onPush = settings.http2 ? settings.http2.onPush : undefined

    const dispatch: Dispatch = (request, exchange, receiver) => {
      const { backend } = exchange
      let route: Route
      try {
        if (!backend.startsWith("https:") && !backend.startsWith("http:")) throw unsupported(backend)
        const proxy = chooseProxy?.(request, backend)
        route = agent.findRoute(request, exchange, proxy)
        // A proxy's error page may quote the request that it was sent.
        if (proxy && route.forwarding) callOf(request).redactor.watch({ url: request.url, headers: proxy.secrets })
      } catch (thrown) {
        receiver.fail(toTransportError(thrown))
        return
      }
      agent.send(route, withSpellings(request), exchange, new NetReceiver(receiver, exchange, onPush))
    }
    return directTransport(dispatch, {
      pools: Effect.sync(() => agent.pool.state()),
      closeIdle: Effect.sync(() => agent.pool.closeIdle())
    })
  })
