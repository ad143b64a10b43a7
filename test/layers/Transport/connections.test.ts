import { describe, expect, it } from "@effect/vitest"
import { networkInterfaces } from "node:os"
import { Effect, Exit, Fiber, Scope, Stream, TestClock } from "effect"
import { httpServer, liveClient, pause, rawServer, until } from "../../support/servers.js"

const HALF = "HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\nabc"
const hasIpv6 = Object.values(networkInterfaces()).some((list) => list?.some(({ address }) => address === "::1"))

describe("the pool", () => {
  it.scopedLive.each(hasIpv6 ? ["127.0.0.1", "::1"] : ["127.0.0.1"])("reuses, and redials after a close: %s", (host) =>
    Effect.gen(function* () {
      const server = yield* httpServer((_, response) => response.end("hi"), host)
      const http = yield* liveClient()
      yield* http.get(server.url)
      const { timings } = yield* http.get(server.url)
      expect([server.accepted(), timings.connect]).toEqual([1, 0])
      expect((yield* http.state).pools).toEqual([{ origin: server.url, active: 0, idle: 1 }])
      for (const socket of server.open) socket.destroy()
      yield* until(() => server.open.size === 0)
      expect((yield* http.post(server.url, { body: "x" })).attempts).toBe(1)
      expect(server.accepted()).toBe(2)
    })
  )

  it.scopedLive("a failed handshake sent nothing", () =>
    Effect.gen(function* () {
      const { url } = yield* rawServer((socket) => socket.end("this is not TLS"))
      const error = yield* Effect.flip((yield* liveClient()).post(url.replace("http", "https")))
      expect(error).toMatchObject({ sent: false, reason: { _tag: "Tls" } })
    })
  )
})

describe.each([
  ["a handshake", "https", "", "connect"],
  ["the head", "http", "", "headers"],
  ["the body", "http", HALF, "idle"]
] as const)("a call that waits for %s frees its socket", (_, scheme, answer, phase) => {
  const stalled = (options: Parameters<typeof liveClient>[0] = {}) =>
    Effect.gen(function* () {
      let isWaiting = false
      const server = yield* rawServer((socket) => {
        socket.write(answer)
        isWaiting ||= answer === ""
      })
      const scope = yield* Scope.fork(yield* Effect.scope, { _tag: "Sequential" })
      const http = yield* Scope.extend(liveClient(options), scope)
      const onProgress = () => void (isWaiting = true)
      const fiber = yield* Effect.fork(Effect.flip(http.get(server.url.replace("http", scheme), { onProgress })))
      yield* until(() => isWaiting)
      return { http, fiber, scope, freed: until(() => server.open.size === 0) }
    })

  it.scoped.each([phase, "attempt", "total"])("at the %s limit", (limit) =>
    Effect.gen(function* () {
      const { fiber, freed } = yield* stalled({ timeout: { [limit]: "2 seconds" } })
      yield* TestClock.adjust("2 seconds")
      expect(yield* Fiber.join(fiber)).toMatchObject({ _tag: "TimeoutError", phase: limit, sent: scheme === "http" })
      yield* freed
    })
  )

  it.scoped("when it is interrupted", () =>
    Effect.gen(function* () {
      const { http, fiber, freed } = yield* stalled()
      yield* Fiber.interrupt(fiber)
      yield* freed
      expect(yield* http.state).toMatchObject({ calls: 0, pools: [] })
    })
  )

  it.scoped("when the client closes", () =>
    Effect.gen(function* () {
      const { fiber, scope, freed } = yield* stalled()
      yield* Scope.close(scope, Exit.void)
      expect(yield* Fiber.join(fiber)).toMatchObject({ reason: { _tag: "Closed" } })
      yield* freed
    })
  )
})

describe("time", () => {
  it.scoped("a call allowed 20 minutes waits 6 for its head", () =>
    Effect.gen(function* () {
      let answer: (() => void) | undefined
      const { url } = yield* httpServer((_, response) => (answer = () => response.end()))
      const fiber = yield* Effect.fork((yield* liveClient({ timeout: "20 minutes" })).get(url))
      yield* until(() => answer !== undefined)
      yield* TestClock.adjust("6 minutes")
      answer?.()
      expect((yield* Fiber.join(fiber)).timings).toMatchObject({ firstByte: 360_000, download: 0, total: 360_000 })
    })
  )

  it.scoped("a server that stops reading holds an upload back, until the idle limit", () =>
    Effect.gen(function* () {
      let pulled = 0
      const { url } = yield* rawServer((socket) => socket.pause())
      const body = Stream.map(Stream.rechunk(Stream.range(1, 4000), 1), () => (pulled++, new Uint8Array(65_536)))
      const http = yield* liveClient({ timeout: { idle: "2 seconds" } })
      const fiber = yield* Effect.fork(Effect.flip(http.put(url, { body })))
      yield* until(() => pulled > 0)
      while (fiber.unsafePoll() === null) yield* Effect.zipRight(pause(100), TestClock.adjust("2 seconds"))
      expect(yield* Fiber.join(fiber)).toMatchObject({ phase: "idle", waitingFor: "the upload" })
      expect(pulled).toBeLessThan(1000)
    })
  )
})
