import type { ServerResponse } from "node:http"
import { connect } from "node:net"
import { describe, expect, it } from "@effect/vitest"
import { Effect, Fiber, Layer, TestClock } from "effect"
import { Courier, Http, MemoryBreaker } from "effect-courier"
import { httpServer, liveClient, pause, until } from "../../support/servers.js"

/** A client whose breaker opens at the first failure. */
const touchy = (options, changes: Array<string>, breaker = {}) =>
  Layer.build(
    Courier.layer({
      retry: false,
      shutdownGrace: 0,
      onEvent: (event) => void (event._tag === "BreakerChange" && changes.push(event.to)),
      ...options
    }).pipe(Layer.provide(MemoryBreaker.layer({ consecutiveFailures: 1, ...breaker })))
  ).pipe(Effect.flatMap((context) => Effect.provide(Http, context)))

const holding = Effect.gen(function* () {
  const held: Array<ServerResponse> = []
  return { held, ...(yield* httpServer((_, response) => held.push(response))) }
})

describe("a wait for a pooled connection", () => {
  for (const pool of [{ perOrigin: 1 }, { total: 1 }]) {
    it.scoped(`is under neither the default connect limit nor the attempt limit: ${JSON.stringify(pool)}`, () =>
      Effect.gen(function* () {
        const [{ url, held }, http] = [yield* holding, yield* liveClient({ pool })]
        yield* Effect.fork(http.get(url))
        yield* until(() => held.length === 1)
        const second = yield* Effect.fork(http.post(url, { timeout: { attempt: "2 seconds" } }))
        yield* TestClock.adjust("20 seconds")
        held[0].end()
        yield* until(() => held.length === 2)
        yield* TestClock.adjust("1 second")
        held[1].end()
        expect((yield* Fiber.join(second)).timings).toMatchObject({ queue: 20_000, firstByte: 1000 })
      })
    )
  }

  for (const [name, timeout, isSent] of [
    ["the deadline", "10 seconds", false],
    ["the user's connect limit", { connect: "5 seconds" }, false],
    ["the deadline, soon after its turn has come", "30 seconds", true]
  ] as const) {
    it.scoped(`opens no breaker when the call ends at ${name}`, () =>
      Effect.gen(function* () {
        const changes = []
        const [{ url, held }, http] = [yield* holding, yield* touchy({ pool: { perOrigin: 1 } }, changes)]
        yield* Effect.fork(http.get(url))
        yield* until(() => held.length === 1)
        const second = yield* Effect.fork(Effect.flip(http.get(url, { timeout })))
        yield* TestClock.adjust("12 seconds")
        held[0].end()
        if (isSent)
          yield* Effect.zipRight(
            until(() => held.length === 2),
            TestClock.adjust("18 seconds")
          )
        expect(yield* Fiber.join(second)).toMatchObject({ _tag: "TimeoutError", sent: isSent })
        expect(changes).toEqual([])
      })
    )
  }

  it.scoped("leaves the backend its whole attempt limit, and the blame for missing it", () =>
    Effect.gen(function* () {
      const changes = []
      const [{ url, held }, http] = [yield* holding, yield* touchy({ pool: { perOrigin: 1 } }, changes)]
      yield* Effect.fork(http.get(url))
      yield* until(() => held.length === 1)
      const second = yield* Effect.fork(Effect.flip(http.get(url, { timeout: { attempt: "2 seconds" } })))
      yield* TestClock.adjust("20 seconds")
      held[0].end()
      yield* until(() => held.length === 2)
      yield* pause(20)
      yield* TestClock.adjust("2 seconds")
      expect(yield* Fiber.join(second)).toMatchObject({ phase: "attempt" })
      expect(changes).toEqual(["open"])
    })
  )
})

describe("a lack of file descriptors", () => {
  /** A dialer with so many descriptors. */
  const scarce = (free: number) => {
    const state = {
      free,
      dialer: ({ port }) => {
        if (state.free === 0) throw Object.assign(new Error("too many open files"), { code: "EMFILE" })
        state.free--
        return connect(port, "127.0.0.1").once("close", () => state.free++)
      }
    }
    return state
  }
  const answering = httpServer((_, response) => response.end())

  it.scopedLive("makes calls share the connections that there are, between origins too", () =>
    Effect.gen(function* () {
      const [a, b, http] = [
        yield* answering,
        yield* answering,
        yield* liveClient({ pool: { dialer: scarce(2).dialer } })
      ]
      const urls = [...Array(30).fill(a.url), ...Array(30).fill(b.url)]
      const responses = yield* Effect.forEach(urls, (url) => http.post(url), { concurrency: "unbounded" })
      expect(responses.map(({ attempts }) => attempts)).toEqual(Array(60).fill(1))
    })
  )

  it.scopedLive("opens no breaker, and ends when the process frees some", () =>
    Effect.gen(function* () {
      const [descriptors, changes] = [scarce(0), []]
      const [{ url, held }, http] = [yield* holding, yield* touchy({ pool: { dialer: descriptors.dialer } }, changes)]
      const error = yield* Effect.flip(http.get(url, { timeout: 300 }))
      expect(error).toMatchObject({ sent: false, waitingFor: "a connection" })
      for (let call = 0; call < 20; call++) yield* Effect.forkScoped(http.get(url))
      descriptors.free = 20
      yield* until(() => held.length === 20)
      expect(changes).toEqual([])
    })
  )
})

describe("a stalled event loop", () => {
  const block = (ms: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms)
  /** After an immediate, timers run before sockets are read. */
  const stall = (ms: number) => setImmediate(() => block(ms))

  it.scopedLive("costs no call whose answer has arrived", () =>
    Effect.gen(function* () {
      const { url } = yield* httpServer((request, response) => {
        response.end("ok")
        if (request.method === "POST") stall(1100)
      })
      const http = yield* liveClient()
      yield* http.get(url)
      expect(yield* (yield* http.post(url, { timeout: 1000 })).text).toBe("ok")
    })
  )

  it.scopedLive("does not count against the limits that judge the backend", () =>
    Effect.gen(function* () {
      const { url } = yield* httpServer((_, response) =>
        setImmediate(() => (block(900), setTimeout(() => response.end(), 150)))
      )
      const http = yield* liveClient()
      expect((yield* http.post(url, { timeout: { attempt: 800, headers: 800 } })).status).toBe(200)
    })
  )

  it.scopedLive("opens no breaker when it takes up a call's time", () =>
    Effect.gen(function* () {
      const changes = []
      const [{ url }, http] = [yield* httpServer(() => stall(600)), yield* touchy({}, changes)]
      expect(yield* Effect.flip(http.get(url, { timeout: 700 }))).toMatchObject({ phase: "total" })
      expect(changes).toEqual([])
    })
  )

  it.scopedLive("sends nothing on a connection that the server closed meanwhile", () =>
    Effect.gen(function* () {
      const [server, http] = [yield* httpServer((_, response) => response.end()), yield* liveClient()]
      yield* http.get(server.url)
      yield* pause(10)
      for (const socket of server.open) socket.destroy()
      block(950)
      expect((yield* http.post(server.url)).attempts).toBe(1)
    })
  )
})
