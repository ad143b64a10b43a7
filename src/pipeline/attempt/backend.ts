import * as Effect from "effect/Effect"
import { type Backend, type Candidate, choose, isFresh, BackendStats } from "../../rules/concurrency/balancer.js"
import type { HttpError } from "../../schemas/errors.js"
import { stateOf } from "../../schemas/HttpRequest.js"
import type { DiscoveryService } from "../../services/DiscoveryService.js"
import type { CircuitBreakerService } from "../../services/CircuitBreaker.js"
import { parseOrigin } from "../../rules/url/url.js"
import { causedBy, httpError, shownFailure } from "../failures.js"
import type { AttemptRequest, Stage } from "../state/RequestState.js"
import type { Upstreams } from "../state/Upstreams.js"
import { ask } from "../waiting/guard.js"
import type { SetUp } from "../optionalStages.js"
import { breakerDelay } from "./breaker.js"

const noBackend = (request: AttemptRequest, why: string): HttpError =>
  httpError(request, { _tag: "Network", code: "ENOBACKEND", description: `no backend is known: ${why}` }, true)

/** Chooses among the backends of an origin. A retry or a hedge prefers one that this request has not tried. */
const pickBackend =
  (
    discoveries: ReadonlyMap<string, DiscoveryService>,
    breaker: CircuitBreakerService,
    upstreams: Upstreams
  ): Stage<AttemptRequest> =>
  (next) =>
  (request) => {
    const { call, hop, attempt } = stateOf(request)
    const discovery = discoveries.get(hop.origin)
    if (discovery === undefined) return next(request)

    const listed = ask(
      request,
      "discovery",
      () => discovery.backends,
      (backends) =>
        Effect.mapError(backends, (error) => causedBy(request, error, noBackend(request, shownFailure(request, error))))
    )
    const waits = (backends: ReadonlyArray<Backend>): Effect.Effect<ReadonlyArray<number>, unknown> =>
      call.settings.breaker.isOn && hop.scope.breakerKey === undefined
        ? Effect.forEach(backends, ({ origin }) => breakerDelay(breaker, request, origin))
        : Effect.succeed([])

    return Effect.flatMap(listed, (backends) =>
      Effect.flatMap(waits(backends), (retryIn) => {
        const now = call.now()
        const candidates = backends.map((backend, index): Candidate => ({
          backend,
          stats: upstreams.statsOf(backend.origin, () => new BackendStats()),
          isCircuitOpen: (retryIn[index] ?? 0) > 0,
          wasTried: hop.tried.includes(backend.origin)
        }))
        const chosen = choose(candidates, discovery.strategy ?? "least-loaded", now, () => call.chance())
        if (chosen === undefined) return Effect.fail(noBackend(request, "the list is empty"))

        const { backend, stats } = chosen
        attempt.backend = backend.origin
        if (!chosen.wasTried) hop.tried = [...hop.tried, backend.origin]
        hop.hasUntriedBackend = candidates.some((other) => other !== chosen && isFresh(other, now))
        stats.load++
        attempt.onEnd(() => stats.load--)
        attempt.onSettled((result) => {
          stats.record(result.health, result.latencyMs, result.now)
        })
        return next(request)
      })
    )
  }

export const setUpDiscovery: SetUp<DiscoveryService> = ({ all }) =>
  Effect.sync(() => {
    const discoveries = new Map(all.map((each) => [parseOrigin(each.origin, "Discovery's origin"), each]))
    return { pickBackend: (breaker, upstreams) => pickBackend(discoveries, breaker, upstreams) }
  })
