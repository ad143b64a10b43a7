import { Effect, Layer, Schedule, Stream } from "effect"
import {
  Courier,
  CredentialProvider,
  Http,
  type HttpEvent,
  MemoryBreaker,
  type Middleware,
  SlidingWindow,
  Spacing,
  StaticBackends,
  TokenBucket
} from "effect-courier"
import { TICK } from "./dice.js"
import { BACKENDS, type CallPlan, ORIGINS, type Plan, QUOTAS } from "./plan.js"

const RETRIES = {
  off: { attempts: 1 },
  attempts: { attempts: 5 },
  "at once": { schedule: Schedule.recurs(4) },
  spaced: { schedule: Schedule.spaced(2 * TICK) },
  exponential: { schedule: Schedule.exponential(TICK) },
  jittered: { schedule: Schedule.jittered(Schedule.exponential(TICK)), attempts: 3 }
}

const HEDGES = {
  auto: "auto",
  once: Schedule.fromDelay(TICK),
  "at once": Schedule.recurs(2),
  repeated: Schedule.spaced(2 * TICK)
} as const

const BREAKERS = {
  off: false,
  named: { key: "named" },
  "by method": { key: ({ method }) => method },
  patient: { wait: true },
  impatient: { wait: false }
}

// None waits between the limiter and the transport, so a request arrives at the instant at which it was let through.
const MIDDLEWARE = {
  plain: (next) => (request) => next({ ...request, headers: { ...request.headers, "x-seen": "1" } }),
  slow: (next) => (request) => Effect.delay(next(request), TICK),
  lingering: (next) => (request) => Effect.zipLeft(next(request), Effect.sleep(TICK)),
  impatient: (next) => (request) =>
    Effect.timeoutFail(next(request), { duration: 4 * TICK, onTimeout: () => "gave up" }),
  stuck: (next) => (request) => Effect.catchAll(next(request), () => Effect.never)
} satisfies Record<string, Middleware<string>>

const optionsOf = (policies: Plan["policies"]) => ({
  timeout: { attempt: policies.attemptTimeout, headers: policies.headersTimeout, connect: policies.connectTimeout },
  retry: policies.retry && RETRIES[policies.retry],
  hedge: policies.hedge && HEDGES[policies.hedge],
  middleware: policies.middleware && (MIDDLEWARE[policies.middleware] as Middleware),
  attemptMiddleware: policies.attemptMiddleware && (MIDDLEWARE[policies.attemptMiddleware] as Middleware)
})

const credentialLayer = ({ prepareMs, challengeMs }: NonNullable<Plan["credential"]>) =>
  CredentialProvider.add(
    Effect.succeed({
      kind: "header:authorization",
      origins: [ORIGINS[0]],
      prepare: () => Effect.as(Effect.sleep(prepareMs), { token: "token", identity: "someone" }),
      sign: (request) => Effect.succeed({ ...request, headers: { ...request.headers, authorization: "Bearer token" } }),
      challenge: () => Effect.as(Effect.sleep(challengeMs), true)
    })
  )

export const clientLayer = (plan: Plan, onEvent: (event: HttpEvent) => unknown) => {
  const { bucket, window, gap, breaker, strategy, credential } = plan
  const options = optionsOf(plan.policies)
  return Courier.layer({
    ...options,
    timeout: { ...options.timeout, idle: 5 * TICK },
    retry: { ...options.retry, budget: plan.budget },
    concurrency: plan.concurrency,
    shutdownGrace: 0,
    onEvent
  }).pipe(
    Layer.provide([
      bucket ? TokenBucket.layer(bucket) : Layer.empty,
      window ? SlidingWindow.layer(window) : Layer.empty,
      gap ? Spacing.layer({ gap }) : Layer.empty,
      breaker ? MemoryBreaker.layer(breaker) : Layer.empty,
      strategy ? StaticBackends.layer({ origin: ORIGINS[0], backends: BACKENDS, strategy }) : Layer.empty,
      credential ? credentialLayer(credential) : Layer.empty
    ])
  )
}

const bodyOf = ({ id, body }: CallPlan) => {
  if (body === undefined || body === "text") return body && id
  const chunks = () => Stream.encodeText(Stream.concat(Stream.make(id.slice(0, 3)), Stream.make(id.slice(3))))
  return body === "stream" ? chunks() : chunks
}

/** Makes the call, and gives the text of the answer, or only the name in its head if the body is left unread. */
export const makeCall = (call: CallPlan, onHead: Effect.Effect<void>) => {
  const shared = optionsOf(call.policies)
  const url = `${call.origin}/${call.route}/${call.id}/0`
  const options = {
    ...shared,
    timeout: { ...shared.timeout, total: call.total },
    priority: call.priority,
    // By a choice that is already made, so that each seed keeps its world.
    sendDeadline: call.priority !== undefined && "x-time-left",
    breaker: call.breaker && BREAKERS[call.breaker],
    dedupe: call.isShared,
    idempotencyKey: call.hasKey,
    limits: call.quota && [{ ...call.quota, ...QUOTAS[call.quota.key] }],
    body: bodyOf(call)
  }
  const streamed = Effect.gen(function* () {
    const { headers, body } = yield* Http.stream(call.method, url, options)
    yield* onHead
    if (call.stream === "read") return yield* Stream.mkString(Stream.decodeText(body))
    yield* call.stream === "unread" ? Effect.sleep(2 * TICK) : Stream.runHead(body)
    return headers["x-for"]
  })
  const made = call.stream
    ? Effect.scoped(streamed)
    : Effect.flatMap(Http.request(call.method, url, options), ({ text }) => text)
  return call.outerDeadline === undefined ? made : Http.withDeadline(made, call.outerDeadline)
}
