import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { vi } from "vitest"
import { courier, startCourier } from "../../support/cli.js"
import { recordingServer } from "../../support/cliServer.js"
import { until } from "../../support/servers.js"

vi.setConfig({ testTimeout: 90_000 })

it.scopedLive("redraws a live table whose breaker opens and closes, until Ctrl-C", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer((response, _, count) => response.writeHead(count > 3 ? 200 : 500).end())
    const watch = yield* startCourier(["probe", url, "--interval", "200ms"], { terminal: true })
    yield* until(() => / open +0\/3 [^]* 200 .* closed +1\//.test(watch.output().stdout))
    watch.child.stdin.write("\u0003")
    expect(yield* watch.result).toMatchObject({ code: 130, stdout: expect.stringContaining("\u001b[4F\u001b[J") })
  })
)

it.scopedLive("probes for a status and a latency", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer((response) =>
      setTimeout(() => response.writeHead(301, { location: "/" }).end(), 20)
    )
    expect(yield* courier(["probe", url, "--status", "200,3xx"])).toMatchObject({ code: 0 })
    const slow = yield* courier(["probe", url, "--status", "301", "--max-latency", "5ms"])
    expect(slow).toMatchObject({ code: 1, stdout: expect.stringMatching(/FAIL +301 .*\n +slower than 5.0 ms\n$/) })
  })
)

it.scopedLive("counts latency from the planned start", () =>
  Effect.gen(function* () {
    // The first answer holds up the nine that were planned within 10 ms of it.
    const { url } = yield* recordingServer((response, _, count) =>
      setTimeout(() => response.end(), count > 1 ? 0 : 400)
    )
    const { code, stdout } = yield* courier(["bench", url, "-n10", "-c1", "--rate", "1000/s", "--json"])
    expect(JSON.parse(stdout).latencyMs.min).toBeGreaterThan(350)
    expect(code).toBe(0)
  })
)

it.scopedLive("stops at the duration, and owns up to what it could not send", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer((response) => setTimeout(() => response.end(), 1100))
    const { code, stdout } = yield* courier(["bench", url, "-z", "1s", "-c2", "--rate", "10", "--json"])
    expect([code, seen.length, JSON.parse(stdout)]).toMatchObject([1, 2, { requests: 2, unsent: 8 }])
  })
)

it.scopedLive("shows a bar on a terminal, and reports after Ctrl-C", () =>
  Effect.gen(function* () {
    const { url } = yield* recordingServer((response, _, count) => count <= 5 && response.end())
    const bench = yield* startCourier(["bench", url, "-n10", "-c1"], { terminal: true, env: { NO_COLOR: "1" } })
    yield* until(() => bench.output().stdout.includes("50%  5 done"))
    bench.child.stdin.write("\u0003")
    const report = expect.stringMatching(/5 requests in [^]*p99[^]*Histogram[^]*5 × 200/)
    expect(yield* bench.result).toMatchObject({ code: 130, stdout: report })
  })
)
