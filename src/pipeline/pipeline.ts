import { pipe } from "effect/Function"
import { dispatch, openAttempt } from "./attempt/attempt.js"
import { admitToBreaker, checkBreaker } from "./attempt/breaker.js"
import { classify } from "./attempt/classify.js"
import { contentCoding } from "./attempt/contentCoding.js"
import { exchange } from "./attempt/exchange.js"
import { sendDeadline } from "./attempt/sendDeadline.js"
import { noCache } from "./cache/noCache.js"
import { redirects } from "./call/redirects.js"
import { waitForBreaker } from "./hop/breakerWait.js"
import { challenge, prepareCredentials, sign } from "./hop/credentials.js"
import { dedupe } from "./hop/dedupe.js"
import { hedge } from "./hop/hedge.js"
import { retry } from "./hop/retry.js"
import type { PolicyState } from "./PolicyState.js"
import { middleware } from "./middleware.js"
import type { Services } from "./state/Services.js"
import type { AttemptRequest, CallRequest, Handler, HopRequest, Stage } from "./state/RequestState.js"
import { traceAttempt } from "./tracing.js"

/** Outermost first. A stage whose service is absent is left out. */
const inOrder =
  <Request>(...stages: ReadonlyArray<Stage<Request> | undefined | false>): Stage<Request> =>
  (last) =>
    stages.reduceRight<Handler<Request>>((next, stage) => (stage ? stage(next) : next), last)

/** The order of the stages. It is composed once per client. */
export const makePipeline = (
  services: Services,
  { routes, upstreams, bulkhead, limits, flights }: PolicyState
): Handler<CallRequest> => {
  const perCall = inOrder<CallRequest>(middleware("middleware"), redirects)
  const perHop = inOrder<HopRequest>(
    services.takesPushes && services.platform.pushes,
    services.cache?.stage(services.jar) ?? noCache,
    dedupe(flights, services.jar),
    retry(upstreams, services.breaker),
    waitForBreaker(),
    challenge,
    hedge(upstreams)
  )
  const perAttempt = inOrder<AttemptRequest>(
    services.pickBackend?.(services.breaker, upstreams),
    checkBreaker(services.breaker),
    bulkhead.stage,
    limits.stage,
    admitToBreaker(services.breaker),
    dispatch(upstreams),
    sendDeadline,
    ...services.tracers.map(traceAttempt),
    classify,
    services.jar?.stage,
    middleware("attemptMiddleware"),
    contentCoding(services.platform),
    services.platform.compress(services.platform),
    sign
  )
  return pipe(exchange, perAttempt, openAttempt, perHop, prepareCredentials(services, routes), perCall)
}
