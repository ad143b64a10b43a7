import { HttpServerRequest } from "@effect/platform"
import { expect, it } from "@effect/vitest"
import { Effect, Layer } from "effect"
import { Http, PlatformClient, RequestLog, Telemetry } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN } from "../support/mock.js"

const TRACE = "4bf92f3577b34da6a3ce929d0e0e4736"
const INCOMING = {
  traceparent: `00-${TRACE}-00f067aa0ba902b7-01`,
  tracestate: "vendor=a",
  baggage: "tenant=acme, plan=gold;ttl=5",
  "x-request-id": "req-1",
  "x-time-left": "2000"
}
const routes = { "/a": Reply.text("ok"), "/slow": Reply.text("ok", { delay: "10 seconds" }) }
const listed = Telemetry.layer({ propagate: [ORIGIN] })
const middleware = PlatformClient.serverMiddleware({ deadlineHeader: "X-Time-Left" })

const serve = <A, E, R>(handler: Effect.Effect<A, E, R>, headers: Record<string, string>) =>
  Effect.provideService(
    middleware(handler),
    HttpServerRequest.HttpServerRequest,
    HttpServerRequest.fromWeb(new Request("http://server.test/", { headers }))
  )
const sentHeaders = Effect.map(MockTransport.requests, (all) => all.map(({ headers }) => headers))

it.effect("a listed origin gets the whole context, and another only the time left", () =>
  Effect.gen(function* () {
    yield* serve(Effect.all([Http.get("/a"), Http.get("https://vendor.test/a")]), INCOMING)
    const [ours, vendor] = yield* sentHeaders
    expect(ours).toMatchObject({
      ...INCOMING,
      baggage: "tenant=acme,plan=gold;ttl=5",
      traceparent: expect.stringContaining(TRACE)
    })
    expect(Object.keys(INCOMING).filter((name) => vendor?.[name] !== undefined)).toEqual(["x-time-left"])
  }).pipe(mocked(routes, { sendDeadline: "x-time-left" }, listed))
)

it.effect.each([Layer.empty, Telemetry.layer({ propagate: true }), RequestLog.layer()])(
  "without a list the trace goes on, and neither the baggage nor the id: %#",
  (layer) =>
    Effect.gen(function* () {
      yield* serve(Http.get("/a"), INCOMING)
      const [headers] = yield* sentHeaders
      expect(headers).toMatchObject({ traceparent: expect.stringContaining(TRACE), tracestate: "vendor=a" })
      expect([headers?.baggage, headers?.["x-request-id"]]).toEqual([undefined, undefined])
    }).pipe(mocked(routes, {}, layer))
)

it.effect("the state goes on under a server's span that does not know it, and not into another trace", () =>
  Effect.gen(function* () {
    const parent = Telemetry.parentFrom({ traceparent: INCOMING.traceparent })
    yield* serve(Effect.withSpan(Http.get("/a"), "server", { parent }), INCOMING)
    yield* serve(Effect.withSpan(Http.get("/a"), "job", { root: true }), INCOMING)
    expect((yield* sentHeaders).map(({ tracestate }) => tracestate)).toEqual(["vendor=a", undefined])
  }).pipe(mocked(routes))
)

it.effect("the caller's deadline ends the handler's calls", () =>
  Effect.gen(function* () {
    const error = yield* elapse(Effect.flip(serve(Http.get("/slow"), INCOMING)))
    expect(error.message).toContain("the total limit of 2 s")
  }).pipe(mocked(routes))
)

it.effect.each(["-1", "soon", "1e3", "", "5, 6"])("malformed headers fail no call: %j", (left) =>
  Effect.gen(function* () {
    const many = Array.from({ length: 100 }, (_, n) => `k${n}=v`).join()
    const baggage = `é=1,=2,big=${"x".repeat(9000)},${many}`
    yield* elapse(serve(Http.get("/slow"), { "x-time-left": left, "x-request-id": "a b", traceparent: "x", baggage }))
    const [headers] = yield* sentHeaders
    expect(headers?.baggage).toBe(many.split(",", 64).join())
    expect(headers?.["x-request-id"]).toMatch(/^[\da-f-]{36}$/)
  }).pipe(mocked(routes, {}, listed))
)

it("a wrong option is refused by name", () => {
  expect(() => PlatformClient.serverMiddleware({ deadlineHeader: "a b" })).toThrow("serverMiddleware.deadlineHeader")
})
