// The rows of docs/5-project/private-apis.md on Effect 3's packages. Its twin has those on Effect 4.
import { OtelTraceState, make as makeTracer, OtelTracer } from "@effect/opentelemetry/Tracer"
import * as HttpClient from "@effect/platform/HttpClient"
import * as HttpClientRequest from "@effect/platform/HttpClientRequest"
import * as HttpClientResponse from "@effect/platform/HttpClientResponse"
import { KeyValueStore } from "@effect/platform/KeyValueStore"
import * as Socket from "@effect/platform/Socket"
import * as OldAst from "@effect/schema/AST"
import { Context, Effect, Fiber, FiberRef, GlobalValue, Option, SchemaAST, Supervisor } from "effect"
import { expect, it } from "vitest"
import { currentFiber } from "../src/runtime/fiber.js"
import { forkInPlace, inContext } from "../src/runtime/inPlace.js"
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

it("a fiber's constructor makes one that starts at once, with the references given, and is supervised", async () => {
  const ref = FiberRef.unsafeMake("initial", { fork: () => "forked" })
  const program = Effect.gen(function* () {
    const supervisor = yield* Supervisor.track
    const seen = []
    const work = Effect.zipRight(
      Effect.map(FiberRef.get(ref), (value) => seen.push(value)),
      Effect.never
    )
    const fork = yield* Effect.supervised(
      Effect.sync(() => forkInPlace(currentFiber(), work)),
      supervisor
    )
    expect([seen, yield* supervisor.value]).toEqual([["set"], [fork]])
    yield* Fiber.interrupt(fork)
    expect(yield* supervisor.value).toEqual([])
  })
  await Effect.runPromise(Effect.locally(program, ref, "set"))
})

it("setFiberRefs changes a fiber's context, for its forks too, and a join leaves the outer one as it was", async () => {
  const Name = Context.GenericTag<string>("Name")
  const name = Effect.map(Effect.serviceOption(Name), Option.getOrUndefined)
  const inner = Effect.all([name, Effect.flatMap(Effect.fork(name), Fiber.join)])
  const program = Effect.all([inContext(Context.add(Name, "inner"), inner), name])
  expect(await Effect.runPromise(Effect.provideService(program, Name, "outer"))).toEqual([["inner", "inner"], "outer"])
  expect(await Effect.runPromise(program)).toEqual([["inner", "inner"], undefined])
})
