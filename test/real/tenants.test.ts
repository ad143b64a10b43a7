import { expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Schema } from "effect"
import { ApiKey, Courier, Http, MemoryCache, PlatformClient, Telemetry } from "effect-courier"
import { generate, moduleFolder, specOf } from "../support/generated.js"
import { httpServer, liveClient } from "../support/servers.js"
import { tenantService } from "./support/tenantService.js"

const TRACE = "4bf92f3577b34da6a3ce929d0e0e4736"
const { load } = moduleFolder()
const json = { "application/json": { schema: { type: "object" } } }
const spec = specOf({
  components: { securitySchemes: { key: { type: "apiKey", in: "header", name: "X-Vendor-Key" } } },
  paths: { "/me": { get: { operationId: "me", responses: { 200: { description: "Headers", content: json } } } } }
})

const echo = httpServer(({ headers }, response) => {
  response.writeHead(200, { "content-type": "application/json", "cache-control": "max-age=600" })
  response.end(JSON.stringify(headers))
})

/** A service that calls its own billing service, and a vendor through a generated client. */
const setUp = Effect.gen(function* () {
  const [billing, vendor] = [(yield* echo).url, (yield* echo).url]
  const { Vendor } = yield* Effect.promise(() => load(generate(spec, { name: "Vendor" }).code))
  const Client = Courier.layer({ sendDeadline: "X-Time-Left", timeout: "10 minutes", dedupe: true })
  const services = yield* Layer.build(
    Vendor.layer({ baseUrl: vendor }).pipe(
      Layer.provideMerge(Layer.suspend(() => Client)),
      Layer.provide([
        Telemetry.layer({ propagate: [billing] }),
        MemoryCache.layer(),
        Vendor.credentials.key({ origin: vendor, key: "the service's" })
      ])
    )
  )
  const [http, generated] = [Context.get(services, Http), Context.get(services, Vendor)]
  const work = (tenant: string) =>
    Effect.all({ vendor: generated.me({}), billing: http.get(billing, { schema: Schema.Unknown }) }).pipe(
      Http.withOptions({
        credentials: ApiKey.make({ origin: vendor, header: "x-vendor-key", key: `key of ${tenant}` }),
        headers: { [billing]: { "x-account": tenant } },
        limits: [{ key: tenant, limit: 2, per: "1 hour" }]
      }),
      Effect.catchAll((error) => Effect.succeed(error.reason?._tag ?? error._tag))
    )
  const baseUrl = yield* tenantService(PlatformClient.serverMiddleware({ deadlineHeader: "X-Time-Left" }), work)
  const caller = yield* liveClient({ baseUrl, telemetry: false })
  const ask = (tenant: string, options = {}) => caller.get(`/${tenant}`, { schema: Schema.Unknown, ...options })
  return { ask, generated }
})

it.scopedLive(
  "an HttpApi server hands its caller's context to its own service, and only the time left to a vendor",
  () =>
    Effect.gen(function* () {
      const { ask } = yield* setUp
      const context = { tracestate: "vendor=a", baggage: "plan=gold", "x-request-id": "req-1" }
      const headers = { ...context, traceparent: `00-${TRACE}-00f067aa0ba902b7-01` }
      const { billing, vendor } = yield* ask("one", { headers, timeout: "1 minute", sendDeadline: "X-Time-Left" })
      expect(billing).toMatchObject({ ...context, traceparent: expect.stringContaining(TRACE) })
      expect(Object.keys(headers).filter((name) => name in vendor)).toEqual([])
      for (const seen of [billing, vendor]) expect(Number(seen["x-time-left"])).toBeLessThan(60_000)

      const next = (yield* ask("two")).billing
      expect([next.baggage, next.tracestate]).toEqual([undefined, undefined])
      expect(next["x-request-id"]).toMatch(/^[\da-f-]{36}$/)
      expect(Number(next["x-time-left"])).toBeGreaterThan(60_000)
      expect(yield* ask("late", { headers: { "x-time-left": "0" } })).toBe("TimeoutError")
    })
)

it.scopedLive("concurrent tenants get their own key, data and quota through a generated client and a cache", () =>
  Effect.gen(function* () {
    const { ask, generated } = yield* setUp
    const tenants = Array.from({ length: 8 }, (_, n) => `t${n}`)
    const round = Effect.forEach(tenants, (tenant) => ask(tenant), { concurrency: "unbounded" })
    const first = yield* round
    expect(first.map(({ vendor, billing }) => [vendor["x-vendor-key"], billing["x-account"]])).toEqual(
      tenants.map((tenant) => [`key of ${tenant}`, tenant])
    )
    expect([first[0].vendor["x-account"], first[0].billing["x-vendor-key"]]).toEqual([undefined, undefined])
    // Each has spent its quota, so these can only come from the cache.
    expect(yield* round).toEqual(first)
    expect((yield* generated.me({}))["x-vendor-key"]).toBe("the service's")

    const uncached = (key: string) =>
      Http.withOptions(generated.me({}), { cache: "no-store", limits: [{ key, limit: 2, per: "1 hour" }] })
    expect((yield* Effect.flip(uncached("t0"))).reason._tag).toBe("RateLimited")
    yield* uncached("new")
  })
)
