// One process for each command. The rest are in test/real/cli.
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { courier } from "../support/cli.js"
import { recordingServer } from "../support/cliServer.js"

it.scopedLive(
  "sends what curl would, and pipes the exact bytes",
  () =>
    Effect.gen(function* () {
      const bytes = Buffer.from([0, 27, 255, 13, 10])
      const { port, seen } = yield* recordingServer((response) => response.end(bytes))
      const words = ["-sHx-a: 1", `127.0.0.1:${port}/a?b=1`, "--header=X-A: 2", "-d", "-1", "-XPUT", "-d", "@-"]
      const result = yield* courier(words, { stdin: "c=d\n" })
      expect(result).toMatchObject({ code: 0, stderr: "", bytes })
      expect(seen).toMatchObject([
        { method: "PUT", url: "/a?b=1", headers: { "x-a": "1, 2" }, body: Buffer.from("-1&c=d") }
      ])
    }),
  60_000
)

it.scopedLive(
  "probes each URL, and exits with 1 if one fails",
  () =>
    Effect.gen(function* () {
      const { url } = yield* recordingServer((response, { url }) => response.writeHead(url === "/up" ? 200 : 503).end())
      const { code, stdout } = yield* courier(["probe", `${url}/up`, `${url}/down`, "--json"])
      expect(JSON.parse(stdout)).toMatchObject([
        { ok: true, status: 200, certificate: null, problems: [] },
        { ok: false, status: 503, problems: ["not 2xx"] }
      ])
      expect(code).toBe(1)
    }),
  60_000
)

it.scopedLive(
  "benches by count, and repeats nothing",
  () =>
    Effect.gen(function* () {
      const { url, seen } = yield* recordingServer((response, _, count) =>
        count === 1 ? response.destroy() : response.writeHead(count % 2 ? 503 : 200).end("ab")
      )
      const { code, stdout } = yield* courier(["bench", url, "-n", "30", "-c3", "--json"])
      const report = JSON.parse(stdout)
      expect(report).toMatchObject({ requests: 30, failed: 15, bytes: 58, statuses: { 200: 15, 503: 14 } })
      expect(Object.values(report.errors)).toEqual([1])
      expect(report.histogram.reduce((sum, { count }) => sum + count, 0)).toBe(30)
      expect([code, seen.length]).toEqual([1, 30])
    }),
  60_000
)
