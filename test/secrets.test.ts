import { expect, it } from "@effect/vitest"
import { Cause, Effect, Exit, Layer, Logger, LogLevel, Redacted, Schema, Stream, Tracer } from "effect"
import * as courier from "effect-courier"
import { SigV4 } from "effect-courier/aws"
import { OAuth } from "effect-courier/oauth"
import { SentryTracer } from "effect-courier/sentry"
import { Cassette } from "effect-courier/testing"
import type { RequestListener } from "node:http"
import { text } from "node:stream/consumers"
import { inspect } from "node:util"
import { httpServer } from "./support/servers.js"

const { Courier, HarRecorder, Http, HttpCache, MemoryCache, MemoryCookieJar, RequestLog, Telemetry } = courier

const MARK = "zq7mark"
const marked = (place: string) => `${MARK}-${place}`
const hidden = (place: string) => Redacted.make(marked(place))

/** The mark as it would show in base64, at each of its three alignments. */
const SPELLINGS = [MARK, ...["", "x", "xx"].map((lead) => btoa(`${lead}${MARK}-`).slice(lead ? 4 : 0, 10))]

/** Fails in the way that the path names, and quotes the whole request back whenever it can. */
const careless =
  (received: Array<string>): RequestListener =>
  async (request, response) => {
    const url = new URL(request.url!, "http://origin.test")
    const echo = JSON.stringify({ url: request.url, headers: request.headers, body: await text(request) })
    received.push(echo)
    const json = { "content-type": "application/json", "set-cookie": `sid=${marked("jar")}; Path=/` }
    const send = (status: number, headers = {}, body = echo) =>
      void response.writeHead(status, { ...json, ...headers }).end(body)
    const fault = url.pathname.split("/")[1]
    if (fault === "token") {
      send(
        200,
        {},
        JSON.stringify({
          access_token: marked("access"),
          refresh_token: marked("rotated"),
          token_type: "Bearer",
          expires_in: 600
        })
      )
    } else if (fault === "reset") request.socket.resetAndDestroy()
    else if (fault === "loop") send(307, { location: url.pathname + url.search })
    else if (fault === "problem")
      send(400, { "content-type": "application/problem+json" }, JSON.stringify({ detail: echo }))
    else if (fault === "challenge") send(401, { "www-authenticate": 'Digest realm="r", nonce="n", qop="auth"' })
    else if (fault === "html") send(200, { "content-type": "text/html" }, `<p>${echo}`)
    else if (fault === "gzip") send(200, { "content-encoding": "gzip" })
    else if (fault === "throttle") send(429, { "retry-after": "3600" })
    else if (fault !== "hang") send(Number(fault), { "cache-control": "max-age=60" })
  }

const credentialsFor = (origin: string): ReadonlyArray<courier.Credential> => [
  courier.Bearer.make({ origin, token: marked("bearer") }),
  courier.BasicAuth.make({ origin, username: "ada", password: marked("basic") }),
  courier.ApiKey.make({ origin, header: "x-plain", key: marked("header-key") }),
  courier.ApiKey.make({ origin, query: "k", key: marked("query-key") }),
  courier.DigestAuth.make({ origin, username: "ada", password: marked("digest") }),
  courier.HmacAuth.make({ origin, secret: marked("hmac") }),
  courier.Signer.make({ origin, sign: courier.HttpRequest.setHeader("x-own", hidden("signer")) }),
  courier.RotatingToken.make({ origin, fetch: () => Effect.succeed({ token: marked("rotating") }) }),
  SigV4.make({
    origin,
    region: "r",
    service: "s",
    accessKeyId: "AKID",
    secretAccessKey: marked("aws"),
    sessionToken: marked("session")
  }),
  ...["token", "problem"].map((path) =>
    OAuth.make({
      origin,
      tokenEndpoint: `${origin}/${path}`,
      clientId: "app",
      clientSecret: marked("client"),
      refreshToken: marked("refresh")
    })
  )
]

class Refused extends Schema.TaggedError<Refused>()("Refused", { url: Schema.String, body: Schema.String }) {}

const planted = {
  path: { id: hidden("path") },
  query: { plain: marked("query"), own: hidden("redacted-query") },
  headers: { "x-named": marked("named"), "x-tenant": hidden("header"), cookie: `own=${marked("cookie")}` }
} as const

const provoke = (options: courier.Options) => {
  const call = (fault: string, more: courier.CallOptions = { json: { card: hidden("json") } }) =>
    Http.post(`/${fault}/{id}` as "/{id}", {
      ...planted,
      ...options,
      ...more,
      schema: Schema.Struct({ url: Schema.Number })
    })
  return [
    ...["200", "500", "reset", "loop", "problem", "challenge", "html", "gzip"].map((fault) => call(fault)),
    call("500", { form: { card: hidden("form") }, idempotent: true, retry: { attempts: 2 } }),
    call("hang", { timeout: 30 }),
    call("200", { maxBodyBytes: 10 }),
    call("200", { headers: { "x-bad": `${marked("invalid")}\n`, authorization: marked("raw") } }),
    Http.post("/404/{id}", {
      ...planted,
      ...options,
      query: {},
      json: { card: hidden("json") },
      errors: { 404: Refused }
    }),
    Http.get("/200/{id}", { ...planted, ...options }),
    Effect.scoped(
      Effect.tap(Http.stream("GET", "/gzip/{id}", { ...planted, ...options }), ({ body }) => Stream.runDrain(body))
    )
  ]
}

const printed = (value: unknown) => [
  inspect(value, { depth: 12, showHidden: false }),
  JSON.stringify(value, (_, item) => (typeof item === "bigint" ? "" : item))
]

it.scopedLive(
  "a secret planted in every place that takes one shows in nothing that is kept or printed",
  () =>
    Effect.gen(function* () {
      const received: Array<string> = []
      const { url: origin } = yield* httpServer(careless(received))
      const kinds = [
        "errors",
        "responses",
        "events",
        "logs",
        "spans",
        "curl",
        "keys",
        "sentry",
        "state",
        "metrics",
        "har",
        "cassette"
      ] as const
      const shown = Object.fromEntries(kinds.map((kind) => [kind, [] as Array<string>])) as Record<
        (typeof kinds)[number],
        Array<string>
      >
      const reasons = new Set<string>()
      const spans: Array<Tracer.Span> = []

      const store = MemoryCache.make()
      const report = (...what: ReadonlyArray<unknown>) => (shown.sentry.push(inspect(what, { depth: 12 })), "")
      const services = Layer.mergeAll(
        Layer.succeed(HttpCache, { ...store, get: (key) => (shown.keys.push(key), store.get(key)) }),
        MemoryCookieJar.layer(),
        RequestLog.layer({ detail: "dump", attachToErrors: true }),
        Telemetry.layer({
          bodies: true,
          requestHeaders: ["authorization", "x-tenant", "x-named", "cookie"],
          responseHeaders: ["location"]
        }),
        SentryTracer.layer({ sentry: { addBreadcrumb: report, captureException: report }, capture: () => true })
      )
      const client = (options: courier.ClientOptions) =>
        Layer.provide(
          Courier.layer({
            baseUrl: origin,
            retry: false,
            breaker: false,
            redirects: 2,
            redact: ["x-named"],
            onEvent: (event) => shown.events.push(...printed(event)),
            attemptMiddleware: (next) => (request) => (
              shown.curl.push(RequestLog.curl(request), ...printed(request)),
              next(request)
            ),
            ...options
          }),
          services
        )

      const run = (
        options: courier.ClientOptions,
        calls: ReadonlyArray<Effect.Effect<unknown, unknown, courier.Http>>
      ) =>
        Effect.gen(function* () {
          for (const call of calls) {
            const exit = yield* Effect.exit(call)
            if (Exit.isSuccess(exit)) shown.responses.push(...printed(exit.value))
            else {
              const error = Cause.squash(exit.cause) as courier.CallError
              reasons.add(error._tag === "HttpError" ? error.reason._tag : error._tag)
              shown.errors.push(
                Cause.pretty(exit.cause),
                String(error.stack),
                RequestLog.dumpOf(error) ?? "",
                ...printed(error)
              )
            }
          }
          shown.state.push(...printed(yield* Http.state))
        }).pipe(Effect.provide(client(options)))

      const get = (path: string, options: courier.Options = {}) =>
        Http.get(`/${path}/{id}` as "/{id}", { ...planted, ...options })
      const withLogin = origin.replace("//", `//ada:${marked("userinfo")}@`)
      const everything = Effect.gen(function* () {
        for (const credentials of credentialsFor(origin)) yield* run({}, provoke({ credentials }))
        yield* run({ baseUrl: withLogin }, provoke({}))
        yield* run({}, [get("throttle"), get("throttle"), Http.get(`${withLogin}/500`, { limits: false })])
        yield* run({ breaker: true }, Array(12).fill(get("500", { cache: "no-store" })))
        yield* run({ concurrency: { limit: 1, queue: 0 } }, [
          Effect.all([get("hang", { timeout: 200 }), Effect.delay(get("500"), 50)], { concurrency: 2 })
        ])
        yield* run({ allow: "public" }, [get("200", { cache: "no-store" })])
        yield* run({ baseUrl: origin.replace("http:", "https:") }, [get("200")])
        yield* run({ proxy: origin.replace("//", `//ada:${marked("proxy")}@`) }, [get("407"), get("502")])
        shown.har.push(JSON.stringify(yield* HarRecorder.har))
        // A cassette must keep a query value that nobody called secret, as it tells requests apart by it.
        shown.cassette.push(
          JSON.stringify(yield* Cassette.har)
            .replaceAll(marked("query") + "&", "&")
            .replaceAll(`${marked("query")}"`, '"')
        )
      })

      const native = yield* Effect.tracer
      const tracer = Tracer.make({
        context: (run) => run(),
        span: (...given) => (spans.push(native.span(...given)), spans.at(-1)!)
      })
      const logger = Logger.map(Logger.logfmtLogger, (line) => void shown.logs.push(line))
      yield* everything.pipe(
        Effect.provide([
          HarRecorder.layer(),
          Cassette.layer({ mode: "record" }),
          Logger.replace(Logger.defaultLogger, logger)
        ]),
        Logger.withMinimumLogLevel(LogLevel.All),
        Effect.withTracer(tracer)
      )
      shown.spans.push(
        ...spans.map(({ name, attributes, status }) => inspect([name, attributes, status], { depth: 8 }))
      )
      shown.metrics.push(yield* Telemetry.prometheus)

      expect([...reasons].sort()).toEqual(
        "Blocked CircuitOpen Credentials Decode InvalidRequest Network Overloaded Proxy RateLimited Redirect Refused Status TimeoutError Tls TooLarge".split(
          " "
        )
      )
      const onTheWire =
        "path query redacted-query named header cookie jar json form bearer header-key query-key signer rotating session access refresh"
      expect(onTheWire.split(" ").filter((place) => !received.some((echo) => echo.includes(marked(place))))).toEqual([])
      for (const kind of kinds) {
        expect(shown[kind], kind).not.toEqual([])
        const leaks = SPELLINGS.flatMap(
          (spelling) => shown[kind].join("\n").match(new RegExp(`.{0,40}${spelling}.{0,20}`, "g")) ?? []
        )
        expect.soft([...new Set(leaks)].slice(0, 5), kind).toEqual([])
      }
    }),
  120_000
)
