import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Http } from "effect-courier"
import { Chaos, type ChaosOptions, MockTransport, Reply, TestServer } from "effect-courier/testing"
import { elapse, mocked, sentAt } from "../support/mock.js"
import { liveClient } from "../support/servers.js"

const routes = { "/": Reply.text("0123456789"), "/empty": Reply.status(204) }
const under =
  (options: ChaosOptions) =>
  <A, E, R>(effect: Effect.Effect<A, E, R>) =>
    effect.pipe(Effect.provide(Chaos.layer(options)), mocked(routes, { retry: false, breaker: false }))
const outcome = Effect.match(Http.get("/"), { onSuccess: () => "ok", onFailure: ({ message }) => message })

it.effect("one seed gives one run, and the counts say what happened", () =>
  Effect.gen(function* () {
    const run = (seed: number) =>
      Effect.all([Effect.replicateEffect(outcome, 60), Chaos.counts, MockTransport.requests]).pipe(
        under({ seed, refusals: 0.15, resets: 0.15, cuts: 0.15, statuses: { 503: 0.15 } })
      )
    const [outcomes, counts, requests] = yield* run(1)
    expect((yield* run(1))[0]).toEqual(outcomes)
    expect((yield* run(2))[0]).not.toEqual(outcomes)
    const seen = ["refused", "Chaos reset", "cut", "503"].map((word) => outcomes.filter((o) => o.includes(word)).length)
    expect(seen).toEqual([counts.refusals, counts.resets, counts.cuts, counts.statuses])
    expect(Math.min(...seen)).toBeGreaterThan(0)
    expect(requests.length).toBe(60 - counts.refusals - counts.statuses)
  })
)

it.effect("delays by the Clock, within the range", () =>
  Effect.gen(function* () {
    yield* elapse(Effect.replicateEffect(outcome, 5, { concurrency: 5 }))
    const times = yield* sentAt
    expect(new Set(times.filter((at) => at >= 1000 && at <= 2000)).size).toBe(5)
  }).pipe(under({ latency: { min: "1 second", max: "2 seconds" } }))
)

it.effect("spares what `when` refuses, and cannot cut an empty body", () =>
  Effect.gen(function* () {
    expect(yield* outcome).toBe("ok")
    expect((yield* Http.get("/empty")).status).toBe(204)
    expect(yield* Chaos.counts).toMatchObject({ attempts: 1, cuts: 0 })
  }).pipe(under({ cuts: 1, when: ({ url }) => url.pathname === "/empty" }))
)

it.scopedLive("wraps the real transport", () =>
  Effect.gen(function* () {
    const server = yield* TestServer.make({ fallback: Reply.bytes(new Uint8Array(200_000)) })
    const http = yield* liveClient()
    for (const options of [{ resets: 1 }, { cuts: 1 }]) {
      const error = yield* Effect.flip(Effect.provide(http.post(server.url), Chaos.layer(options)))
      expect(error).toMatchObject({ sent: true, reason: { _tag: "Network", code: "ECONNRESET" } })
    }
    expect((yield* http.get(server.url)).bytes.length).toBe(200_000)
    expect((yield* server.requests).length).toBe(3)
  })
)

it("names a wrong option", async () => {
  const build = (options: ChaosOptions) => Effect.runPromise(Effect.provide(Effect.void, Chaos.layer(options)))
  await expect(build({ resets: 2 })).rejects.toThrow("Chaos.resets")
  await expect(build({ resets: 0.6, cuts: 0.6 })).rejects.toThrow("more than 1")
})
