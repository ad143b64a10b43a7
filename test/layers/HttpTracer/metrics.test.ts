import { expect, it } from "@effect/vitest"
import { Effect, Layer, Redacted, Schedule, Stream } from "effect"
import { Http, MemoryCache, Telemetry, TokenBucket } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { beforeEach } from "vitest"
import { freeMetricLabels } from "../../support/metrics.js"
import { elapse, mocked } from "../../support/mock.js"
import { httpServer, liveClient } from "../../support/servers.js"

beforeEach(freeMetricLabels)

/** The sum of the series of a name that have all these labels. The registry is shared, so each test has its host. */
const total = (name: string, ...labels: Array<string>) =>
  Effect.map(Telemetry.prometheus, (text) =>
    text
      .split("\n")
      .filter((line) => line.startsWith(`http_client_${name}{`) && labels.every((label) => line.includes(label)))
      .reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0)
  )

it.effect("attempts are timed and sized, and retries counted", () =>
  Effect.gen(function* () {
    yield* elapse(Http.put("https://one.test/u/{id}", { path: { id: 1 }, body: "12345", name: "save" }))
    const host = '"one.test"'
    expect(yield* total("request_duration_seconds_count", host, 'error_type="503"', 'url_template="/u/{id}"')).toBe(1)
    expect(yield* total("request_duration_seconds_sum", host, '"200"', 'http_client_operation="save"')).toBe(2)
    expect(yield* total("request_duration_seconds_bucket", host, 'le="1"')).toBe(1)
    expect(yield* total("request_body_size_bytes_sum", host)).toBe(10)
    expect(yield* total("response_body_size_bytes_sum", host)).toBe(3)
    expect(yield* total("retries_total", host)).toBe(1)
    expect(yield* total("active_requests", host)).toBe(0)
  }).pipe(mocked({ "/u/{id}": [Reply.status(503), Reply.text("abc", { delay: "2 seconds" })] }))
)

it.effect("hedges and cache results are counted", () =>
  Effect.gen(function* () {
    const get = Http.get("https://two.test/a", { hedge: Schedule.fromDelay("1 second"), cache: { ttl: "1 hour" } })
    yield* elapse(Effect.zip(get, get))
    expect(yield* total("hedges_total", '"two.test"')).toBe(1)
    expect(yield* total("cache_results_total", '"two.test"', '"hit"')).toBe(1)
    expect(yield* total("cache_results_total", '"two.test"', '"miss"')).toBe(1)
    expect(yield* total("request_duration_seconds_count", '"two.test"', "error_type")).toBe(0)
  }).pipe(mocked({ "/a": [Reply.text("slow", { delay: "9 seconds" }), Reply.text("ok")] }, {}, MemoryCache.layer()))
)

it.effect("waits in the bulkhead and for a rate limit are told apart", () =>
  Effect.gen(function* () {
    const get = Http.get("https://three.test/a")
    yield* elapse(Effect.all([get, get], { concurrency: 2 }))
    expect(yield* total("queue_wait_seconds_sum", '"three.test"')).toBe(1)
    expect(yield* total("rate_limit_wait_seconds_sum", '"three.test"')).toBeCloseTo(4, 1)
  }).pipe(
    mocked(
      { "/a": Reply.text("ok", { delay: "1 second" }) },
      { concurrency: 1 },
      TokenBucket.layer({ limit: 1, per: "5 seconds" })
    )
  )
)

it.effect("an open breaker shows until its client closes", () =>
  Effect.gen(function* () {
    const open = total("breakers", '"four.test"', '"open"')
    yield* Effect.gen(function* () {
      yield* Effect.repeatN(Effect.ignore(Http.get("https://four.test/a")), 30)
      expect(yield* open).toBe(1)
    }).pipe(mocked({ "/a": Reply.status(500) }, { retry: false }))
    expect(yield* open).toBe(0)
    expect(yield* total("breaker_changes_total", '"four.test"')).toBe(1)
    expect(yield* total("failures_total", '"four.test"')).toBe(31)
  })
)

it.scopedLive("a stream is active, and holds its connection, until its body ends", () =>
  Effect.gen(function* () {
    let finish = () => {}
    const { url, port } = yield* httpServer((_, response) => {
      response.write("abc")
      finish = () => void response.end("de")
    })
    const label = `server_port="${port}"`
    // An earlier server may have had this port.
    const before = yield* total("response_body_size_bytes_sum", label)
    const { body } = yield* (yield* liveClient()).stream("GET", url, { name: "held" })
    expect(yield* total("request_duration_seconds_count", label, '"held"')).toBe(1)
    expect(yield* total("active_requests", label)).toBe(1)
    expect(yield* total("open_connections", label, '"active"')).toBe(1)
    finish()
    yield* Stream.runDrain(body)
    expect(yield* total("active_requests", label)).toBe(0)
    expect(yield* total("response_body_size_bytes_sum", label)).toBe(before + 5)
  })
)

it.effect("metrics: false records nothing, and a secret host is masked", () =>
  Effect.gen(function* () {
    const routes = { "/a": Reply.text("ok") }
    yield* Http.get("https://five.test/a").pipe(mocked(routes, {}, Telemetry.layer({ metrics: false })))
    const path = { tenant: Redacted.make("unsaid") }
    yield* Http.get("https://{tenant}.six.test/a", { path }).pipe(mocked(routes, {}, Layer.empty))
    const text = yield* Telemetry.prometheus
    expect(text).toContain("REDACTED.six.test")
    expect(text).not.toMatch(/five\.test|unsaid/)
  })
)

it.effect("labels stop growing, however many hosts and names are met", () =>
  Effect.gen(function* () {
    const crawl = (from: number) =>
      Effect.gen(function* () {
        for (let n = from; n < from + 220; n++) yield* Http.get(`https://h${n}.test/a`, { name: `n${n}` })
        return (yield* Telemetry.prometheus).split("\n").length
      })
    expect(yield* crawl(0)).toBe(yield* crawl(1000))
    expect(yield* total("request_duration_seconds_count", 'server_address="_OTHER"')).toBeGreaterThanOrEqual(440 - 100)
  }).pipe(mocked({ "/a": Reply.text("ok") }))
)

it.effect("one client's many hosts and names leave another's labels alone", () =>
  Effect.gen(function* () {
    const client = mocked({ "/a": Reply.text("ok") }, {}, Telemetry.layer())
    const hosts = Array.from({ length: 220 }, (_, n) => `crawled${n}`)
    yield* client(Effect.forEach(hosts, (name) => Http.get(`https://${name}.test/a`, { name })))
    yield* client(Http.get("https://payments.test/a", { name: "charge" }))
    expect(yield* total("request_duration_seconds_count", '"payments.test"', '"charge"')).toBe(1)
    expect(yield* Telemetry.prometheus).not.toContain("crawled219")
  })
)
