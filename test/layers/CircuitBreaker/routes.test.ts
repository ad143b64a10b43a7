import { describe, expect, it } from "@effect/vitest"
import { Effect, Redacted, Schedule, TestClock } from "effect"
import { Http, MemoryBreaker } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { times } from "../../support/limits.js"
import { elapse, mocked, ORIGIN, sentAt } from "../../support/mock.js"

const client = (isDown: (path: string, at: number) => boolean, options = {}, services?) =>
  mocked(
    { "/{+path}": ({ url, at }) => Reply.status(isDown(new URL(url).pathname, at) ? 503 : 200) },
    { retry: false, ...options },
    services
  )
const reportsDown = (path) => path.includes("/reports")
const outcome = (url, options = {}) =>
  Effect.match(Http.get(url, options), { onSuccess: () => "ok", onFailure: (error) => error.key ?? error.status })
const repeat = (count, url, options = {}) => Effect.replicateEffect(outcome(url, options), count)
const notClosed = Effect.map(Http.state, ({ breakers }) =>
  breakers.filter(({ state }) => state !== "closed").map(({ key }) => key)
)
const word = (index) => [...String(index)].map((digit) => "ghijklmnop"[digit]).join("")

describe("a broken route", () => {
  it.effect("gets a breaker of its own once its neighbour has shown that the origin is up", () => {
    const changes = []
    const onEvent = ({ _tag, key, to }) => void (_tag === "BreakerChange" && changes.push([key, to]))
    const route = `${ORIGIN} GET /reports/{id}`
    return Effect.gen(function* () {
      expect((yield* repeat(11, "/reports/1")).slice(-2)).toEqual([503, ORIGIN])
      expect(yield* outcome("/users/1")).toBe("ok")
      expect(yield* repeat(2, "/reports/2")).toEqual([503, route])
      expect(yield* notClosed).toEqual([route])
      expect(changes).toEqual([
        [ORIGIN, "open"],
        [ORIGIN, "closed"],
        [route, "open"]
      ])
      yield* Http.reset
      expect(yield* notClosed).toEqual([])
    }).pipe(client(reportsDown, { onEvent }))
  })

  it.effect("is probed, and closes, without touching the origin's breaker", () =>
    Effect.gen(function* () {
      for (let round = 0; round < 10; round++) yield* Effect.all([outcome("/users/1"), outcome("/reports/1")])
      for (let probe = 0; probe < 15; probe++) yield* Effect.andThen(TestClock.adjust(13_000), outcome("/reports/1"))
      expect(yield* notClosed).toEqual([`${ORIGIN} GET /reports/{id}`])
      yield* TestClock.adjust(13_000)
      expect(yield* outcome("/reports/1")).toBe("ok")
      expect(yield* notClosed).toEqual([])
    }).pipe(client((path, at) => reportsDown(path) && at < 200_000))
  )

  it.effect.each([
    ["/reports/17", {}, "/reports/{id}"],
    ["/reports/17.json", {}, "/reports/{id}.json"],
    ["/reports/PROJ-17/pages/2", {}, "/reports/PROJ-{id}/pages/{id}"],
    ["/reports/0b1f6c1e-5d0a-4c55-9a53-7f3f1f0c2a11", {}, "/reports/{id}"],
    ["/reports/9f52c5e", {}, "/reports/{id}"],
    ["/reports/cus_NffrFeUfNVxHib", {}, "/reports/{id}"],
    ["/v1beta1/oauth2/reports/sha256?page=3", {}, "/v1beta1/oauth2/reports/sha256"],
    ["/reports/{name}{?page}", { path: { name: "sales", page: 1 } }, "/reports/{id}"],
    ["/reports/{name}", { baseUrl: `${ORIGIN}/v2`, path: { name: "sales" } }, "/v2/reports/{id}"],
    ["/reports/{+rest}/raw", { path: { rest: Redacted.make("top/s e c") } }, "/reports/{id}/{id}/raw"],
    ["/reports/hush", { headers: { "x-key": Redacted.make("hush") } }, "/reports/{id}"]
  ] as const)("is named after %s", ([url, options, route]) =>
    Effect.gen(function* () {
      for (let round = 0; round < 10; round++) yield* Effect.all([outcome("/users"), outcome(url, options)])
      expect(yield* notClosed).toEqual([`${ORIGIN} GET ${route}`])
    }).pipe(client(reportsDown))
  )

  it.effect("is found though its paths hold names that never repeat", () =>
    Effect.gen(function* () {
      for (let index = 0; index < 300; index++) {
        yield* outcome(`/reports/${word(index)}`)
        if (index % 15 === 14) expect(yield* outcome(`/users/${word(index)}`)).toBe("ok")
      }
      expect(yield* notClosed).toEqual([`${ORIGIN} GET /reports/{id}`])
    }).pipe(client(reportsDown))
  )

  it.effect("is no evidence against a new route, even with a second", () =>
    Effect.gen(function* () {
      for (let round = 0; round < 10; round++) yield* Effect.all([outcome("/a/reports"), outcome("/b/reports")])
      expect([yield* notClosed, yield* outcome("/c")]).toEqual([[ORIGIN], "ok"])
    }).pipe(client(reportsDown))
  )

  it.effect("and all its siblings stop no route elsewhere", () =>
    Effect.gen(function* () {
      const round = Effect.forEach([...times(15, (index) => `/reports/${word(index)}`), "/users"], (url) =>
        outcome(url)
      )
      yield* Effect.replicateEffect(round, 3)
      yield* TestClock.adjust(1)
      expect((yield* round).slice(-2)).toEqual([ORIGIN, "ok"])
    }).pipe(client((path, at) => reportsDown(path) && at > 0))
  )

  it.effect("does not spend its neighbour's retry budget", () =>
    Effect.gen(function* () {
      const attempts = (url) => Effect.map(Effect.flip(Http.get(url)), (error) => error.attempts)
      expect(yield* Effect.forEach(["/a/1", "/a/2", "/b/1"], attempts)).toEqual([11, 1, 11])
    }).pipe(client(() => true, { retry: Schedule.recurs(20), breaker: false }))
  )
})

describe("an origin that is wholly down", () => {
  it.effect("is spared though no path is met twice", () =>
    Effect.gen(function* () {
      const outcomes = yield* Effect.forEach(times(200, word), (name) => outcome(`/${name}/${name}`))
      expect(outcomes).toEqual([...Array(10).fill(503), ...Array(190).fill(ORIGIN)])
    }).pipe(client(() => true))
  )

  it.effect("is spared though many routes used to work, and all return with it", () =>
    Effect.gen(function* () {
      const round = Effect.forEach(times(40, word), (name) => outcome(`/${name}`))
      yield* Effect.replicateEffect(round, 3)
      yield* TestClock.adjust(1)
      yield* Effect.replicateEffect(round, 5)
      expect((yield* sentAt).filter((at) => at === 1)).toHaveLength(10)
      expect(yield* notClosed).toEqual([ORIGIN])
      yield* TestClock.adjust(1000)
      expect(yield* round).toEqual(Array(40).fill("ok"))
    }).pipe(client((_, at) => at === 1))
  )
})

describe("breaker.key", () => {
  const byTenant = { breaker: { key: (request) => request.headers.tenant } }

  it.effect("may be a function, and is one breaker whatever the route", () =>
    Effect.gen(function* () {
      const as = (tenant) => ({ headers: { tenant } })
      yield* repeat(3, "/users", as("a"))
      yield* repeat(10, "/reports", as("a"))
      expect(yield* Effect.all([as("a"), as("b"), {}].map((each) => outcome("/users", each)))).toEqual([
        "a",
        "ok",
        "ok"
      ])
    }).pipe(client(reportsDown, byTenant))
  )

  it.effect("that is taken from a credential keeps callers apart, and is not shown", () =>
    Effect.gen(function* () {
      const as = (key) => ({ headers: { "x-api-key": key }, breaker: { key: ({ headers }) => headers["x-api-key"] } })
      yield* repeat(10, "/reports", as("s3cret-one"))
      expect(yield* outcome("/reports", as("s3cret-two"))).toBe(503)
      expect(yield* notClosed).toEqual([expect.not.stringContaining("s3cret")])
    }).pipe(client(reportsDown))
  )

  it.effect("that gives no key fails the call, and says why", () =>
    Effect.gen(function* () {
      const error = yield* Effect.flip(Http.get("/users", { breaker: { key: () => 7 } }))
      expect(error).toMatchObject({ sent: false, reason: { _tag: "InvalidRequest" } })
      expect(error.message).toContain('option "breaker.key" must return a string')
    }).pipe(client(reportsDown))
  )
})

it.effect("a failure rate that the user set keeps the breaker open", () => {
  let count = 0
  return Effect.gen(function* () {
    expect((yield* elapse(repeat(20, "/a"))).slice(10)).toEqual(Array(10).fill(ORIGIN))
  }).pipe(client(() => count++ % 2 === 1, {}, MemoryBreaker.layer({ failureRate: 0.5 })))
})
