import { readdir, readFile } from "node:fs/promises"
import { type AddressInfo, createServer, type Socket } from "node:net"
import { describe, expect, it } from "@effect/vitest"
import { Effect, Layer, Logger, Schema, Stream } from "effect"
import {
  Bearer,
  Courier,
  Http,
  HttpError,
  HttpRateLimiter,
  MemoryCache,
  Sse,
  TimeoutError,
  TokenBucket
} from "effect-courier"
import { Reply, TestServer } from "effect-courier/testing"
import { parsePage } from "../../scripts/docs/markdown.mjs"
import { LoadError } from "../../src/net/loading/LoadError.js"
import { elapse, mocked, ORIGIN } from "../support/mock.js"

const at = (path: string) => new URL(`../../${path}`, import.meta.url)
const text = await readFile(at("docs/4-troubleshooting/why-did-my-call.md"), "utf8")
const { rows } = await parsePage(text)

const table = (anchor: string): Array<Array<Array<string>>> =>
  rows.filter(({ section }) => section === anchor).map(({ cells }) => cells)
const namesIn = (anchor: string) => new Set(table(anchor).map(([[name]]) => name))

describe("the page has", () => {
  it("every reason", () => {
    const tagOf = ({ propertySignatures }) => propertySignatures.find(({ name }) => name === "_tag").type.literal
    expect(namesIn("fail-with-httperror")).toEqual(new Set(HttpError.fields.reason.ast.types.map(tagOf)))
  })

  it("every timeout phase", () => {
    const phases = TimeoutError.fields.phase.ast.types.map(({ literal }) => literal)
    expect(namesIn("fail-with-timeouterror")).toEqual(new Set(phases))
  })

  it("every error class that an entry point exports", async () => {
    const errorsIn = (exported: object, depth: number) =>
      Object.entries(exported).flatMap(([name, value]) => {
        if (value?.prototype instanceof Error) return [name]
        return depth > 0 && value?.[Symbol.toStringTag] === "Module" ? errorsIn(value, depth - 1) : []
      })
    const entries = (await readdir(at("src/entries"))).map((name) => import(at(`src/entries/${name}`).pathname))
    const classes = new Set((await Promise.all(entries)).flatMap((entry) => errorsIn(entry, 1)))
    const inHeadings = [...text.matchAll(/^## …fail with `(\w+)`/gm)].map(([, name]) => name)
    // ConnectError is the peer's own class.
    expect(new Set([...inHeadings, ...namesIn("fail-with-another-error")])).toEqual(classes.add("ConnectError"))
  })
})

/** The quotes of a table's column. In a quote, `…` stands for any text. */
const quotesIn = (anchor: string, column: number, kindOf: (name: string) => string) =>
  table(anchor).flatMap((cells) => cells[column].map((quote) => ({ kind: kindOf(cells[0][0]), quote })))
const matches = (quote: string, message: string) =>
  new RegExp(quote.replace(/[^\w\s…]/g, "\\$&").replaceAll("…", ".+")).test(message)

const get = (options = {}) => Http.get("/a", options)
const failuresOf = (call, count = 1, concurrency: number | "unbounded" = "unbounded") =>
  Effect.map(
    Effect.all(Array(count).fill(Effect.match(call, { onFailure: (error) => [error], onSuccess: () => [] })), {
      concurrency
    }),
    (lists) => lists.flat()
  )
const onMock = (reply, failures, options = {}, services = Layer.empty) =>
  elapse(failures, "10 minutes").pipe(mocked({ "/a": reply }, options, services))
const once = (reply, call, options?, services?) => onMock(reply, failuresOf(call), options, services)

const ok = Reply.json({ id: "1" })
const slow = Reply.json({}, { delay: "5 seconds" })
const stalled = Reply.stream(Stream.never, { headers: { "content-type": "text/event-stream" } })
const schema = Schema.Struct({ id: Schema.Number })
const opened = Http.stream("GET", "/a")
const drain = ({ body }) => Stream.runDrain(body)
const token = (token) => Bearer.layer({ origin: ORIGIN, token })
const hungLimiter = HttpRateLimiter.add({
  rates: () => [{ _tag: "SlidingWindow", key: "a", limit: 1, perMs: 1000 }],
  take: () => Effect.never,
  waitFor: () => Effect.never,
  adjust: () => Effect.void,
  reset: Effect.void
})

// Every package is installed here. The package test meets this error in a real bundle.
const unloadable = () => {
  throw new LoadError("undici", new Error("not found"))
}

const ON_MOCKS = [
  once(ok, get({ headers: { a: unloadable } })),
  once(Reply.status(404), get()),
  once(Reply.status(401), get()),
  once(ok, get({ cache: "only-if-cached" }), {}, MemoryCache.layer()),
  once(ok, get({ schema })),
  once(Reply.text("<html>", { headers: { "content-type": "text/html" } }), get({ schema })),
  once(ok, get(), { baseUrl: undefined }),
  once(ok, get({ retries: 1 })),
  once(ok, Http.post("/a", { json: 1, body: "" })),
  once(ok, get({ maxBodyBytes: 2 })),
  once(Reply.status(302, { headers: { location: "/a" } }), get()),
  once(ok, get(), {}, token(Effect.fail(new Error("sealed")))),
  onMock(ok, failuresOf(get(), 2), {}, TokenBucket.layer({ limit: 1, per: "1 minute" })),
  onMock(Reply.status(429, { headers: { "retry-after": "120" } }), failuresOf(get(), 2, 1)),
  onMock(slow, failuresOf(get(), 4), { concurrency: { limit: 1, queue: 2 } }),
  onMock(slow, failuresOf(get({ timeout: "6 seconds" }), 40), { concurrency: "adaptive" }),
  Effect.flatMap(Http.pipe(mocked({})), (http) => failuresOf(http.get("/a"))),
  once(ok, Effect.flatMap(Effect.scoped(opened), drain)),
  once(Reply.never, get()),
  once(Reply.never, get({ timeout: { attempt: "1 second" } })),
  once(Reply.never, get({ timeout: { headers: "1 second" } })),
  once(stalled, Effect.scoped(Effect.flatMap(opened, drain))),
  once(stalled, Stream.runDrain(Sse.stream("GET", "/a", { firstEvent: "1 second", reconnect: false }))),
  once(ok, Http.post("/a", { body: Stream.never })),
  once(stalled, Effect.scoped(Effect.andThen(opened, get())), { concurrency: 1 }),
  once(ok, get(), {}, hungLimiter),
  onMock(Reply.never, failuresOf(get(), 3), {}, MemoryCache.layer()),
  once(ok, get(), {}, token(Effect.never)),
  once(ok, get({ middleware: () => () => Effect.never })),
  onMock(Reply.status(503), failuresOf(get({ retry: false }), 12, 1))
]

/** A TCP server on loopback, for as long as the scope. */
const listen = (onData: (socket: Socket) => void) =>
  Effect.acquireRelease(
    Effect.promise(async () => {
      const server = createServer((socket) => socket.on("error", () => {}).on("data", () => onData(socket)))
      await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve))
      return server
    }),
    (server) => Effect.sync(() => server.close())
  ).pipe(Effect.map((server) => `127.0.0.1:${(server.address() as AddressInfo).port}`))

const onSockets = Effect.gen(function* () {
  const { url } = yield* TestServer.make({ fallback: Reply.fail() })
  const secure = url.replace("http", "https")
  const silent = yield* listen(() => {})
  const proxy = yield* listen((socket) => socket.end("HTTP/1.1 407 Proxy Authentication Required\r\n\r\n"))
  const closed = yield* Effect.scoped(listen(() => {}))
  const call = (url: string, options = {}) =>
    failuresOf(Http.get(url)).pipe(Effect.provide(Courier.layer({ retry: false, ...options })))
  return yield* Effect.all([
    call(`http://${closed}`),
    call(url),
    call(secure),
    call(secure, { proxy: `http://${proxy}` }),
    call(url, { allow: "public" }),
    call(`https://${silent}`, { timeout: { connect: "50 millis" } })
  ])
})

describe("the page quotes", () => {
  const kindsOf = (error) => [error._tag, error.reason?._tag, error.phase]

  it.effect("real messages, under their reason or phase", () =>
    Effect.gen(function* () {
      // On a runtime of its own, for the real clock.
      const real = yield* Effect.promise(() => Effect.runPromise(Effect.scoped(onSockets)))
      const errors = [...real, ...(yield* Effect.all(ON_MOCKS))].flat()
      const quotes = [
        ...quotesIn("fail-with-httperror", 1, (reason) => reason),
        ...quotesIn("fail-with-timeouterror", 1, (phase) => phase),
        ...quotesIn("take-so-long", 0, () => "TimeoutError"),
        ...quotesIn("fail-with-circuitopen", 0, () => "CircuitOpen")
      ]
      const isReal = ({ kind, quote }) =>
        errors.some((error) => kindsOf(error).includes(kind) && matches(quote, error.message))
      expect(quotes.length).toBeGreaterThan(30)
      expect(quotes.filter((quote) => !isReal(quote))).toEqual([])
    })
  )

  it.effect("real warnings", () =>
    Effect.gen(function* () {
      const logged: Array<string> = []
      const logger = Logger.make(({ message }) => void logged.push(String(message)))
      const beside = Effect.provide(TokenBucket.layer({ limit: 1, per: "1 second" }))
      yield* once(ok, get({ cache: { ttl: "1 minute" } }).pipe(beside)).pipe(
        Effect.provide(Logger.replace(Logger.defaultLogger, logger))
      )
      const quotes = [...text.matchAll(/The warning `(.+?)`/g)].map(([, quote]) => quote)
      expect(quotes.map((quote) => logged.some((line) => matches(quote, line)))).toEqual([true, true])
    })
  )
})
