import { expect, it } from "@effect/vitest"
import { Effect, Fiber, Layer, Logger, Random, Redacted, Schedule, Stream, TestClock } from "effect"
import {
  ApiKey,
  Bearer,
  DigestAuth,
  HmacAuth,
  Http,
  HttpRequest,
  MemoryBreaker,
  MemoryCache,
  MemoryCookieJar,
  RequestLog,
  RotatingToken,
  StaticBackends,
  TokenBucket
} from "effect-courier"
import { type MockRequest, MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN as origin } from "../support/mock.js"
import { atRest, kindOf, OTHER } from "./support.js"

/** Every secret holds this. */
const SECRET = "s3cret"

interface Feature {
  readonly options?: object
  readonly layer?: () => Layer.Layer<never, unknown>
  readonly isStream?: boolean
  /** How else than by a timeout it may end a call to a server that hangs. */
  readonly refusal?: string
}

const FEATURES: Record<string, Feature> = {
  cache: { layer: MemoryCache.layer },
  cookies: { layer: MemoryCookieJar.layer },
  bearer: { layer: () => Bearer.layer({ origin, token: `${SECRET}-bearer` }) },
  "a key in the query": { layer: () => ApiKey.layer({ origin, key: `${SECRET}-key`, query: "k" }) },
  "a rotating token": {
    layer: () => {
      let count = 0
      return RotatingToken.layer({ origin, fetch: () => Effect.sync(() => ({ token: `${SECRET}-${++count}` })) })
    }
  },
  digest: { layer: () => DigestAuth.layer({ origin, username: "me", password: `${SECRET}-password` }) },
  hmac: { layer: () => HmacAuth.layer({ origin, secret: `${SECRET}-hmac`, includeBody: true }) },
  "a secret header": { options: { headers: { "x-tenant": Redacted.make(`${SECRET}-tenant`) } } },
  middleware: {
    options: {
      middleware: (next) => (request) => next(HttpRequest.setHeader(request, "x-user", Redacted.make(`${SECRET}-user`)))
    }
  },
  attemptMiddleware: { options: { attemptMiddleware: (next) => (request) => next({ ...request }) } },
  dedupe: { options: { dedupe: true } },
  hedge: { options: { hedge: Schedule.fromDelay(500) } },
  "an attempt limit": { options: { timeout: { attempt: "20 seconds" } } },
  "idempotency keys": { options: { idempotencyKey: true } },
  "one permit": { options: { concurrency: 1 } },
  "a token bucket": { layer: () => TokenBucket.layer({ limit: 8, per: 10, burst: 16 }) },
  "a quota": { options: { limits: [{ key: "tenant", limit: 10, per: 100 }] } },
  discovery: { layer: () => StaticBackends.layer({ origin, backends: ["https://a.test", "https://b.test"] }) },
  "a quick breaker": { layer: () => MemoryBreaker.layer({ consecutiveFailures: 3 }), refusal: "CircuitOpen" },
  classify: { options: { classify: () => Effect.as(Effect.yieldNow(), undefined) } },
  "a log": { layer: () => RequestLog.layer({ detail: "dump", attachToErrors: true }) },
  streams: { isStream: true }
}

/** Answers by the first segment of the path. A failure echoes the whole request, as careless servers do. */
const server = () => {
  const seen = new Set<string>()
  const answer = ({ method, url, path, headers }: MockRequest) => {
    const { search } = new URL(url)
    const isFirst = !seen.has(method + path)
    seen.add(method + path)
    const cookie = url.startsWith(origin) ? { "set-cookie": `id=${SECRET}-cookie; Path=/` } : {}
    const echo = JSON.stringify({ url, headers })
    if (path === "/hangs" || path === "/interrupted") return Reply.never
    if (path === "/recovers" && isFirst) return Reply.text(echo, { status: 503, headers: cookie })
    if (path === "/moved") return Reply.status(307, { headers: { ...cookie, location: `${OTHER}/there${search}` } })
    if (path === "/denied") {
      const challenge = { "www-authenticate": 'Digest realm="api", nonce="n", qop="auth"' }
      return Reply.text(echo, { status: 401, headers: { ...cookie, ...challenge } })
    }
    return Reply.text(`${method} ${path}`, { headers: { ...cookie, "cache-control": "max-age=600" } })
  }
  // The yield lets calls overlap at no cost in time.
  return { "/{name}": (request) => Effect.map(Effect.yieldNow(), () => answer(request)) }
}

const MAY_CROSS = /^(accept.*|user-agent|content-type|content-length|x-request-id)$/

const exercise = (features: ReadonlyArray<Feature>) => {
  const options = Object.assign({}, ...features.map((feature) => feature.options))
  const shown: Array<unknown> = []
  const logger = Logger.make(({ message, annotations }) => shown.push(message, [...annotations]))

  const textOf = (method: string, path: string) => {
    const own = { body: method === "POST" ? "charge" : undefined }
    return features.some(({ isStream }) => isStream)
      ? Effect.scoped(
          Effect.flatMap(Http.stream(method, path, own), ({ body }) => Stream.mkString(Stream.decodeText(body)))
        )
      : Effect.flatMap(Http.request(method, path, own), ({ text }) => text)
  }
  /** Two GETs and a POST at once. A defect is not caught, and so fails the test. */
  const calls = (path: string) =>
    Effect.forEach(
      ["GET", "GET", "POST"],
      (method) =>
        Effect.catchAll(textOf(method, path), (error) => {
          shown.push(error, String(error))
          return Effect.succeed(error.status ?? kindOf(error))
        }),
      { concurrency: "unbounded" }
    )
  const answers = (path: string) => [`GET ${path}`, `GET ${path}`, `POST ${path}`]

  return Effect.gen(function* () {
    // The hang comes first: the TestClock is slow to step over the deadlines of calls that have ended.
    const endings = ["TimeoutError", ...features.map(({ refusal }) => refusal)]
    for (const ending of yield* elapse(calls("/hangs"))) expect(endings).toContain(ending)
    yield* atRest

    const interrupted = yield* Effect.fork(calls("/interrupted"))
    yield* TestClock.adjust(1000)
    yield* Fiber.interrupt(interrupted)
    yield* atRest

    // One call alone, since an open breaker admits no more.
    const prompt = Effect.zipRight(
      textOf("POST", "/probe"),
      Effect.forEach(["/well", "/recovers", "/moved", "/denied"], calls)
    )
    expect(yield* elapse(prompt, 1000)).toEqual([
      answers("/well"),
      answers("/recovers").with(2, options.idempotencyKey ? "POST /recovers" : 503),
      answers("/there"),
      [401, 401, 401]
    ])
    yield* atRest

    const requests = yield* MockTransport.requests
    for (const { url, headers } of requests.filter(({ url }) => url.startsWith(OTHER))) {
      expect([url, Object.keys(headers).filter((name) => !MAY_CROSS.test(name))]).toEqual([`${OTHER}/there`, []])
    }
    expect(JSON.stringify([shown, yield* Http.state])).not.toContain(SECRET)
    for (const path of new Set(requests.map(({ path }) => path))) {
      const posts = requests.filter((request) => request.method === "POST" && request.path === path)
      const keys = new Set(posts.map(({ headers }) => headers["idempotency-key"]))
      expect(keys.size, path).toBeLessThanOrEqual(1)
      // A 401 says that nothing was done, and its challenge is answered once.
      if (keys.has(undefined)) expect(posts.length, path).toBeLessThanOrEqual(path === "/denied" ? 2 : 1)
    }
    expect(requests.filter(({ path, aborted }) => /hangs|interrupted/.test(path) && !aborted)).toEqual([])
  }).pipe(
    mocked(
      server(),
      { ...options, onEvent: (event) => void shown.push(event) },
      Layer.mergeAll(Layer.empty, ...features.flatMap(({ layer }) => layer?.() ?? []))
    ),
    Effect.withRandom(Random.make(1)),
    Effect.provide(Logger.replace(Logger.defaultLogger, logger))
  )
}

const entries = Object.entries(FEATURES)
for (const [index, [name, feature]] of entries.entries()) {
  for (const [otherName, other] of entries.slice(index + 1)) {
    it.effect(`${name} with ${otherName}`, () => exercise([feature, other]))
  }
}

it.effect("all at once", () => exercise(Object.values(FEATURES).filter(({ isStream }) => !isStream)))
