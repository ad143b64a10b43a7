// The defaults of the core reference. One that the source does not export is found by what the client does.
import { Resolver } from "node:dns/promises"
import { vi } from "vitest"
import { expect } from "@effect/vitest"
import { Effect, Layer, Option, Random, TestClock, TestContext } from "effect"
import {
  Backoff,
  Http,
  KeyValueCache,
  MemoryBreaker,
  MemoryCache,
  MemoryCookieJar,
  SrvBackends,
  StaticBackends,
  TieredCache,
  TokenBucket
} from "effect-courier"
import { MemcachedCache } from "effect-courier/memcached"
import { RedisCache } from "effect-courier/redis"
import { MockTransport, Reply } from "effect-courier/testing"
import { toBreakerPolicy } from "../../src/layers/CircuitBreaker/breakerOptions.js"
import { healthReader } from "../../src/layers/CircuitBreaker/healthChecks.js"
import { DEFAULT_FOLDER_BYTES } from "../../src/layers/HttpCache/CacheFolder.js"
import { readClientSettings } from "../../src/options/clientSettings.js"
import { compress } from "../../src/options/compression.js"
import { ownLimit, timeout } from "../../src/options/policies.js"
import { DEFAULT_MAX_BODY_BYTES, DEFAULT_SETTINGS as settings } from "../../src/options/Settings.js"
import { DEFAULT_BACKOFF } from "../../src/rules/retry/backoff.js"
import { KeyValueStore } from "../support/keyValueStores.js"
import { elapse, mocked, ORIGIN, sentAt } from "../support/mock.js"
import { describeDefaults, inWords } from "./defaults.js"

const MiB = 2 ** 20

const inTest = (effect) =>
  Effect.scoped(effect).pipe(Effect.withRandom(Random.make(1)), Effect.provide(TestContext.TestContext))

/** Runs `calls` to their end, however they end, and gives `seen`. */
const after = (calls, seen, reply = Reply.status(200), services = Layer.empty) =>
  inTest(Effect.andThen(elapse(Effect.ignore(calls)), seen).pipe(mocked({ "/a": reply }, {}, services)))

const attemptsOf = (call) => Effect.map(after(call, sentAt, Reply.status(503)), (times) => times.length)

/** Gives `value`, once `holds` has been seen to be true of it, and false of the next number. */
const lastWith = (value: number, holds) =>
  Effect.map(
    Effect.forEach([value, value + 1], (each) => inTest(holds(each))),
    (results) => {
      expect(results).toEqual([true, false])
      return value
    }
  )

/** Asserts that an Effect gives `expected`. */
const gives = (effect, expected) => Effect.map(effect, (actual) => expect(actual).toEqual(expected))

const client = readClientSettings({})
const statusesOk = Effect.forEach([200, 299, 300], (status) =>
  inTest(Effect.isSuccess(Http.get("/a")).pipe(mocked({ "/a": Reply.status(status) })))
)

describeDefaults("3-reference/options.md", {
  baseUrl: settings.baseUrl,
  "headers, query": [...settings.headers, ...settings.query],
  encoding: settings.encoding,
  credentials: settings.credentials,
  ok: inWords("2xx", gives(statusesOk, [true, true, false])),
  errors: Object.keys(settings.errors),
  maxBodyBytes: settings.maxBodyBytes.limit ?? DEFAULT_MAX_BODY_BYTES,
  codecs: settings.codecs,
  redirects: settings.redirects.isOn,
  compress: settings.compress,
  decompress: settings.decompress.isOn,
  timeout: settings.timeout.total < Infinity,
  sendDeadline: settings.sendDeadline,
  retry: settings.retry.isOn,
  idempotent: inWords("by method", gives(Effect.forEach([Http.put("/a"), Http.post("/a")], attemptsOf), [3, 1])),
  idempotencyKey: settings.idempotencyKey,
  idempotencyHeader: settings.idempotencyHeader.name,
  classify: settings.classify,
  hedge: settings.hedge,
  breaker: settings.breaker.isOn,
  limits: settings.limits.isOn,
  priority: settings.priority,
  cache: settings.cache.mode,
  dedupe: settings.dedupe,
  "middleware, attemptMiddleware": [...settings.middleware, ...settings.attemptMiddleware],
  tags: Object.keys(settings.tags),
  onEvent: settings.onEvent,
  redact: settings.redact,
  shutdownGrace: client.shutdownGraceMs,
  telemetry: client.telemetry
})

const compression = (value) => compress(value, "compress", false)

const keepsCookies = (count: number) =>
  Effect.gen(function* () {
    const jar = yield* MemoryCookieJar.make()
    const siteOf = (index: number) => new URL(`https://site${index % 100}.test`)
    for (let index = 0; index < count; index++) yield* jar.store(siteOf(index), [`c${index}=1`])
    return Option.getOrThrow(yield* jar.header(siteOf(0))).includes("c0=1")
  })

describeDefaults("3-reference/calls.md", {
  max: settings.redirects.max,
  allow: settings.redirects.allow,
  keepHeaders: settings.redirects.keepHeaders,
  maxCookies: lastWith(3000, keepsCookies),
  coding: compression(true).coding,
  threshold: compression(true).threshold,
  level: `${compression(true).level}; br ${compression("br").level}; zstd ${compression("zstd").level}`
})

const adaptive = timeout({ attempt: "adaptive" }, "timeout", settings.timeout).attempt
const retryTimes = (retry) => after(Http.get("/a", { retry: { attempts: 6, ...retry } }), sentAt, Reply.status(503))

describeDefaults("3-reference/retries.md", {
  total: settings.timeout.total,
  attempt: settings.timeout.attempt,
  connect: settings.timeout.connect,
  headers: settings.timeout.headers,
  idle: settings.timeout.idle,
  ...adaptive,
  attempts: attemptsOf(Http.get("/a")),
  schedule: inWords(
    "Backoff.fullJitter()",
    Effect.flatMap(retryTimes({ schedule: Backoff.fullJitter() }), (times) => gives(retryTimes({}), times))
  ),
  "Backoff's base": DEFAULT_BACKOFF.baseMs,
  "Backoff's max": DEFAULT_BACKOFF.maxMs,
  ...settings.retry.budget
})

const breaker = toBreakerPolicy({})

/** When calls, one a second, get through a breaker that opens for 2 s and whose probes all hang. */
const probeTimes = after(
  Effect.forEach(
    [0, 1, 2, 3, 4, 5, 6],
    (second) => Effect.delay(Effect.ignore(Http.get("/a", { retry: false })), second * 1000),
    { concurrency: "unbounded" }
  ),
  sentAt,
  [Reply.status(503), Reply.never],
  MemoryBreaker.layer({ consecutiveFailures: 1, openFor: "2 seconds" })
)

describeDefaults("3-reference/breaker.md", {
  consecutiveFailures: breaker.consecutiveFailures,
  failureRate: breaker.failureRate,
  "window.size": breaker.window,
  "window.minimum": breaker.minimum,
  "window.maxAge": breaker.maxAgeMs,
  "slowCalls.duration": breaker.slowMs,
  "slowCalls.rate": breaker.slowRate,
  "openFor.initial": breaker.openMs,
  "openFor.factor": breaker.growth,
  "openFor.max": breaker.maxOpenMs,
  "openFor.jitter": breaker.jitter,
  probes: breaker.probes,
  probeTimeout: inWords("the open period", gives(probeTimes, [0, 2000, 4000, 6000])),
  "health.interval": healthReader({ url: "/healthz" }, "health").intervalMs
})

const ratesOf = (url: string) => TokenBucket.make({ limit: 7, per: "1 second" }).rates(new URL(url))
const quota = ownLimit({ key: "a", limit: 1, per: 1 }, "limits")

/** Which of two backends gets each of 40 calls, when the first has these fields. */
const picks = (first = {}, options = {}) =>
  after(
    Effect.all(Array(40).fill(Http.get("/a")), { concurrency: "unbounded" }),
    Effect.map(MockTransport.requests, (requests) => requests.map(({ backend }) => backend)),
    Reply.json({}, { delay: "1 second" }),
    StaticBackends.layer({
      origin: ORIGIN,
      backends: [
        { origin: "https://a.test", ...first },
        { origin: "https://b.test", weight: 1, priority: 0 }
      ],
      ...options
    })
  )

/** Those of `values` that balance as if the option were not given. */
const likeUnset = (values, picksWith) =>
  Effect.gen(function* () {
    const unset = String(yield* picks())
    const all = yield* Effect.forEach(values, picksWith)
    const same = values.filter((_, index) => String(all[index]) === unset)
    expect(same).toHaveLength(1)
    return same[0]
  })

/** The names that are looked up for two uses, `gapMs` apart. No query is sent. */
const srvLookups = (gapMs: number) =>
  Effect.gen(function* () {
    const resolveSrv = yield* Effect.acquireRelease(
      Effect.sync(() => vi.spyOn(Resolver.prototype, "resolveSrv")),
      (spy) => Effect.sync(() => spy.mockRestore())
    )
    resolveSrv.mockResolvedValue([{ name: "a.test", port: 443, priority: 0, weight: 1 }])
    const { backends } = yield* SrvBackends.make({ origin: ORIGIN })
    yield* backends
    yield* TestClock.adjust(gapMs)
    yield* elapse(backends, 0)
    return resolveSrv.mock.calls.map(([name]) => name)
  })

describeDefaults("3-reference/rate-limits.md", {
  burst: inWords("limit", () => expect(ratesOf(ORIGIN)).toMatchObject([{ burst: 7 }])),
  host: inWords("every host", () => expect(ratesOf("https://any.test")).toHaveLength(1)),
  perHost: ratesOf("https://a.test")[0].key !== ratesOf("https://b.test")[0].key,
  cost: quota.cost,
  actualCost: quota.actualCost,
  ...client.concurrency,
  strategy: likeUnset(["least-loaded", "round-robin", "random"], (strategy) => picks({}, { strategy })),
  "A backend's weight": likeUnset([0.5, 1, 2], (weight) => picks({ weight })),
  "A backend's priority": likeUnset([0, 1], (priority) => picks({ priority })),
  "SRV name": inWords("_SCHEME._tcp.HOST", gives(inTest(srvLookups(0)), ["_https._tcp.api.test"])),
  "SRV refresh": lastWith(30_000, (ms) => Effect.map(srvLookups(ms - 1), (names) => names.length === 1))
})

const keeps = (store, bytes: number) =>
  Effect.andThen(store.set("a", new Uint8Array(bytes), 60_000), Effect.map(store.get("a"), Option.isSome))

/** The keys that are written to a stand-in for each server, for an entry of this size. */
const redisWrites = (bytes: number) =>
  Effect.gen(function* () {
    const keys: Array<string> = []
    const sendCommand = async ([command, key]) => void (command === "SET" && keys.push(key))
    const store = yield* RedisCache.make({ client: { isOpen: true, isReady: true, sendCommand } })
    yield* store.set("a", new Uint8Array(bytes), 60_000)
    return keys
  })

const memcachedWrites = (bytes: number) =>
  Effect.gen(function* () {
    const keys: Array<string> = []
    const values = {}
    const add = async (key, value) => void (values[key] = { value })
    const set = async (key) => void keys.push(key)
    const store = yield* MemcachedCache.make({ client: { get: async () => values, add, set, delete: async () => {} } })
    yield* store.set("a", new Uint8Array(bytes), 60_000)
    return keys
  })

const writesSome = (writes) => (bytes: number) => Effect.map(writes(bytes), (keys) => keys.length > 0)

const inKeyValueStore = (use) => Effect.provide(use, KeyValueStore.layerMemory)

const prefixes = Effect.gen(function* () {
  const set = vi.fn(() => Effect.void)
  const store = { ...(yield* KeyValueStore.KeyValueStore), set }
  yield* keeps(yield* Effect.provideService(KeyValueCache.make(), KeyValueStore.KeyValueStore, store), 1)
  const keys = [set.mock.calls[0][0], ...(yield* memcachedWrites(1))]
  return String([...new Set(keys.map((key) => key.split("v1:")[0]))])
})

const staysInMemory = (ms: number) =>
  Effect.gen(function* () {
    const shared = MemoryCache.make()
    const tiers = yield* TieredCache.make({ shared })
    yield* tiers.set("a", new Uint8Array(1), 60_000)
    yield* shared.clear
    yield* TestClock.adjust(ms)
    return Option.isSome(yield* tiers.get("a"))
  })

/** What MemoryCache counts for an entry besides its bytes. */
const OVERHEAD = 300

describeDefaults("3-reference/cache.md", {
  "MemoryCache maxBytes": lastWith(64 * MiB, (bytes) =>
    keeps(MemoryCache.make({ maxEntryBytes: 1024 * MiB }), bytes - OVERHEAD)
  ),
  "MemoryCache maxEntryBytes": inWords(
    "a quarter of that",
    lastWith(1000, (bytes) => keeps(MemoryCache.make({ maxBytes: 4000 }), bytes))
  ),
  "FileCache maxBytes": DEFAULT_FOLDER_BYTES,
  "RedisCache maxEntryBytes": lastWith(8 * MiB, writesSome(redisWrites)),
  "MemcachedCache maxEntryBytes": lastWith(MiB - 1024, writesSome(memcachedWrites)),
  // The largest entry is a 32nd of the bound, as base64.
  "KeyValueCache maxBytes": lastWith(64 * MiB, (bytes) =>
    inKeyValueStore(Effect.flatMap(KeyValueCache.make(), (store) => keeps(store, Math.ceil((bytes / 32) * 0.75))))
  ),
  "MemcachedCache, KeyValueCache prefix": inTest(inKeyValueStore(prefixes)),
  "TieredCache memoryTtl": lastWith(5000, (ms) => staysInMemory(ms - 1))
})

// These pages have no defaults, so one that is added fails until it has a check.
for (const page of ["errors", "services", "middleware", "limits"]) describeDefaults(`3-reference/${page}.md`, {})
