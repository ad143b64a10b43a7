// What every runtime runs. Each check gives what it saw, and runtimes.test.ts has what that must be.
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import * as Schedule from "effect/Schedule"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"
import { Bearer, Body, Courier, Http, MemoryCache, MemoryCookieJar, Sse } from "effect-courier"

export interface Places {
  readonly origin: string
  /** The same server under another origin, on TLS with HTTP/1.1 or HTTP/2, and with a certificate that nobody trusts. */
  readonly other: string
  readonly secure: string
  readonly http2: string
  readonly untrusted: string
  /** Its certificate is trusted, but for another name. */
  readonly misnamed: string
  /** TLS 1.2 at most, and it asks for a certificate. */
  readonly mutual: string
  readonly socketPath: string
  /** Nothing listens here. */
  readonly closed: string
  readonly proxy: string
  readonly ca: string
  readonly pin: string
  readonly client: { readonly cert: string; readonly key: string }
  readonly file: string
  /** Keeps the series of one run apart from another's. */
  readonly run: string
}

const Echo = Schema.Struct({ count: Schema.Number, headers: Schema.Unknown })
const bytes = (size: number) => new Uint8Array(size).fill(120)
const pieces = Stream.make(bytes(70_000), bytes(30_000))

export const described = (error) =>
  error._tag === "HttpError"
    ? [error.reason._tag, error.reason.code, error.sent ? "sent" : "unsent"].filter(Boolean).join(" ")
    : error._tag === "TimeoutError"
      ? `Timeout ${error.phase}`
      : String(error.message)

export const text = (call) => Effect.map(call, (response) => new TextDecoder().decode(response.bytes))
export const json = (call) => Effect.map(text(call), (body) => JSON.parse(body))
export const status = (call) => Effect.map(call, (response) => response.status)
export const failure = (call) => Effect.match(call, { onFailure: described, onSuccess: () => "succeeded" })

export const checksOf = (at: Places) => {
  const client = (options = {}) => Courier.layer({ baseUrl: at.origin, retry: false, ...options })
  const on = (options, effect) => Effect.provide(effect, client(options))
  const header = (name, call) => Effect.map(json(call), ({ headers }) => headers[name] ?? null)
  const upload = (options) =>
    Effect.map(json(Http.post("/upload", options)), ({ size, sum, stated }) => [size, sum, stated])
  const coded = (coding) => text(Http.get(`/coded?coding=${coding}`))
  const hungUp = (name, call) =>
    Effect.gen(function* () {
      const result = yield* call(`id=${at.run}${name}`)
      while ((yield* json(Http.get(`/over?of=${at.run}${name}`)))[0] === false) yield* Effect.sleep(20)
      return result
    })
  const cached = Http.get(`/cached?control=max-age=60&id=${at.run}cache`, { schema: Echo })
  const token = Bearer.layer({ origin: at.origin, token: Redacted.make("secret") })
  const plain = {
    schema: Effect.map(Http.get(`/echo?id=${at.run}schema`, { schema: Echo }), ({ count }) => count),
    userAgent: header("user-agent", Http.get("/echo")),
    retry: Effect.map(Http.get(`/flaky?id=${at.run}retry`, { retry: { attempts: 3 } }), ({ attempts }) => attempts),
    hedge: status(Http.get(`/hang-once?id=${at.run}hedge`, { hedge: Schedule.spaced(300) })),
    timeout: hungUp("timeout", (id) => failure(Http.get(`/hang?${id}`, { timeout: 500 }))),
    idle: failure(Http.get("/events", { timeout: { idle: 200 } })),
    events: hungUp("events", (id) =>
      Effect.map(Stream.runCollect(Stream.take(Sse.stream("GET", `/events?${id}`), 2)), (all) =>
        [...all].map((e) => e.data)
      )
    ),
    large: Effect.map(Http.get("/large"), (response) => response.bytes.length),
    gzip: coded("gzip"),
    brotli: coded("br"),
    deflate: coded("deflate"),
    bytes: upload({ body: bytes(100_000) }),
    stream: upload({ body: pieces }),
    sizedStream: upload({ body: pieces, headers: { "content-length": "100000" } }),
    file: upload({ body: Body.file(at.file) }),
    compress: Effect.map(upload({ body: bytes(100_000), compress: "gzip" }), ([size]) => size),
    multipart: Effect.map(json(Http.post("/upload", { multipart: { note: new Blob(["hello"]) } })), ({ text }) =>
      text.includes("hello")
    ),
    status: failure(Http.get("/status?code=404")),
    refused: failure(Http.get(at.closed)),
    reset: failure(Http.post("/reset")),
    cut: failure(Http.get("/cut")),
    untrusted: failure(Http.get(at.untrusted))
  }
  return {
    ...Object.fromEntries(Object.entries(plain).map(([name, check]) => [name, on({}, check)])),
    redirect: Effect.all(
      ["/echo", `${at.other}/echo`].map((to) => header("authorization", Http.get("/redirect", { query: { to } })))
    ).pipe(Effect.provide(Layer.provide(client(), token))),
    cookies: Effect.andThen(Http.get("/cookie"), header("cookie", Http.get("/echo"))).pipe(
      Effect.provide(Layer.provide(client(), MemoryCookieJar.layer()))
    ),
    cache: Effect.map(Effect.andThen(cached, cached), ({ count }) => count).pipe(
      Effect.provide(Layer.provide(client(), MemoryCache.layer()))
    ),
    allow: on({ allow: "public" }, failure(Http.get("/echo")))
  }
}

export const runChecks = async (checks: object) => {
  const entries = Object.entries(checks).map(async ([name, check]) => [
    name,
    await Effect.runPromise(
      Effect.match(Effect.timeout(check, 10_000), { onFailure: described, onSuccess: (a) => a })
    ).catch((defect) => String(defect.message))
  ])
  return Object.fromEntries(await Promise.all(entries))
}
