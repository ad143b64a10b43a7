// The README says that Effect 4's own client has a breaker and a rate limiter, once they are added.
import { Effect } from "effect"
import { Reply, TestServer } from "effect-courier/testing"
import { FetchHttpClient, HttpClient } from "effect/http"
import { CircuitBreaker, RateLimiter } from "effect/persistence"
import { expect, it } from "../v4/vitest.js"

it.scopedLive("its breaker refuses calls, and without it every call is sent", () =>
  Effect.gen(function* () {
    const server = yield* TestServer.make({ fallback: Reply.status(503) })
    const bare = yield* HttpClient.HttpClient
    const breaker = yield* CircuitBreaker.make({ tripPolicy: CircuitBreaker.consecutive(3), openDuration: "1 minute" })
    const callOften = (client) => Effect.replicateEffect(Effect.exit(client.get(server.url)), 30)
    yield* callOften(HttpClient.withCircuitBreaker(bare, { breaker }))
    expect(yield* server.requests).toHaveLength(3)
    yield* callOften(bare)
    expect(yield* server.requests).toHaveLength(33)
  }).pipe(Effect.provide([FetchHttpClient.layer, CircuitBreaker.layerStoreMemory()]))
)

it.scopedLive("its limiter holds back a call that is over the limit", () =>
  Effect.gen(function* () {
    const server = yield* TestServer.make({ fallback: Reply.text("ok") })
    const limit = { limiter: yield* RateLimiter.make, key: "api", limit: 2, window: "1 hour" }
    const get = HttpClient.withRateLimiter(yield* HttpClient.HttpClient, limit).get(server.url)
    yield* Effect.replicateEffect(get, 2)
    expect((yield* Effect.timeoutOption(get, "500 millis"))._tag).toBe("None")
    expect(yield* server.requests).toHaveLength(2)
  }).pipe(Effect.provide([FetchHttpClient.layer, RateLimiter.layerStoreMemory]))
)
