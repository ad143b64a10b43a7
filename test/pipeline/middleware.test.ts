import { expect, it } from "@effect/vitest"
import { Effect, Schema } from "effect"
import { Bearer, Http, HttpRequest, HttpResponse, type Middleware } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN, sentAt } from "../support/mock.js"

const ok = { "/{+any}": Reply.json(1) }

it.effect("runs from the client inward, once per call or per attempt", () => {
  const seen: Array<string> = []
  const note =
    (name: string): Middleware =>
    (next) =>
    (request) => (seen.push(`${name}${request.attempt}`), next(request))
  return Effect.gen(function* () {
    const http = yield* Http.with({ middleware: note("c") })
    yield* elapse(http.get("/", { middleware: note("d"), attemptMiddleware: note("y") }))
    expect(seen.join(" ")).toBe("a0 b0 c0 d0 x1 y1 x2 y2")
  }).pipe(
    mocked(
      { "/": [Reply.status(503), Reply.text("")] },
      { middleware: [note("a"), note("b")], attemptMiddleware: note("x") }
    )
  )
})

for (const slot of ["middleware", "attemptMiddleware"] as const) {
  const using = (middleware: Middleware) =>
    mocked(ok, { [slot]: middleware }, Bearer.layer({ origin: ORIGIN, token: "token" }))

  it.effect(`${slot} keeps state across calls and derived clients`, () =>
    Effect.gen(function* () {
      yield* Http.get("/")
      yield* (yield* Http.with({ priority: 1 })).get("/")
      expect((yield* MockTransport.requests).map(({ headers }) => headers.count)).toEqual(["1", "2"])
    }).pipe(
      using((next) => {
        let count = 0
        return (request) => next(HttpRequest.setHeader(request, "count", String(++count)))
      })
    )
  )

  it.effect(`${slot} may spread requests and responses`, () =>
    Effect.gen(function* () {
      expect(yield* Http.get("/", { schema: Schema.Number })).toBe(2)
      expect(yield* MockTransport.requests).toMatchObject([{ method: "PUT", headers: { "x-a": "b" } }])
    }).pipe(
      using(
        (next) => (request) =>
          Effect.map(next({ ...request, method: "PUT", headers: { "X-A": "b" } }), (response) => ({
            ...response,
            bytes: new TextEncoder().encode("2")
          }))
      )
    )
  )

  it.effect(`${slot} may answer by itself, and the status is still checked`, () =>
    Effect.gen(function* () {
      expect(yield* Effect.flip(Http.get("/a"))).toMatchObject({ status: 404, url: `${ORIGIN}/a`, sent: false })
      expect(yield* sentAt).toEqual([])
    }).pipe(using(() => () => Effect.succeed(HttpResponse.make({ status: 404 }))))
  )

  it.effect(`${slot} that changes the origin takes no credential along`, () =>
    Effect.gen(function* () {
      yield* Http.get("/")
      expect((yield* MockTransport.requests).map(({ backend, headers }) => [backend, headers.authorization])).toEqual([
        ["https://other.test", undefined]
      ])
    }).pipe(using((next) => (request) => next({ ...request, url: new URL("https://other.test") })))
  )

  it.effect(`${slot} cannot send a bad header`, () =>
    Effect.gen(function* () {
      expect(yield* Effect.flip(Http.get("/"))).toMatchObject({ reason: { _tag: "InvalidRequest" } })
    }).pipe(using((next) => (request) => next(HttpRequest.setHeader(request, "a", "b\r\nc: d"))))
  )

  it.effect(`${slot} cannot outlast the deadline`, () =>
    Effect.gen(function* () {
      expect(yield* elapse(Effect.flip(Http.get("/")))).toMatchObject({ _tag: "TimeoutError", phase: "total" })
    }).pipe(using(() => () => Effect.never))
  )

  it.effect(`${slot} may run next twice`, () =>
    Effect.gen(function* () {
      expect(yield* Http.get("/", { schema: Schema.Number })).toBe(1)
      expect(yield* sentAt).toEqual([0, 0])
    }).pipe(using((next) => (request) => Effect.repeatN(next(request), 1)))
  )

  it.effect(`${slot} fails a call with its own error`, () =>
    Effect.gen(function* () {
      expect(yield* Effect.flip(Http.get("/", { [slot]: () => () => Effect.fail("denied") }))).toBe("denied")
    }).pipe(mocked(ok))
  )
}

const tagging: Middleware = (next) => (request) => next(HttpRequest.setHeader(request, "x-tag", "a"))
const hanging: Middleware = () => () => Effect.uninterruptible(Effect.sleep("1 hour")) as never

it.effect.each([
  [tagging, hanging],
  [hanging, tagging],
  [tagging, (next) => (request) => Effect.tap(next(request), () => Effect.void), tagging, hanging]
])("one that hangs ends at the deadline, wherever it is among those that only change the request (%#)", (middleware) =>
  Effect.gen(function* () {
    const error = yield* elapse(Effect.flip(Http.get("/", { middleware, timeout: "5 seconds" })), "6 seconds")
    expect(error).toMatchObject({ _tag: "TimeoutError", waitingFor: "a middleware" })
  }).pipe(mocked(ok))
)

it.effect("of the effects that next has given, the one that is handed back is sent", () =>
  Effect.gen(function* () {
    const second: Middleware = (next) => (request) =>
      ["a", "b"].map((tag) => next(HttpRequest.setHeader(request, "x-tag", tag)))[1]
    yield* Http.get("/", { middleware: second })
    expect((yield* MockTransport.requests).map(({ headers }) => headers["x-tag"])).toEqual(["b"])
  }).pipe(mocked(ok))
)

it.effect("a function that throws is a defect of its call, and the next call works", () =>
  Effect.gen(function* () {
    const broken: Middleware = () => () => {
      throw new Error("broken")
    }
    const defect = yield* Effect.catchAllDefect(Http.get("/", { middleware: [tagging, broken] }), Effect.succeed)
    expect(defect).toMatchObject({ message: "broken" })
    expect((yield* Http.get("/", { middleware: tagging })).status).toBe(200)
    expect((yield* Http.state).calls).toBe(0)
  }).pipe(mocked(ok))
)
