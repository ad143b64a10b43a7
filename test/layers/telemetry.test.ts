import { expect, it } from "@effect/vitest"
import { Effect, Option, Tracer } from "effect"
import { Http, Telemetry } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked } from "../support/mock.js"

const routes = { "/users/{id}": [Reply.status(503), Reply.text("ok")] }
const call = elapse(Http.get("/users/{id}", { path: { id: 1 }, query: { q: "private" } }))
const traceparents = Effect.map(MockTransport.requests, (all) => all.map(({ headers }) => headers.traceparent))
const spansOfCall = Effect.tracerWith((inner) => {
  const spans: Array<Tracer.Span> = []
  const tracer = Tracer.make({
    context: (run) => run(),
    span: (...args) => spans[spans.push(inner.span(...args)) - 1]!
  })
  return Effect.as(Effect.withTracer(call, tracer), spans)
})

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
