// The defaults of the observability layers and of the command, as their reference pages state them.
import type { ServerResponse } from "node:http"
import { expect } from "@effect/vitest"
import { Effect, Fiber, Logger, Option, TestClock, TestContext, Tracer } from "effect"
import { HarRecorder, Http, RequestLog, Telemetry } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { makeChecker } from "../../src/cli/probe/check.js"
import { Retries } from "../../src/cli/request/Retries.js"
import { courier } from "../support/cli.js"
import { recordingServer } from "../support/cliServer.js"
import { onEffect4 } from "../support/edition.js"
import { freeMetricLabels } from "../support/metrics.js"
import { mocked } from "../support/mock.js"
import { pause, until } from "../support/servers.js"
import { describeDefaults, inWords } from "./defaults.js"

const routes = {
  "/ok": Reply.text("ok", { headers: { "x-served-by": "a" } }),
  "/long": Reply.text("~".repeat(100_000)),
  "/gone": Reply.status(404)
}
const tildesIn = (text: string) => text.split("~").length - 1

const traced = (options?: Telemetry.Options) =>
  Effect.tracerWith((inner) =>
    Effect.gen(function* () {
      const spans: Array<Tracer.Span> = []
      const tracer = Tracer.make({
        context: (run) => run(),
        span: (...args) => spans[spans.push(inner.span(...args)) - 1]!
      })
      const call = Http.post("/ok", { body: "text", headers: { "x-asked-by": "a" } })
      yield* call.pipe(Effect.withSpan("parent"), Effect.withTracer(tracer))
      const [{ headers }] = yield* MockTransport.requests
      const attributes = spans.flatMap((span) => [...span.attributes.keys()])
      return {
        hasSpans: spans.length > 1,
        propagates: "traceparent" in headers,
        records: (part: string) => attributes.some((name) => name.includes(part))
      }
    })
  ).pipe(mocked(routes, {}, Telemetry.layer(options)))

const isMeasured = Effect.gen(function* () {
  freeMetricLabels()
  yield* Http.get("https://defaults.test/ok")
  return (yield* Telemetry.prometheus).includes('"defaults.test"')
}).pipe(mocked(routes, {}, Telemetry.layer()))

const logged = (path: string, options?: RequestLog.Options) =>
  Effect.gen(function* () {
    const entries: Array<{ level: string; text: string }> = []
    const logger = Logger.make(({ logLevel, message }) => entries.push({ level: logLevel._tag, text: String(message) }))
    const outcome = yield* Effect.provide(
      Effect.catchAll(Http.get(path), Effect.succeed),
      Logger.replace(Logger.defaultLogger, logger)
    )
    const [{ headers }] = yield* MockTransport.requests
    return { ...entries[0], outcome, headers }
  }).pipe(mocked(routes, {}, RequestLog.layer(options)))

const recorded = (path: string, calls: number) =>
  Effect.gen(function* () {
    for (let made = 0; made < calls; made++) yield* Http.get(path)
    return (yield* HarRecorder.har).log.entries
  }).pipe(mocked(routes), Effect.provide(HarRecorder.layer()))

describeDefaults("3-reference/observability.md", {
  "traces, metrics": Effect.zipWith(traced(), isMeasured, ({ hasSpans }, measured) => hasSpans && measured),
  propagate: inWords(
    "As traces",
    Effect.gen(function* () {
      for (const traces of [true, false]) expect((yield* traced({ traces })).propagates).toBe(traces)
    })
  ),
  "requestHeaders, responseHeaders": Effect.map(traced(), ({ records }) => records(".header.")),
  bodies: Effect.map(traced(), ({ records }) => records(".body.content")),
  detail: Effect.map(logged("/ok"), ({ text }) => (text.includes("\n") ? "dump" : "line")),
  level: Effect.map(logged("/ok"), ({ level }) => level),
  failureLevel: Effect.map(logged("/gone"), ({ level }) =>
    onEffect4("The page is translated, and tests get the names of Effect 3") ? level.replace("Warning", "Warn") : level
  ),
  attachToErrors: Effect.map(logged("/gone"), ({ outcome }) => RequestLog.dumpOf(outcome)),
  maxBodyLength: Effect.map(logged("/long", { detail: "dump" }), ({ text }) => tildesIn(text)),
  requestId: Effect.map(logged("/ok"), ({ headers }) => "x-request-id" in headers),
  maxEntries: Effect.map(recorded("/ok", 1100), (entries) => entries.length),
  maxBodyBytes: Effect.map(recorded("/long", 1), ([entry]) => tildesIn(entry.response.content.text))
})

const probed = (url: string) =>
  Effect.flatMap(makeChecker({ flags: {}, options: {}, headers: {}, intervalMs: 1000 }), (check) =>
    check(new URL(url), [], url)
  )

/** Gives `ms` if a check of a server that never responds ends after just that long. */
const probeTimeout = (ms: number) =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer(() => undefined)
    const check = yield* Effect.fork(probed(url))
    yield* until(() => seen.length === 1)
    yield* TestClock.adjust(ms - 1)
    yield* pause(50)
    expect(Option.isNone(yield* Fiber.poll(check))).toBe(true)
    yield* TestClock.adjust(1)
    expect((yield* Fiber.join(check)).problems).toEqual(["timed out (total)"])
    return ms
  }).pipe(Effect.scoped, Effect.provide(TestContext.TestContext))

const probePasses = (status: number) =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer((response) => response.writeHead(status).end())
    return (yield* probed(url)).ok
  }).pipe(Effect.scoped, Effect.provide(TestContext.TestContext))

/** The server responds only once `batch` requests are open, so fewer at once would hang, and more raise the peak. */
const benched = (batch: number) =>
  Effect.gen(function* () {
    const open: Array<ServerResponse> = []
    let peak = 0
    const release = () => open.splice(0).forEach((response) => response.end())
    const { url, seen } = yield* recordingServer((response) => {
      peak = Math.max(peak, open.push(response))
      if (open.length === batch) setTimeout(release, 20)
    })
    yield* courier(["bench", url])
    return { count: seen.length, peak }
  }).pipe(Effect.scoped)
const bench = Effect.runSync(Effect.cached(benched(10)))

describeDefaults("3-reference/cli.md", {
  "--retry": new Retries({}).option.attempts - 1,
  "-m": new Retries({}).limit,
  "--status": inWords(
    "2xx",
    Effect.map(Effect.forEach([200, 299, 304, 404], probePasses), (passes) =>
      expect(passes).toEqual([true, true, false, false])
    )
  ),
  "--max-time": probeTimeout(10_000),
  "--count": Effect.map(bench, ({ count }) => count),
  "--concurrency": Effect.map(bench, ({ peak }) => peak)
})
