import { expect, it } from "@effect/vitest"
import { Context, Effect, Exit, Fiber, Layer, Logger, Redacted, Scope, TestClock } from "effect"
import { Courier, Http, MemoryCache, RotatingToken, Spacing } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN as origin } from "../../support/mock.js"
import { until } from "../../support/servers.js"

const fetch = ({ send, refreshToken }) =>
  send("POST", "https://auth.test/token", { body: refreshToken ? Redacted.value(refreshToken) : "" }).pipe(
    Effect.flatMap((response) => response.json)
  )
const issued = (n: number, delay = 0) =>
  Reply.json({ token: `access-${n}`, expiresIn: 600_000, refreshToken: `refresh-${n}` }, { delay })
const echo = ({ headers }) => Reply.text(headers.authorization)
const call = Effect.flatMap(Http.get("/a"), (response) => response.text)
const asked = Effect.map(MockTransport.requests, (all) => all.filter(({ path }) => path === "/token"))
const spent = Effect.map(asked, (all) => all.map(({ text }) => text))
const base = { origin, fetch, refreshToken: "refresh-0" }
const using = (tokens, options = {}, api: unknown = echo, more = Layer.empty) =>
  mocked(
    { "POST /token": tokens, "GET /a": api },
    { timeout: "1 hour" },
    Layer.merge(RotatingToken.layer({ ...base, ...options }), more)
  )
const quiet = Effect.provide(Logger.remove(Logger.defaultLogger))

it.effect("refreshes in the background before expiry, and rests when idle", () =>
  Effect.gen(function* () {
    expect(yield* call).toBe("Bearer access-1")
    yield* TestClock.adjust("541 seconds")
    expect(yield* call).toBe("Bearer access-1")
    yield* TestClock.adjust("5 seconds")
    expect(yield* call).toBe("Bearer access-2")
    yield* TestClock.adjust("1 day")
    expect((yield* asked).map(({ at }) => at)).toEqual([0, 540_000, 1_080_000])
    expect(yield* spent).toEqual(["refresh-0", "refresh-1", "refresh-2"])
  }).pipe(using([issued(1), issued(2, 3000), issued(3)]))
)

it.effect("keeps a valid token when refreshes fail, and backs off", () =>
  Effect.gen(function* () {
    yield* call
    yield* TestClock.adjust("599 seconds")
    expect(yield* call).toBe("Bearer access-1")
    yield* TestClock.adjust("2 seconds")
    const error = yield* Effect.flip(call)
    expect(error).toMatchObject({ reason: { _tag: "Credentials" }, transient: true })
    yield* Effect.replicateEffect(Effect.flip(call), 20)
    expect((yield* asked).length).toBeLessThan(10)
  }).pipe(using([issued(1), Reply.status(500)], { singleUse: false }), quiet)
)

it.effect("makes one token request for fifty 401s during an early refresh", () =>
  Effect.gen(function* () {
    yield* call
    yield* TestClock.adjust("540 seconds")
    const answers = yield* elapse(Effect.replicateEffect(call, 50, { concurrency: 50 }), "5 seconds")
    expect(new Set(answers)).toEqual(new Set(["Bearer access-2"]))
    expect(yield* spent).toEqual(["refresh-0", "refresh-1"])
  }).pipe(
    using([issued(1), issued(2, 1000), issued(3)], {}, (request) =>
      request.at > 0 && request.headers.authorization.endsWith("1") ? Reply.status(401) : echo(request)
    )
  )
)

it.effect("returns a second 401, and does not fetch a token for each refused call", () =>
  Effect.gen(function* () {
    expect(yield* Effect.flip(call)).toMatchObject({ status: 401, attempts: 2 })
    for (let i = 0; i < 10; i++) expect(yield* Effect.flip(call)).toMatchObject({ status: 401 })
    expect(yield* asked).toHaveLength(4)
  }).pipe(
    using(
      [1, 2, 3, 4, 5].map((n) => issued(n)),
      {},
      Reply.status(401)
    )
  )
)

it.effect("finishes a refresh whose callers were interrupted or ran out of time", () =>
  Effect.gen(function* () {
    const hurried = yield* elapse(Effect.flip(Http.withDeadline(call, "1 second")), "1 second")
    expect(hurried._tag).toBe("TimeoutError")
    yield* elapse(Effect.timeoutOption(call, "1 second"), "10 seconds")
    expect(yield* call).toBe("Bearer access-1")
    expect(yield* spent).toEqual(["refresh-0"])
  }).pipe(using([issued(1, 5000), issued(2)]))
)

it.effect("saves the result of a refresh although the client closes meanwhile", () =>
  Effect.gen(function* () {
    const saved = []
    const onRefresh = ({ refreshToken }) => Effect.sync(() => saved.push(Redacted.value(refreshToken)))
    const scope = yield* Scope.make()
    const layer = Courier.layer({ shutdownGrace: 0 }).pipe(
      Layer.provide([
        RotatingToken.layer({ ...base, onRefresh }),
        MockTransport.layer({ "POST /token": issued(1, 5000) })
      ])
    )
    const http = Context.get(yield* Layer.buildWithScope(layer, scope), Http)
    yield* elapse(Effect.timeoutOption(http.get(`${origin}/a`), "1 second"), "1 second")
    const closing = yield* Effect.fork(Scope.close(scope, Exit.void))
    yield* TestClock.adjust("5 seconds")
    yield* Fiber.join(closing)
    expect(saved).toEqual(["refresh-1"])
  })
)

for (const [name, reply, expected] of [
  ["a reset", Reply.fail(), ["refresh-0", "new-login"]],
  ["a 502", Reply.status(502), ["refresh-0", "new-login"]],
  ["silence", Reply.never, ["refresh-0", "new-login"]],
  ["an unreadable answer", Reply.text("<html>"), ["refresh-0", "new-login"]],
  ["a 403", Reply.status(403), ["refresh-0", "refresh-0"]]
] as const) {
  let stored = "refresh-0"
  it.effect(`sends a single-use token again only if it is unspent: ${name}`, () =>
    Effect.gen(function* () {
      yield* elapse(Effect.flip(call))
      yield* elapse(Effect.either(call))
      stored = "new-login"
      expect(yield* call).toBe("Bearer access-1")
      expect(yield* spent).toEqual(expected)
    }).pipe(using([reply, issued(1)], { refreshToken: Effect.sync(() => stored) }))
  )
}

it.effect("signs an attempt that waited long with a valid token", () =>
  Effect.gen(function* () {
    const answers = yield* elapse(Effect.all([call, call], { concurrency: 2 }), "12 minutes")
    expect(answers.toSorted()).toEqual(["Bearer access-1", "Bearer access-2"])
  }).pipe(using([issued(1), issued(2)], {}, echo, Spacing.layer({ gap: "11 minutes" })))
)

it.effect("keeps its identity, and so its cache entries, across a refresh", () =>
  Effect.gen(function* () {
    yield* call
    yield* TestClock.adjust("10 minutes")
    expect((yield* Http.get("/a")).cache).toBe("hit")
    expect(yield* asked).toHaveLength(2)
  }).pipe(
    using(
      [issued(1), issued(2)],
      {},
      Reply.text("a", { headers: { "cache-control": "max-age=9999" } }),
      MemoryCache.layer()
    )
  )
)

it.effect("tries a failing hook again, and logs no token", () => {
  const [lines, saved] = [[], []]
  const onRefresh = ({ refreshToken }) =>
    Effect.suspend(() => (saved.push(1) === 1 ? Effect.die(`bad ${Redacted.value(refreshToken)}`) : Effect.void))
  const logger = Logger.make(({ message }) => lines.push(String(message)))
  return Effect.gen(function* () {
    expect(yield* call).toBe("Bearer access-1")
    yield* TestClock.adjust("1 minute")
    expect(saved).toHaveLength(2)
    expect(lines).toEqual(["RotatingToken.onRefresh failed, and will be tried again: bad REDACTED"])
  }).pipe(using(issued(1), { onRefresh }), Effect.provide(Logger.replace(Logger.defaultLogger, logger)))
})

const down = () => Effect.fail(new Error("down"))

it.effect("logs in anew when its store is down, if it began without a refresh token", () =>
  Effect.gen(function* () {
    yield* call
    yield* TestClock.adjust("10 minutes")
    expect(yield* call).toBe("Bearer access-2")
    expect(yield* spent).toEqual(["", ""])
  }).pipe(
    using([issued(1), issued(2)], {
      refreshToken: undefined,
      identity: "a",
      store: { read: down, write: down, lock: down }
    }),
    quiet
  )
)

it.live("sets no timer that holds the process", () =>
  Effect.gen(function* () {
    const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length
    const before = timers()
    expect(yield* call).toBe("Bearer access-1")
    expect(timers()).toBeLessThanOrEqual(before)
  }).pipe(using(issued(1)))
)

it("refuses wrong options by name", () => {
  expect(() => RotatingToken.make({ origin })).toThrow("RotatingToken.fetch")
  expect(() => RotatingToken.make({ ...base, refreshBefor: 1 })).toThrow("RotatingToken.refreshBefor")
})

/** A store that fails each write of an access token until it is mended. */
const flakyStore = () => {
  const store = {
    isMended: false,
    record: undefined,
    revision: -1,
    lock: () => Effect.succeed(true),
    read: () => Effect.sync(() => store.record),
    write: (_name, record, revision) => {
      if (!store.isMended && record.includes("access-")) return down()
      const isLater = revision > store.revision
      if (isLater) Object.assign(store, { record, revision })
      return Effect.succeed(isLater)
    }
  }
  return store
}

it.live("writes its tokens to the store again after a failed write", () => {
  const store = flakyStore()
  return Effect.gen(function* () {
    expect(yield* call).toBe("Bearer access-1")
    expect(store.record).not.toContain("refresh-")
    store.isMended = true
    yield* until(() => store.record.includes("refresh-1"))
  }).pipe(using(issued(1), { identity: "a", store }), quiet)
})

it.effect("makes a last try at a failed write as it closes, so that the next process can carry on", () =>
  Effect.gen(function* () {
    const store = flakyStore()
    yield* Effect.tap(call, () => (store.isMended = true)).pipe(using(issued(1), { identity: "a", store }))
    const next = yield* Effect.zip(call, spent).pipe(using(issued(2), { identity: "a", store }))
    expect(next).toEqual(["Bearer access-1", []])
  }).pipe(quiet)
)

it.effect("fetches with the client that its layer was given, not with the one that it serves", () => {
  const fetch = () => Effect.flatMap(Http.post("/token"), (response) => response.json)
  const token = RotatingToken.layer({ origin, fetch }).pipe(
    Layer.provide(Courier.layer({ baseUrl: "https://auth.test" }))
  )
  return Effect.gen(function* () {
    expect(yield* elapse(call)).toBe("Bearer access-1")
    expect((yield* asked).map(({ url }) => String(url))).toEqual(["https://auth.test/token"])
  }).pipe(mocked({ "POST /token": issued(1), "GET /a": echo }, {}, token))
})

it.effect("lets no redirect take its refresh token to another origin", () =>
  Effect.gen(function* () {
    expect((yield* Effect.flip(call)).message).toContain("https://other.test/token is not allowed")
    expect((yield* asked).map(({ url }) => new URL(url).host)).toEqual(["auth.test"])
  }).pipe(using([Reply.status(307, { headers: { location: "https://other.test/token" } }), issued(1)]))
)
