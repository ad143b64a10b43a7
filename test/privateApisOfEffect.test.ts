// The rows of docs/5-project/private-apis.md on Effect 3's packages. Its twin has those on Effect 4.
import { OtelTraceState, make as makeTracer, OtelTracer } from "@effect/opentelemetry/Tracer"
import * as HttpClient from "@effect/platform/HttpClient"
import * as HttpClientRequest from "@effect/platform/HttpClientRequest"
import * as HttpClientResponse from "@effect/platform/HttpClientResponse"
import { KeyValueStore } from "@effect/platform/KeyValueStore"
import * as Socket from "@effect/platform/Socket"
import * as OldAst from "@effect/schema/AST"
import { Effect, GlobalValue, SchemaAST } from "effect"
import { expect, it } from "vitest"
import { appStore } from "../src/runtime/keyValueStore.js"

it("HttpClient.withScope keeps a request's controller in the table that the bridge copies from", async () => {
  const table = GlobalValue.globalValue("@effect/platform/HttpClient/scopedRequests", () => new WeakMap())
  const signals = []
  const client = HttpClient.make((request, _, signal) => {
    signals.push(signal)
    return Effect.succeed(HttpClientResponse.fromWeb(request, new Response()))
  })
  const request = HttpClientRequest.get("https://a.test/")
  await Effect.runPromise(Effect.scoped(HttpClient.withScope(client).execute(request)))
  expect(signals).toHaveLength(1)
  expect(table.get(request)?.signal).toBe(signals[0])
})

it("the optional packages have the keys by which they are known without being loaded", () => {
  expect(appStore().key).toBe(KeyValueStore.key)
  expect(Socket.TypeId).toBe(Symbol.for("@effect/platform/Socket"))
  expect(OtelTraceState.key).toBe("@effect/opentelemetry/Tracer/OtelTraceState")
})

it("a span of @effect/opentelemetry has the SDK's as `span`", async () => {
  const span = { spanContext: () => ({ traceId: "1", spanId: "2", traceFlags: 1 }), setStatus() {}, end() {} }
  const tracer = Effect.runSync(Effect.provideService(makeTracer, OtelTracer, { startSpan: () => span }))
  const current = await Effect.runPromise(Effect.currentSpan.pipe(Effect.withSpan("a"), Effect.withTracer(tracer)))
  expect(current.span).toBe(span)
})

it.each([
  ...["Message", "MissingMessage", "Identifier", "Title", "Description", "ParseIssueTitle"],
  ...["Concurrency", "Batching", "ParseOptions", "DecodingFallback"]
])("@effect/schema and Effect key the annotation %s as expected", (name) => {
  expect(OldAst[`${name}AnnotationId`]).toBe(Symbol.for(`@effect/schema/annotation/${name}`))
  expect(SchemaAST[`${name}AnnotationId`]).toBe(Symbol.for(`effect/annotation/${name}`))
})
