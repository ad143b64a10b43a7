import { HttpClient } from "@effect/platform"
import { expect, it } from "@effect/vitest"
import { Effect, Fiber, Layer, Redacted, Schedule, Schema, Stream, TestClock } from "effect"
import { Bearer, Fetch, Http, MemoryCache, PlatformClient, Sse } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN, sentAt } from "../../support/mock.js"

const OTHER = "https://other.test"
const ok = { "/a": Reply.text("ok") }
const kept = { "/kept": Reply.text("ok", { headers: { "cache-control": "max-age=60" } }) }
const asTenant = (name: string) => ({ credentials: Bearer.make({ origin: ORIGIN, token: Redacted.make(name) }) })
const sent = (header: string) => Effect.map(MockTransport.requests, (all) => all.map(({ headers }) => headers[header]))

it.effect("each fiber's calls carry its own tenant, and no later call does", () =>
  Effect.gen(function* () {
    const twice = Effect.zipRight(Http.get("/a"), Effect.zipRight(Effect.yieldNow(), Http.get("/a")))
    yield* Effect.forEach(["one", "two"], (name) => Http.withOptions(twice, asTenant(name)), { concurrency: 2 })
    yield* Http.get("/a")
    expect((yield* sent("authorization")).sort()).toEqual([
      ...["Bearer one", "Bearer one", "Bearer two", "Bearer two"],
      undefined
    ])
  }).pipe(mocked(ok))
)

it.effect("it outranks the client and `with`, yields to the call, and nests", () =>
  Effect.gen(function* () {
    const derived = yield* Http.with({ headers: { a: "with", b: "with", c: "with", d: "with" } })
    yield* derived
      .get("/a", { headers: { d: "call" } })
      .pipe(
        Http.withOptions({ headers: { [ORIGIN]: { c: "inner", d: "inner" } } }),
        Http.withOptions({ headers: { [ORIGIN]: { b: "outer", c: "outer" } } })
      )
    expect((yield* MockTransport.requests)[0]?.headers).toMatchObject({ a: "with", b: "outer", c: "inner", d: "call" })
  }).pipe(mocked(ok))
)

it.effect("headers and query go to their origin alone, also after a redirect", () =>
  Effect.gen(function* () {
    yield* Effect.all([Http.get("/a"), Http.get(`${OTHER}/a`), Http.get("/away")]).pipe(
      Http.withOptions({ headers: { [ORIGIN]: { "x-key": "k" } }, query: { [ORIGIN]: { key: "k" } } })
    )
    expect((yield* MockTransport.requests).map(({ url, headers }) => [String(url), headers["x-key"]])).toEqual([
      [`${ORIGIN}/a?key=k`, "k"],
      [`${OTHER}/a`, undefined],
      [`${ORIGIN}/away?key=k`, "k"],
      [`${OTHER}/a`, undefined]
    ])
  }).pipe(mocked({ ...ok, "/away": Reply.status(302, { headers: { location: `${OTHER}/a` } }) }))
)

it.effect("tenants that differ only in a header share no cache entry, though the server sends no Vary", () =>
  Effect.gen(function* () {
    const as = (account: string) => Http.withOptions({ headers: { [ORIGIN]: { "X-Account": account } } })
    for (const account of ["one", "two", "one", "two"]) yield* Http.get("/kept").pipe(as(account))
    yield* Http.get("/kept")
    yield* Effect.all([Http.put("/kept"), Http.get("/kept")]).pipe(as("one"))
    expect(yield* sent("x-account")).toEqual(["one", "two", undefined, "one", "one"])
  }).pipe(mocked(kept, asTenant("platform"), MemoryCache.layer()))
)

it.effect("a WebSocket's origin stands for that of its handshake", () =>
  Effect.gen(function* () {
    yield* Http.withOptions(Http.get("/a"), { headers: { [ORIGIN.replace("http", "ws")]: { "x-account": "one" } } })
    expect(yield* sent("x-account")).toEqual(["one"])
  }).pipe(mocked(ok))
)

it.effect.each([
  [{ headers: { "x-key": "s3cret" } }, 'option "headers" of Http.withOptions is given by origin'],
  [{ query: { key: "s3cret" } }, 'option "query" of Http.withOptions is given by origin'],
  [{ headers: { [`${ORIGIN}/v1`]: { a: "b" } } }, "only a scheme, a host and a port"],
  [{ baseUrl: OTHER }, 'option "baseUrl" describes one API'],
  [{ idempotent: true }, 'option "idempotent" describes one API'],
  [{ timout: 1 }, 'unknown option "timout"']
] as const)("a wrong option fails the call unsent: %j", ([options, message]) =>
  Effect.gen(function* () {
    const error = yield* Effect.flip(Http.withOptions(Http.get("/a"), options as never))
    expect(error).toMatchObject({ reason: { _tag: "InvalidRequest" }, sent: false })
    expect(error.message).toContain(message)
    expect(error.message).not.toContain("s3cret")
  }).pipe(mocked(ok))
)

it.effect("it can lengthen the client's timeout", () =>
  Effect.gen(function* () {
    expect(yield* elapse(Effect.flip(Http.get("/slow")))).toMatchObject({ _tag: "TimeoutError" })
    expect((yield* elapse(Http.withOptions(Http.get("/slow"), { timeout: "1 minute" }))).status).toBe(200)
  }).pipe(mocked({ "/slow": Reply.text("ok", { delay: "45 seconds" }) }))
)

it.effect("a tenant's quota adds to the client's, and a call's own list does not lift it", () =>
  Effect.gen(function* () {
    const own = { limits: [{ key: "route", limit: 100, per: "1 second" as const }] }
    const calls = Effect.all([Http.get("/a"), Http.get("/a", own), Http.get("/a")])
    yield* elapse(Http.withOptions(calls, { limits: [{ key: "tenant", limit: 1, per: "1 second" }] }))
    expect(yield* sentAt).toEqual([0, 1000, 10_000])
  }).pipe(mocked(ok, { limits: [{ key: "all", limit: 1, per: "10 seconds" }] }))
)

it.effect("a credential that fetches its token through the client does not wait for itself", () =>
  Effect.gen(function* () {
    const http = yield* Http
    const token = Effect.map(http.get("/token", { schema: Schema.String }), Redacted.make)
    yield* Http.withOptions(Http.get("/a"), { credentials: Bearer.make({ origin: ORIGIN, token }) })
    expect(yield* sent("authorization")).toEqual([undefined, "Bearer t"])
  }).pipe(mocked({ ...ok, "/token": Reply.json("t") }))
)

it.effect("it reaches calls through Effect's HttpClient, whose layer keeps no tenant", () =>
  Effect.gen(function* () {
    const context = yield* Http.withOptions(Layer.build(PlatformClient.layer()), asTenant("builder"))
    const get = Effect.provide(
      Effect.flatMap(HttpClient.get(`${ORIGIN}/a`), ({ text }) => text),
      context
    )
    yield* Http.withOptions(get, asTenant("one"))
    yield* get
    expect(yield* sent("authorization")).toEqual(["Bearer one", undefined])
    const tooLarge = yield* Effect.flip(Http.withOptions(get, { maxBodyBytes: 1 }))
    expect(tooLarge.message).toContain("1 byte")
  }).pipe(Effect.scoped, mocked(ok))
)

it.effect("a fetch keeps the options under which it was made", () =>
  Effect.gen(function* () {
    const fetch = yield* Http.withOptions(Fetch.make(), asTenant("one"))
    yield* Effect.promise(async () => (await fetch(`${ORIGIN}/a`)).text())
    expect(yield* sent("authorization")).toEqual(["Bearer one"])
  }).pipe(mocked(ok))
)

it.effect("a shared event stream has its sharer's options, and not its first subscriber's", () =>
  Effect.gen(function* () {
    const first = (shared: Stream.Stream<unknown, unknown>) =>
      Http.withOptions(Stream.runHead(shared), asTenant("subscriber"))
    yield* first(yield* Sse.share(Sse.stream("GET", "/events")))
    yield* first(yield* Http.withOptions(Sse.share(Sse.stream("GET", "/events")), asTenant("sharer")))
    expect(yield* sent("authorization")).toEqual([undefined, "Bearer sharer"])
  }).pipe(
    Effect.scoped,
    mocked({ "/events": Reply.text("data: 1\n\n", { headers: { "content-type": "text/event-stream" } }) })
  )
)

it.effect("withoutDeadline frees background work of its caller's deadline, and keeps its timeout", () =>
  Effect.gen(function* () {
    const call = (timeout: number) => Effect.forkDaemon(Http.withoutDeadline(Http.get("/slow", { timeout })))
    const [patient, hurried] = yield* Http.withDeadline(Effect.all([call(10_000), call(2000)]), "1 second")
    yield* TestClock.adjust("5 seconds")
    expect((yield* Fiber.join(patient)).status).toBe(200)
    expect((yield* Effect.flip(Fiber.join(hurried))).message).toContain("the total limit of 2 s")
  }).pipe(mocked({ "/slow": Reply.text("ok", { delay: "5 seconds" }) }))
)

it.effect("sendDeadline gives each attempt the time that is left once it has passed the queues", () =>
  Effect.gen(function* () {
    const retry = Schedule.intersect(Schedule.spaced("1 second"), Schedule.recurs(1))
    const limits = [{ key: "k", limit: 1, per: "3 seconds" as const }]
    yield* elapse(Effect.flip(Http.withDeadline(Http.get("/down", { retry, limits }), "10 seconds")))
    yield* Http.get("/a", { timeout: { attempt: "2 seconds" } })
    yield* Http.get("/a", { timeout: Infinity })
    yield* Http.get("/a", { sendDeadline: false })
    expect(yield* sent("x-time-left")).toEqual(["10000", "7000", "2000", undefined, undefined])
  }).pipe(mocked({ ...ok, "/down": Reply.status(503) }, { sendDeadline: "X-Time-Left" }))
)

it.effect("idempotencyHeader carries the key, which still lets a POST be retried", () =>
  Effect.gen(function* () {
    const error = yield* elapse(Effect.flip(Http.post("/pay", { idempotencyKey: true })))
    expect(error.idempotencyKey).toMatch(/^[\da-f-]{36}$/)
    expect(yield* sent("paypal-request-id")).toEqual(Array(3).fill(error.idempotencyKey))
    expect(yield* sent("idempotency-key")).toEqual([undefined, undefined, undefined])
    // The server reads no key under the usual name, so that one must not license a repeat.
    const keyless = { idempotencyKey: true, headers: { "idempotency-key": "k", "paypal-request-id": "" } }
    expect((yield* elapse(Effect.flip(Http.post("/pay", keyless)))).attempts).toBe(1)
  }).pipe(mocked({ "/pay": Reply.status(500) }, { idempotencyHeader: "PayPal-Request-Id" }))
)

it.effect("a key in X-Request-Id does not follow a redirect to another origin as a request id", () =>
  Effect.gen(function* () {
    yield* Http.post("/away", { idempotencyKey: "k", idempotencyHeader: "X-Request-Id" })
    expect(yield* sent("x-request-id")).toEqual(["k", undefined])
  }).pipe(mocked({ ...ok, "/away": Reply.status(307, { headers: { location: `${OTHER}/a` } }) }))
)

it.effect("a random key in a header that is named like a secret does not defeat the cache", () =>
  Effect.gen(function* () {
    yield* Effect.all([Http.get("/kept"), Http.get("/kept")])
    expect(yield* sent("x-client-token")).toHaveLength(1)
  }).pipe(mocked(kept, { idempotencyKey: true, idempotencyHeader: "X-Client-Token" }, MemoryCache.layer()))
)

it.effect.each([
  ["a status", Reply.status(503)],
  ["a reset", Reply.fail()]
] as const)("a deadline that cuts a Schedule short says so after %s", ([, reply]) =>
  Effect.gen(function* () {
    const fail = (retry: Schedule.Schedule<unknown>) => elapse(Effect.flip(Http.get("/down", { retry })))
    const cut = yield* fail(Schedule.spaced("20 seconds"))
    expect(cut.message).toMatch(/2 attempts.*; the deadline of 30 s left no time for a retry in 20 s$/)
    expect((yield* fail(Schedule.recurs(1))).cutShort).toBeUndefined()
  }).pipe(mocked({ "/down": reply }))
)
