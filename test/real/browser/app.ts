// The app that browser.test.ts bundles and runs in Chromium.
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"
import * as all from "effect-courier"
import { Bearer, Body, Courier, FetchTransport, HarRecorder, Http, MemoryCache, MemoryCookieJar } from "effect-courier"
import { createClient } from "effect-courier/promise"

// By the names of either major of Effect.
const catchAll = (handle) => Effect.matchEffect({ onFailure: handle, onSuccess: Effect.succeed })
const catchAllDefect = Effect.catchDefect ?? Effect.catchAllDefect

const User = Schema.Struct({ id: Schema.Number, joined: Schema.DateFromString })

const run = (call, options = {}, services = Layer.empty) =>
  call.pipe(
    Effect.provide(Layer.provide(Courier.layer(options), services)),
    catchAll((error) => Effect.succeed({ ...error, message: error.message })),
    catchAllDefect((defect) => Effect.succeed({ defect: defect.message })),
    Effect.runPromise
  )

const summary = (response) => Effect.map(response.text, (text) => ({ text, url: response.url, cache: response.cache }))
const get = (url, options?) => Effect.flatMap(Http.get(url, options), summary)
const twice = (call) => Effect.andThen(call, call)

const recording = Layer.provideMerge(Courier.layer(), HarRecorder.layer())

const scenarios = {
  exports: () => Object.keys(all),
  get: (url, options, clientOptions) => run(get(url, options), clientOptions),
  user: () =>
    run(
      Effect.map(Http.get("/flaky/{id}", { path: { id: 7 }, schema: User, response: true }), ({ value, attempts }) => ({
        id: value.id,
        year: value.joined.getUTCFullYear(),
        attempts
      }))
    ),
  wrongShape: () => run(Http.get("/echo", { schema: User })),
  order: () => run(Http.post("/flaky/order", { json: {}, idempotencyKey: true, schema: User })),
  traced: (url) => run(Effect.withSpan(get(url), "parent")),
  bearer: (origin, path) => run(get(origin + path), {}, Bearer.layer({ origin, token: Redacted.make("s3cret-token") })),
  secretQuery: (url) => run(get(url, { query: { key: Redacted.make("s3cret-key") } })),
  allowNone: (url) => run(get(url, { redirects: { allow: () => false } })),
  cached: (url) => run(twice(get(url, { cache: { ttl: 60_000 } })), {}, MemoryCache.layer()),
  upload: () => run(Effect.flatMap(Http.post("/echo", { body: Stream.encodeText(Stream.make("a", "b")) }), summary)),
  firstChunk: () =>
    run(
      Effect.scoped(
        Effect.flatMap(Http.stream("GET", "/endless"), ({ body }) =>
          Stream.mkString(Stream.take(Stream.decodeText(body), 1))
        )
      )
    ),
  promises: async () => {
    const api = createClient()
    const json = await (await api.get("/echo")).json()
    let first
    for await (const chunk of (await api.stream("GET", "/endless")).body) {
      first = new TextDecoder().decode(chunk)
      break
    }
    await api.close()
    return { json, first, afterClose: await api.get("/echo").catch((error) => error.reason._tag) }
  },
  har: () => run(Effect.andThen(get("/echo?q=1"), HarRecorder.har).pipe(Effect.provide(recording))),
  file: () => run(Http.post("/echo", { body: Body.file("a.txt") })),
  jar: () => run(get("/echo"), {}, MemoryCookieJar.layer()),
  cookies: (credentials) => run(twice(get("/cookie")), {}, FetchTransport.layer({ credentials }))
}

Object.assign(globalThis, { scenarios })
