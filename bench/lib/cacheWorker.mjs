// Measures calls to `entries` URLs in a scattered order: from a filled MemoryCache, or with no cache over the network.
import { strictEqual } from "node:assert"
import { Effect, Layer, ManagedRuntime, Schema } from "effect"
import { Courier, Http, MemoryCache } from "effect-courier"
import { schemas } from "./payload.mjs"

const { origin, entries, isCached } = JSON.parse(process.argv[2])
const CONCURRENCY = 50
const STRIDE = 7919 // a prime, so that every entry comes up

const cache = isCached ? MemoryCache.layer({ maxBytes: 2 ** 30 }) : Layer.empty
const runtime = ManagedRuntime.make(Layer.provide(Courier.layer({ baseUrl: origin }), cache))
const http = await runtime.runPromise(Http)
const schema = schemas(Schema).small
let next = 0
const nextUrl = () => `/small?cacheable=${(next++ * STRIDE) % entries}`

const run = (calls, expected) => {
  const lane = Effect.gen(function* () {
    strictEqual((yield* http.get(nextUrl())).cache, expected)
    while (calls-- > CONCURRENCY) yield* http.get(nextUrl(), { schema })
  })
  return Promise.all(Array.from({ length: CONCURRENCY }, () => runtime.runPromise(lane)))
}

if (isCached) await run(entries, "miss")
process.on("disconnect", () => process.exit())
process.on("message", async ({ calls }) => {
  const before = process.cpuUsage()
  await run(calls, isCached ? "hit" : "none")
  const { user, system } = process.cpuUsage(before)
  process.send({ micros: (user + system) / calls })
})
process.send({})
