// 10,000 calls at once: all on the wire together, and all in each of the queues that a client has.
import { execSync } from "node:child_process"
import { Effect, Exit, Fiber, Scope } from "effect"
import { MemoryCache, RotatingToken, TokenBucket } from "effect-courier"
import { Answer, flawOf } from "../lib/answers.mjs"
import { IDLE, openClient } from "../lib/clients.mjs"

const NARROW = 50
const SPARE_DESCRIPTORS = 200
/** Opening 10,000 connections takes a while on a busy machine, and the server's backlog drops some first tries. */
const PATIENT = { total: "2 minutes", connect: "1 minute" }

export const server = new URL("../lib/gatedOrigin.mjs", import.meta.url)

const requireDescriptors = (count) => {
  const limit = Number(execSync("ulimit -n", { encoding: "utf8" }))
  if (limit < count + SPARE_DESCRIPTORS) {
    throw new Error(`${count} calls at once need as many file descriptors, and ulimit -n is ${limit}. Raise it.`)
  }
}

export const scenarios = ({ scale }, origin) => {
  const count = Math.max(100, Math.round(10_000 * scale))
  requireDescriptors(count)
  const { http1, http2, ca } = origin.ready
  const seen = (forget) => Effect.promise(() => origin.ask({ forget }))
  const untilHolding = (size) =>
    Effect.repeat(Effect.delay(seen(false), "20 millis"), { until: ({ open }) => open >= size })
  const unqueued = { concurrency: { perOrigin: 2 * count } }
  let nextNonce = 0

  /**
   * `query(size)` tells the server what to do, `isShared` gives every call one nonce, and `each(index)` gives a call's
   * options. `meanwhile` runs once all have started. `expect` says whether the server saw what the scenario is about.
   */
  const scenario = (name, spec) => {
    const { options, layers, query, isShared, each, fitting = ["answer"], meanwhile, expect, caller } = spec
    const client = Effect.suspend(() =>
      openClient({ baseUrl: http1[0], timeout: PATIENT, pool: IDLE, ...options }, layers?.())
    )
    const burst = (ledger, lasting) => (size) =>
      Effect.gen(function* () {
        const scope = yield* Scope.make()
        const http = spec.hasOwnClient ? yield* Scope.extend(client, scope) : lasting
        const first = (nextNonce += size) - size
        yield* seen(true)
        const calls = yield* Effect.forEach(Array(size).keys(), (index) => {
          const nonce = isShared ? first : first + index
          const own = { query: query?.(size), schema: Answer, response: true, onEvent: ledger.mark(), ...each?.(index) }
          const judge = (exit) => ledger.judge({ nonce }, exit, fitting, (got) => flawOf(got, { nonce, caller }))
          return Effect.map(Effect.fork(http.get(`/${nonce}`, own)), (fiber) => ({ fiber, judge }))
        })
        const fibers = calls.map(({ fiber }) => fiber)
        if (meanwhile) yield* meanwhile({ size, fibers, close: Scope.close(scope, Exit.void) })
        for (const { fiber, judge } of calls) judge(yield* Fiber.await(fiber))
        yield* Scope.close(scope, Exit.void)
        const { peak, total } = yield* seen(false)
        ledger.count("most at the server", peak)
        ledger.count("requests", total)
        if (expect?.({ size, peak, total }) === false) {
          ledger.fault(`of ${size} calls, the server saw ${total}, and at most ${peak} at once`)
        }
      })
    const open = (ledger) => Effect.map(client, (http) => ({ clients: [http], run: burst(ledger, http) }))
    return { name: `at once, ${name}`, count, isBurst: true, open, keptMb: spec.keptMb }
  }

  const together = { query: (size) => ({ until: size }), expect: ({ size, peak }) => peak === size }
  const narrow = { query: () => ({ ms: 5 }), expect: ({ size, peak, total }) => peak <= NARROW && total === size }
  const once = { isShared: true, query: () => ({ ms: 300 }), expect: ({ total }) => total === 1 }
  const unanswered = { query: () => ({ until: 3 * count }) }
  const stuck = {
    ...unanswered,
    options: { baseUrl: http2, tls: { ca }, concurrency: { perOrigin: 5 }, shutdownGrace: 0 }
  }
  const spread = (index) => ({ baseUrl: http1[index % http1.length] })
  const slowToken = () =>
    RotatingToken.layer({
      origin: http1[0],
      fetch: () => Effect.delay(Effect.succeed({ token: "t" }), "50 millis")
    })
  const hosts = Array.from({ length: count }, (_, index) => `host-${index}.test`)
  const { port } = new URL(http1[3])
  // The first to come leaves first, as when their callers' own time runs out.
  const leaving = {
    ...unanswered,
    isShared: true,
    meanwhile: ({ fibers }) => Effect.delay(Effect.forEach(fibers, Fiber.interrupt, { discard: true }), "100 millis"),
    fitting: ["interrupted"]
  }

  return [
    scenario("on as many HTTP/1.1 connections", { ...together, options: unqueued }),
    scenario("as HTTP/2 streams", { ...together, options: { ...unqueued, baseUrl: http2, tls: { ca } } }),
    scenario("with the default limits, to a server that takes 300 ms", {
      options: { baseUrl: http1[1], timeout: undefined },
      query: () => ({ ms: 300 })
    }),
    scenario("in the bulkhead's queue", {
      ...narrow,
      options: { concurrency: NARROW },
      each: (index) => ({ ...spread(index), priority: index % 7 })
    }),
    scenario("past the end of that queue", {
      options: { concurrency: { limit: 5, queue: 0 } },
      query: () => ({ ms: 100 }),
      fitting: ["answer", "Overloaded"],
      expect: ({ size, peak, total }) => peak <= 5 && total < size
    }),
    scenario("in the pool's queue", {
      ...narrow,
      options: { ...unqueued, pool: { ...IDLE, perOrigin: NARROW } }
    }),
    scenario("in the pool's queue, each for an origin of its own", {
      ...narrow,
      options: {
        pool: { ...IDLE, total: NARROW },
        dns: { overrides: Object.fromEntries(hosts.map((host) => [host, ["127.0.0.1"]])) }
      },
      each: (index) => ({ baseUrl: `http://${hosts[index]}:${port}` }),
      keptMb: 1 + Math.ceil(count / 500)
    }),
    scenario("in the queues of rate limits", {
      options: { ...unqueued, pool: { ...IDLE, perOrigin: NARROW } },
      layers: () => [TokenBucket.layer({ limit: 5000, per: "1 second", burst: NARROW })],
      each: (index) => ({ limits: [{ key: `tenant ${index % 100}`, limit: 2, per: "20 millis" }] }),
      expect: narrow.expect
    }),
    scenario("for one deduplicated request", { ...once, options: { dedupe: true } }),
    scenario("for one cache entry", { ...once, layers: () => [MemoryCache.layer({ maxBytes: 1024 * 1024 })] }),
    scenario("for one token", {
      ...narrow,
      hasOwnClient: true,
      options: { concurrency: NARROW },
      layers: () => [slowToken()],
      caller: "Bearer t"
    }),
    scenario("leaving a deduplicated request in turn", { ...leaving, options: { dedupe: true } }),
    scenario("leaving a cache entry in turn", { ...leaving, layers: () => [MemoryCache.layer()] }),
    scenario("leaving the wait for a token in turn", {
      ...leaving,
      hasOwnClient: true,
      layers: () => [RotatingToken.layer({ origin: http1[0], fetch: () => Effect.never })]
    }),
    scenario("timed out", {
      ...stuck,
      each: () => ({ timeout: "200 millis", breaker: false }),
      fitting: ["TimeoutError"]
    }),
    scenario("interrupted on the wire", {
      ...unanswered,
      options: { ...unqueued, baseUrl: http1[2] },
      meanwhile: ({ size, fibers }) => Effect.andThen(untilHolding(size), Fiber.interruptAll(fibers.toReversed())),
      fitting: ["interrupted"]
    }),
    scenario("cut off by the client's closing", {
      ...stuck,
      hasOwnClient: true,
      meanwhile: ({ close }) => Effect.andThen(untilHolding(5), close),
      fitting: ["Closed"]
    })
  ]
}
