import * as net from "node:net"
import { Duplex } from "node:stream"
import { describe, expect, it } from "@effect/vitest"
import { Effect, Fiber, TestClock } from "effect"
import { dnsServer, fakeDialer, refusalOf } from "../../../support/dialling.js"
import { httpServer, liveClient, until } from "../../../support/servers.js"

// Each call has to dial.
const closing = httpServer((request, response) => response.setHeader("connection", "close").end(request.headers.host))

describe("lookups", () => {
  it.scopedLive("an override keeps the Host, and a dead address is passed over", () =>
    Effect.gen(function* () {
      const { port } = yield* closing
      const http = yield* liveClient({ dns: { overrides: { "API.test": ["127.0.0.2", "127.0.0.1"] } } })
      expect(yield* (yield* http.get(`http://api.test:${port}`)).text).toBe(`api.test:${port}`)
    })
  )

  it.scoped.each([
    [{}, 5000],
    [{ ttl: 2000 }, 2000]
  ] as const)("an answer lasts for the shorter of its TTL and %o", ([options, lifetime]) =>
    Effect.gen(function* () {
      const [dns, { port }] = yield* Effect.all([dnsServer, closing])
      const http = yield* liveClient({ dns: { servers: dns.servers, ...options } })
      const askedAfter = (ms: number) =>
        TestClock.adjust(ms).pipe(
          Effect.andThen(http.get(`http://a.test:${port}`)),
          Effect.map(() => dns.asked)
        )
      expect(yield* Effect.forEach([0, lifetime - 1, 1], askedAfter)).toEqual([1, 1, 2])
    })
  )

  it.scopedLive("callers share a lookup, and the one that started it may leave", () =>
    Effect.gen(function* () {
      const [dns, { port }] = yield* Effect.all([dnsServer, closing])
      let release!: () => void
      dns.gate = new Promise((resolve) => (release = resolve))
      const call = (yield* liveClient({ dns: { servers: dns.servers } })).get(`http://a.test:${port}`)
      const first = yield* Effect.fork(call)
      yield* until(() => dns.asked === 1)
      const rest = yield* Effect.fork(Effect.all([call, call], { concurrency: 2 }))
      yield* Fiber.interrupt(first)
      release()
      expect((yield* Fiber.join(rest)).map(({ status }) => status)).toEqual([200, 200])
      expect(dns.asked).toBe(1)
    })
  )

  it.scopedLive("neither a failure nor an answer that led nowhere is kept", () =>
    Effect.gen(function* () {
      const [dns, { port }] = yield* Effect.all([dnsServer, closing])
      const call = (yield* liveClient({ dns: { servers: dns.servers } })).get(`http://a.test:${port}`)
      dns.address = undefined
      expect(yield* Effect.flip(call)).toMatchObject({ sent: false, reason: { _tag: "Network", code: "ENOTFOUND" } })
      dns.address = "127.0.0.2"
      expect(yield* Effect.flip(call)).toMatchObject({ reason: { code: "ECONNREFUSED" } })
      dns.address = "127.0.0.1"
      expect((yield* call).status).toBe(200)
    })
  )

  it.scopedLive("family narrows the addresses", () =>
    Effect.gen(function* () {
      const { hosts, pool } = fakeDialer((yield* closing).port)
      const http = yield* liveClient({ pool, dns: { family: 4, overrides: { "a.test": ["::1", "127.0.0.1"] } } })
      yield* http.get("http://a.test")
      expect(hosts).toEqual(["127.0.0.1"])
    })
  )
})

describe("several addresses", () => {
  const racing = Effect.gen(function* () {
    const { port } = yield* closing
    const dials: Array<{ signal: AbortSignal; resolve: (socket: object) => void; reject: (error: Error) => void }> = []
    const http = yield* liveClient({
      dns: { stagger: 1, overrides: { "a.test": ["127.0.0.1", "127.0.0.2", "127.0.0.3"] } },
      pool: { dialer: ({ signal }) => new Promise((resolve, reject) => dials.push({ signal, resolve, reject })) }
    })
    const call = yield* Effect.fork(http.get("http://a.test"))
    yield* until(() => dials.length === 3)
    return { dials, call, connect: () => net.connect(port, "127.0.0.1") }
  })

  it.scopedLive("a slow one outlasts a dead one, and the loser is closed", () =>
    Effect.gen(function* () {
      const { dials, call, connect } = yield* racing
      dials[1].reject(new Error("dead"))
      dials[0].resolve(connect())
      expect((yield* Fiber.join(call)).status).toBe(200)
      expect([dials[0].signal.aborted, dials[2].signal.aborted]).toEqual([false, true])
      const late = connect()
      dials[2].resolve(late)
      yield* until(() => late.destroyed)
    })
  )

  it.scopedLive("interruption gives up all of them", () =>
    Effect.gen(function* () {
      const { dials, call } = yield* racing
      yield* Fiber.interrupt(call)
      expect(dials.map(({ signal }) => signal.aborted)).toEqual([true, true, true])
    })
  )
})

describe("a dialer", () => {
  it.scopedLive("is given the name, and may give any Duplex", () =>
    Effect.gen(function* () {
      const { port } = yield* closing
      const asked: Array<string> = []
      const dialer = (target: { host: string; port: number }) => {
        asked.push(`${target.host}:${target.port}`)
        const socket = net.connect(port, "127.0.0.1")
        return Duplex.from({ readable: socket, writable: socket })
      }
      const http = yield* liveClient({ pool: { dialer } })
      expect(yield* (yield* http.get("http://a.test")).text).toBe("a.test")
      expect(asked).toEqual(["a.test:80"])
    })
  )

  it.scopedLive.each([
    [() => ({}), { _tag: "InvalidRequest", description: expect.stringContaining("pool.dialer") }],
    [() => Promise.reject(Object.assign(new Error("no link"), { code: "ELINK" })), { _tag: "Network", code: "ELINK" }]
  ] as const)("that fails is reported: %#", ([dialer, reason]) =>
    Effect.gen(function* () {
      const http = yield* liveClient({ pool: { dialer } })
      expect(yield* Effect.flip(http.get("http://a.test"))).toMatchObject({ sent: false, reason })
    })
  )
})

it.scopedLive.each([
  [{ dns: { servers: ["ns.test"] } }, '"dns.servers[0]" must be an IP address'],
  [{ dns: { servers: ["127.0.0.1:0"] } }, '"dns.servers[0]" must be an IP address'],
  [{ dns: { overrides: { "a.test": [] } } }, '"dns.overrides.a.test" must hold'],
  [{ dns: { overrides: { "a.test:80": "127.0.0.1" } } }, "takes host names"],
  [{ socketPath: "x.sock", proxy: "http://127.0.0.1:1" }, '"proxy" cannot work with "socketPath"']
] as const)("%j is refused", ([options, words]) =>
  Effect.map(refusalOf(options), (message) => expect(message).toContain(words))
)
