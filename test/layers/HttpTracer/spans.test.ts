import { expect, it } from "@effect/vitest"
import { Effect, Option, Redacted, Tracer } from "effect"
import { Http, RequestLog, Telemetry } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked } from "../../support/mock.js"

const routes = { "/users/{id}": [Reply.status(503), Reply.text("ok")] }
const call = elapse(Http.get("/users/{id}", { path: { id: 1 }, query: { q: "private" } }))
const traceparents = Effect.map(MockTransport.requests, (all) => all.map(({ headers }) => headers.traceparent))
const spansOf = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.tracerWith((inner) => {
    const spans: Array<Tracer.Span> = []
    const tracer = Tracer.make({
      context: (run) => run(),
      span: (...args) => spans[spans.push(inner.span(...args)) - 1]!
    })
    return Effect.as(Effect.withTracer(effect, tracer), spans)
  })
const spansOfCall = spansOf(call)

it.effect("a call has a span, and each attempt a client span that traceparent names", () =>
  Effect.gen(function* () {
    const [whole, ...attempts] = yield* spansOfCall
    expect(whole?.name).toBe("GET /users/{id}")
    expect(attempts.map(({ parent }) => Option.getOrNull(parent))).toEqual([whole, whole])
    expect(attempts).toMatchObject(
      ["Failure", "Success"].map((_tag) => ({ kind: "client", status: { exit: { _tag } } }))
    )
    const attributes = attempts.map((span) => Object.fromEntries(span.attributes))
    expect(attributes).toMatchObject([
      { "error.type": "503", "server.address": "api.test", "server.port": 443 },
      { "http.response.status_code": 200, "http.request.resend_count": 1 }
    ])
    expect(JSON.stringify(attributes)).not.toContain("private")
    expect(yield* traceparents).toEqual(attempts.map(({ traceId, spanId }) => `00-${traceId}-${spanId}-01`))
  }).pipe(mocked(routes, {}, Telemetry.layer()))
)

it.effect("a name or a tag that one call has shown is masked in a call whose secret it is", () =>
  Effect.gen(function* () {
    const labels = { name: "sync s3cret-value", tags: { account: "s3cret-value" } }
    yield* spansOf(Effect.withTracerEnabled(Http.get("/a", labels), false))
    const [whole] = yield* spansOf(Http.get("/a", { ...labels, headers: { "x-key": Redacted.make("s3cret-value") } }))
    expect([whole?.name, whole?.attributes.get("account")]).toEqual(["sync REDACTED", "REDACTED"])
  }).pipe(mocked({ "/a": Reply.text("ok") }, {}, Telemetry.layer()))
)

it.effect("telemetry: false opens no span", () =>
  Effect.gen(function* () {
    expect(yield* spansOfCall).toEqual([])
  }).pipe(mocked(routes, { telemetry: false }))
)

it.effect("traceparent is sent only when something traces", () =>
  Effect.gen(function* () {
    yield* call
    yield* call.pipe(Effect.withSpan("off"), Effect.withTracerEnabled(false))
    yield* Effect.withSpan(call, "parent")
    expect(yield* traceparents).toEqual([
      undefined,
      undefined,
      undefined,
      expect.stringMatching(/^00-\w{32}-\w{16}-01$/)
    ])
  }).pipe(mocked(routes))
)

const [TRACE, PARENT] = ["ab".repeat(16), "cd".repeat(8)]
const inbound = (flags: string) =>
  Telemetry.parentFrom({ traceparent: `00-${TRACE}-${PARENT}-${flags}`, tracestate: "a=1, bad\n, b=2" })!

it.effect("tracestate is handed on, and an unsampled parent too, with no span", () =>
  Effect.gen(function* () {
    expect(yield* spansOf(Effect.withParentSpan(call, inbound("00")))).toEqual([])
    const [, attempt] = yield* spansOf(Effect.withParentSpan(call, inbound("01")))
    const sent = (yield* MockTransport.requests).map(({ headers }) => [headers.traceparent, headers.tracestate])
    expect(sent.slice(1)).toEqual([
      [`00-${TRACE}-${PARENT}-00`, "a=1,b=2"],
      [`00-${TRACE}-${attempt!.spanId}-01`, "a=1,b=2"]
    ])
    expect(Telemetry.parentFrom({ traceparent: `00-${"0".repeat(32)}-${PARENT}-01` })).toBeUndefined()
  }).pipe(mocked(routes))
)

it.effect("propagation can be limited to origins", () =>
  Effect.gen(function* () {
    yield* spansOf(Effect.zip(Http.get("/a"), Http.get("https://other.test/a")))
    expect(yield* traceparents).toEqual([expect.any(String), undefined])
  }).pipe(mocked({ "/a": Reply.text("ok") }, {}, Telemetry.layer({ propagate: ["https://api.test"] })))
)

it.effect("traces: false opens no span and sends no header", () =>
  Effect.gen(function* () {
    expect(yield* spansOf(Effect.withParentSpan(call, inbound("01")))).toEqual([])
    expect(yield* traceparents).toEqual([undefined, undefined])
  }).pipe(mocked(routes, {}, Telemetry.layer({ traces: false })))
)

it.effect("chosen headers and bodies are recorded, masked and bounded, with the request id", () =>
  Effect.gen(function* () {
    const headers = { "x-key": Redacted.make("s3cret-value"), "x-other": "1" }
    const post = Http.post("/a", { headers, json: { password: "hunter2" } })
    const spans = yield* spansOf(RequestLog.withRequestId(post, "r-1"))
    const [whole, attempt] = spans.map((span) => Object.fromEntries(span.attributes))
    expect(whole).toMatchObject({ "http.request.id": "r-1" })
    expect(attempt).not.toHaveProperty(["http.request.header.x-other"])
    expect(attempt).toMatchObject({
      "http.request.id": "r-1",
      "http.request.header.x-key": ["REDACTED"],
      "http.request.body.content": '{"password":"REDACTED"}',
      "http.response.body.content": `${"x".repeat(25)} REDACTED… [38 bytes in all]`
    })
  }).pipe(
    mocked(
      { "/a": Reply.text(`${"x".repeat(25)} s3cret-value`) },
      {},
      Telemetry.layer({ requestHeaders: ["X-Key"], bodies: 30 })
    )
  )
)

it("a wrong option is refused by name", () => {
  expect(() => Telemetry.make({ bodies: -1 })).toThrow("Telemetry.bodies")
  expect(() => Telemetry.make({ propagate: ["https://a.test/path"] })).toThrow("Telemetry.propagate[0]")
  expect(() => RequestLog.make({ level: "loud" as never })).toThrow("RequestLog.level")
})
