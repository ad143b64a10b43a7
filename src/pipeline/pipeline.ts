import { pipe } from "effect/Function"
import { depart, openAttempt } from "./attempt/attempt.js"
import { pickBackend } from "./attempt/backend.js"
import { admitToBreaker, checkBreaker } from "./attempt/breaker.js"
import { classify } from "./attempt/classify.js"
import { compress } from "./attempt/compress.js"
import { contentCoding } from "./attempt/contentCoding.js"
import { cookies } from "./attempt/cookies.js"
import { exchange } from "./attempt/exchange.js"
import { cache, noCache } from "./cache/cache.js"
import { redirects } from "./call/redirects.js"
import { challenge, prepareCredentials, sign } from "./hop/credentials.js"
import { dedupe } from "./hop/dedupe.js"
import { hedge } from "./hop/hedge.js"
import { pushes } from "./hop/pushes.js"
import { retry } from "./hop/retry.js"
import type { Memory } from "./Memory.js"
import { middleware } from "./middleware.js"
import type { Parts } from "./runtime/Parts.js"
import type { AttemptRequest, CallRequest, Handler, HopRequest, Stage } from "./runtime/Trip.js"
import { traceAttempt } from "./tracing.js"

/** Outermost first. A stage whose service is absent is left out. */
const inOrder =
  <Request>(...stages: ReadonlyArray<Stage<Request> | undefined | false>): Stage<Request> =>
  (last) =>
    stages.reduceRight<Handler<Request>>((next, stage) => (stage ? stage(next) : next), last)

/** The order of the stages. It is composed once per client. */
export const makePipeline = (
  parts: Parts,
  { upstreams, bulkhead, limits, flights, entries }: Memory
): Handler<CallRequest> => {
  const perCall = inOrder<CallRequest>(middleware("middleware"), redirects)
  const perHop = inOrder<HopRequest>(
    parts.takesPushes && pushes,
    entries ? cache(entries, parts.jar) : noCache,
    dedupe(flights),
    retry(upstreams),
    challenge,
    hedge(upstreams)
  )
  const perAttempt = inOrder<AttemptRequest>(
    parts.discoveries.size > 0 && pickBackend(parts, upstreams),
    checkBreaker(parts.breaker),
    bulkhead.stage,
    limits.stage,
    admitToBreaker(parts.breaker),
    depart(upstreams),
    ...parts.tracers.map(traceAttempt),
    classify,
    parts.jar && cookies(parts.jar),
    middleware("attemptMiddleware"),
    contentCoding(parts.platform),
    compress(parts.platform),
    sign
  )
  return pipe(exchange, perAttempt, openAttempt, perHop, prepareCredentials(parts), perCall)
}
