import { expect, it } from "@effect/vitest"
import { Effect, Layer } from "effect"
import { type ClientOptions, Courier, HttpCache, MemoryCache } from "effect-courier"
import { MockTransport } from "effect-courier/testing"
import { counting, FRESH, seen } from "../../support/cache.js"
import { ORIGIN } from "../../support/mock.js"

it.effect("clients that differ in whom they reach share a store, but no entry", () =>
  Effect.gen(function* () {
    const clients: ReadonlyArray<ClientOptions> = [
      {},
      { allow: "public" },
      { socketPath: "a.sock" },
      { tls: { minVersion: "TLSv1.3" } }
    ]
    const each = Effect.forEach(clients, (options) =>
      Effect.provide(seen(), Courier.layer({ baseUrl: ORIGIN, ...options }))
    )
    expect(yield* each).toEqual(["miss 1", "miss 2", "miss 3", "miss 4"])
    expect(yield* each).toEqual(["hit 1", "hit 2", "hit 3", "hit 4"])
  }).pipe(
    Effect.provide([Layer.succeed(HttpCache, MemoryCache.make()), MockTransport.layer({ "/a": counting(FRESH) })])
  )
)
