import { spawnSync } from "node:child_process"
import { writeFile } from "node:fs/promises"
import { join } from "node:path"
import { json } from "node:stream/consumers"
import { FetchHttpClient } from "@effect/platform"
import { expect, it } from "@effect/vitest"
import { Effect, Layer, Metric } from "effect"
import { Telemetry } from "effect-courier"
import { beforeEach, vi } from "vitest"
import { onEffect4 } from "../support/edition.js"
import { freeMetricLabels } from "../support/metrics.js"
import { httpServer, liveClient } from "../support/servers.js"
import { Otlp } from "./support/otlp.js"
import { describeIf, locate, type Program, start } from "./support/program.js"

beforeEach(freeMetricLabels)

/** One call that is retried once. Gives the `traceparent` of each attempt. */
const retriedCall = Effect.gen(function* () {
  const traceparents: Array<unknown> = []
  const { url, port } = yield* httpServer(({ headers }, response) => {
    response.writeHead(traceparents.push(headers.traceparent) === 1 ? 503 : 200).end("ok")
  })
  const http = yield* liveClient({ retry: { attempts: 2 } })
  yield* http.put(`${url}/users/{id}`, { path: { id: 1 }, query: { key: "MARK-query" }, body: "x" })
  return { traceparents, port }
})

const prometheus = (target: number): Program => ({
  command: "prometheus",
  install: "apt-get install prometheus",
  async prepare({ dir, port }) {
    const job = { job_name: "courier", static_configs: [{ targets: [`127.0.0.1:${target}`] }] }
    await writeFile(join(dir, "prom.yml"), JSON.stringify({ global: { scrape_interval: "1s" }, scrape_configs: [job] }))
    return { args: ["--config.file=prom.yml", "--storage.tsdb.path=data", `--web.listen-address=127.0.0.1:${port}`] }
  }
})

describeIf(locate("promtool") !== undefined, "Install Prometheus: apt-get install prometheus", "Prometheus", () => {
  it.scopedLive("promtool finds no fault in the text, an application's own metrics included", () =>
    Effect.gen(function* () {
      yield* retriedCall
      yield* Metric.update(Metric.frequency("app.words"), 'a "quoted"\\\nword')
      yield* Metric.update(Metric.gauge("app.depth"), -Infinity)
      const summary = { name: "app.sizes", maxAge: "1 hour", maxSize: 9, error: 0.01, quantiles: [0.5] } as const
      yield* Metric.update(
        onEffect4("It takes the name first") ? Metric.summary(summary.name, summary) : Metric.summary(summary),
        1
      )
      const input = yield* Telemetry.prometheus
      expect(input).toContain("# TYPE http_client_request_duration_seconds histogram")
      const { status, stderr } = spawnSync("promtool", ["check", "metrics"], { input, encoding: "utf8" })
      expect({ status, stderr }).toEqual({ status: 0, stderr: "" })
    })
  )

  it.scopedLive(
    "a real server scrapes it",
    () =>
      Effect.gen(function* () {
        const { port } = yield* retriedCall
        const target = yield* httpServer((_, response) => {
          response.setHeader("content-type", Telemetry.prometheusContentType)
          void Effect.runPromise(Telemetry.prometheus).then((text) => response.end(text))
        })
        const { origin } = yield* Effect.acquireRelease(
          Effect.promise(() => start(prometheus(target.port))),
          ({ stop }) => Effect.promise(stop)
        )
        const query = `sum(http_client_request_duration_seconds_count{server_port="${port}"})`
        const ask = async () => {
          const answer = await fetch(`${origin}/api/v1/query?${new URLSearchParams({ query }).toString()}`)
          expect(await answer.json()).toMatchObject({ data: { result: [{ value: [expect.any(Number), "2"] }] } })
        }
        yield* Effect.promise(() => vi.waitFor(ask, { timeout: 45_000, interval: 250 }))
      }),
    100_000
  )
})

interface Span {
  name: string
  kind: number
  traceId: string
  spanId: string
  parentSpanId?: string
  status: { code: number }
}
interface Export {
  resourceSpans?: Array<{ scopeSpans: Array<{ spans: Array<Span> }> }>
  resourceMetrics?: Array<{ scopeMetrics: Array<{ metrics: Array<{ name: string }> }> }>
}

it.scopedLive("spans and metrics go out over OTLP, with the right parents", () =>
  Effect.gen(function* () {
    const exports: Array<Export> = []
    const collector = yield* httpServer((request, response) => {
      void json(request).then((body) => {
        exports.push(body as Export)
        response.end("{}")
      })
    })
    const exporter = Otlp.layerJson({
      baseUrl: collector.url,
      resource: { serviceName: "test" },
      shutdownTimeout: "20 seconds"
    })
    const { traceparents } = yield* retriedCall.pipe(
      Effect.withSpan("job"),
      Effect.provide(Layer.provide(exporter, FetchHttpClient.layer))
    )

    const spans = exports
      .flatMap((each) => each.resourceSpans ?? [])
      .flatMap((each) => each.scopeSpans)
      .flatMap((each) => each.spans)
    const [first, second, call, job] = spans as [Span, Span, Span, Span]
    expect(spans).toMatchObject([
      { name: "PUT", kind: 3, parentSpanId: call.spanId, status: { code: 2 } },
      { name: "PUT", kind: 3, parentSpanId: call.spanId },
      { name: "PUT /users/{id}", parentSpanId: job.spanId },
      { name: "job" }
    ])
    expect(traceparents).toEqual([first, second].map(({ spanId }) => `00-${job.traceId}-${spanId}-01`))
    const metrics = exports
      .flatMap((each) => each.resourceMetrics ?? [])
      .flatMap((each) => each.scopeMetrics)
      .flatMap((each) => each.metrics)
    expect(metrics.find(({ name }) => name === "http.client.request.duration")).toMatchObject({ unit: "s" })
    expect(metrics.find(({ name }) => name === "http.client.active_requests")).toMatchObject({
      sum: { isMonotonic: false }
    })
    expect(JSON.stringify(exports)).not.toContain("MARK")
  })
)
