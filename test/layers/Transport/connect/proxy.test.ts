import type { IncomingMessage } from "node:http"
import type { Socket } from "node:net"
import { inspect } from "node:util"
import { afterEach, describe, expect, it, vi } from "@effect/vitest"
import { Effect, Fiber, Redacted, Schedule, TestClock, TestServices } from "effect"
import { fakeDialer, refusalOf, socksServer } from "../../../support/dialling.js"
import { drip, httpServer, liveClient, rawServer, until } from "../../../support/servers.js"

const BASIC = `Basic ${btoa("me:s3cret@")}`
const withLogin = (url: string) => url.replace("//", "//me:s3cret%40@")

/** A client whose every dial ends at one server, so that `hosts` shows which way each call went. */
const routed = (options: Parameters<typeof liveClient>[0] = {}) =>
  Effect.gen(function* () {
    const seen: Array<IncomingMessage> = []
    const server = yield* httpServer((request, response) => {
      seen.push(request)
      response.setHeader("connection", "close").end()
    })
    const { hosts, pool } = fakeDialer(server.port)
    return { hosts, seen, http: yield* liveClient({ pool, ...options }) }
  })

afterEach(() => void vi.unstubAllEnvs())

describe("choosing a proxy", () => {
  it.scopedLive("http: goes in absolute form, with the login", () =>
    Effect.gen(function* () {
      const { http, seen } = yield* routed({ proxy: Redacted.make(withLogin("http://p.test")) })
      yield* http.get("http://a.test/x?y=1")
      expect(seen[0]).toMatchObject({
        url: "http://a.test/x?y=1",
        headers: { host: "a.test", "proxy-authorization": BASIC }
      })
    })
  )

  it.scopedLive("an error page that quotes the login is masked", () =>
    Effect.gen(function* () {
      const { url } = yield* httpServer(({ headers }, response) =>
        response.writeHead(503).end(`sent ${encodeURIComponent(headers["proxy-authorization"]!)}, ${headers["x-exit"]}`)
      )
      const http = yield* liveClient({ proxy: { url: withLogin(url), headers: { "x-exit": "north-7" } } })
      expect(yield* Effect.flip(http.get("http://a.test"))).toMatchObject({
        reason: { body: "sent REDACTED, REDACTED" }
      })
    })
  )

  it.scopedLive("a list takes turns", () =>
    Effect.gen(function* () {
      const { http, hosts } = yield* routed({ proxy: ["p.test:3128", new URL("http://q.test")] })
      yield* Effect.replicateEffect(http.get("http://a.test"), 3)
      expect(hosts).toEqual(["p.test", "q.test", "p.test"])
    })
  )

  it.scopedLive("a function sees the request", () =>
    Effect.gen(function* () {
      const { http, hosts } = yield* routed({ proxy: ({ tags }) => tags.via })
      yield* http.get("http://a.test", { tags: { via: "http://p.test" } })
      yield* http.get("http://a.test")
      const error = yield* Effect.flip(http.get("http://a.test", { tags: { via: "ftp://p.test" } }))
      expect([hosts, error]).toMatchObject([["p.test", "a.test"], { reason: { _tag: "InvalidRequest" } }])
    })
  )

  it.scopedLive("logins share no connection, and the state shows none", () =>
    Effect.gen(function* () {
      const server = yield* httpServer((_, response) => response.end())
      const http = yield* liveClient({ proxy: ["s3cret", "other"].map((password) => ({ url: server.url, password })) })
      yield* Effect.replicateEffect(http.get("http://a.test"), 4)
      expect(server.accepted()).toBe(2)
      expect(JSON.stringify(yield* http.state)).not.toMatch(/s3cret|Basic/)
    })
  )

  it.scopedLive.each([
    [{ HTTP_PROXY: "p.test" }, ["p.test", "a.test"]],
    [{ HTTPS_PROXY: "http://p.test" }, ["a.test", "p.test"]],
    [{ http_proxy: "p.test", HTTP_PROXY: "q.test", ALL_PROXY: "r.test" }, ["p.test", "r.test"]],
    [{ all_proxy: "p.test", NO_PROXY: "test:443" }, ["p.test", "a.test"]],
    [{ HTTP_PROXY: "p.test", REQUEST_METHOD: "GET" }, ["a.test", "a.test"]],
    [{ http_proxy: "ftp://p.test" }, ["a.test"]],
    [{ all_proxy: "p.test" }, ["a.test", "a.test"], false]
  ] as const)("the environment %j", ([env, expected, proxy]) =>
    Effect.gen(function* () {
      for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) vi.stubEnv(name, undefined)
      for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value)
      const { http, hosts } = yield* routed({ proxy })
      for (const scheme of ["http", "https"]) yield* Effect.either(http.get(`${scheme}://a.test`))
      expect(hosts).toEqual(expected)
    })
  )

  it.scopedLive.each([
    ["ftp://me:s3cret@p.test", "must be an http:"],
    ["http://s3cret:1/x@p.test", "percent-encoded"],
    [[], "empty list"],
    [{ url: "socks5://p.test", headers: { a: "s3cret" } }, "cannot work with a SOCKS proxy"],
    [{ url: "http://p.test", headers: { a: "s3cret\r\nb: c" } }, "line break"]
  ] as const)("%j is refused", ([proxy, words]) =>
    Effect.map(refusalOf({ proxy }), (message) => {
      expect(message).toContain(words)
      expect(message).not.toContain("s3cret")
    })
  )
})

describe("the server's breaker", () => {
  const answering = (bytes: string | Uint8Array) => (socket: Socket) => socket.write(bytes)
  const refusing = { dialer: () => Promise.reject(Object.assign(new Error("refused"), { code: "ECONNREFUSED" })) }
  const hanging = { dialer: () => new Promise<never>(() => undefined) }
  const silent = () => undefined

  it.scoped.each<[string, string, (socket: Socket) => unknown, object | undefined, number]>([
    ["a refused dial", "http", silent, refusing, 0],
    ["a dial that hangs", "http", silent, hanging, 0],
    ["a refused login", "http", answering("HTTP/1.1 407 No\r\n\r\n"), undefined, 0],
    ["a rule of the proxy", "http", answering("HTTP/1.1 403 No\r\n\r\n"), undefined, 0],
    ["failed TLS with the proxy", "https", answering("HTTP/1.1 400 No\r\n\r\n"), undefined, 0],
    ["silence at the login", "socks5h", silent, undefined, 0],
    ["silence after CONNECT", "http", silent, undefined, 1],
    ["a server that the proxy cannot reach", "http", answering("HTTP/1.1 502 No\r\n\r\n"), undefined, 1]
  ])("and %s", ([, scheme, answer, pool, failures]) =>
    Effect.gen(function* () {
      let isStuck = false
      const server = yield* rawServer((socket) => (answer === silent ? (isStuck = true) : answer(socket)))
      const dialer = pool === hanging ? () => ((isStuck = true), hanging.dialer()) : undefined
      const proxy = server.url.replace("http", scheme)
      const http = yield* liveClient({
        proxy,
        pool: dialer ? { dialer } : pool,
        retry: false,
        timeout: { connect: 100 }
      })
      const call = yield* Effect.fork(Effect.flip(http.get("https://a.test")))
      yield* TestServices.provideLive(until(() => isStuck || call.unsafePoll() !== null))
      yield* TestClock.adjust(100)
      expect((yield* Fiber.join(call)).sent).toBe(false)
      expect((yield* http.state).breakers[0]?.consecutiveFailures ?? 0).toBe(failures)
    })
  )
})

describe("tunnels", () => {
  it.scopedLive("CONNECT carries the proxy's headers, and the request does not", () =>
    Effect.gen(function* () {
      let connect = ""
      const { url } = yield* rawServer((socket, first) => {
        connect = String(first)
        void drip(socket, "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.0 200 OK\r\n\r\n")
        socket.once("data", (data) => socket.end(`HTTP/1.1 200 OK\r\ncontent-length: ${data.length}\r\n\r\n${data}`))
      })
      const proxy = { url: withLogin(url), headers: { "X-Exit": Redacted.make("north") }, tunnel: true }
      const inside = yield* (yield* (yield* liveClient({ proxy })).get("http://[::1]:81/x")).text
      expect(connect).toBe(
        `CONNECT [::1]:81 HTTP/1.1\r\nhost: [::1]:81\r\nproxy-authorization: ${BASIC}\r\nx-exit: north\r\n\r\n`
      )
      expect(inside).toMatch(/^GET \/x HTTP/)
      expect(inside).not.toMatch(/proxy-|x-exit/i)
    })
  )

  it.scopedLive.each<[string, (socket: Socket) => unknown, number]>([
    ["EPROXYAUTH", (socket) => socket.write(`HTTP/1.1 407 s3cret ${BASIC}\r\n\r\n`), 1],
    ["EPROXYREFUSED", (socket) => socket.write("HTTP/1.1 403 No\r\n\r\n"), 1],
    ["EPROXYREFUSED", (socket) => socket.write("HTTP/1.1 503 Later\r\n\r\n"), 3],
    ["ECONNRESET", (socket) => socket.end("HTTP/1.1 200"), 3],
    ["ECONNRESET", (socket) => socket.resetAndDestroy(), 3],
    ["EPROTO", (socket) => socket.write("SSH-2.0"), 1],
    ["EHEADERSIZE", (socket) => socket.write("HTTP/1.1 100 Continue\r\n\r\n".repeat(3000)), 1]
  ])("a failed CONNECT costs one dial per attempt: %#", ([code, answer, attempts]) =>
    Effect.gen(function* () {
      const server = yield* rawServer(answer)
      const http = yield* liveClient({ proxy: withLogin(server.url), retry: Schedule.recurs(2) })
      const error = yield* Effect.flip(http.post("https://a.test", { body: "x" }))
      expect(error).toMatchObject({ attempts, sent: false, reason: { _tag: "Proxy", code } })
      expect(server.accepted()).toBe(attempts)
      expect(inspect(error, { depth: 9 }) + error.message).not.toMatch(/s3cret|Basic/)
      yield* until(() => server.open.size === 0)
    })
  )

  it.scopedLive.each(["http", "socks5h"])("a silent %s proxy is hung up on when the call ends", (scheme) =>
    Effect.gen(function* () {
      let isAsked = false
      const server = yield* rawServer(() => (isAsked = true))
      const http = yield* liveClient({ proxy: server.url.replace("http", scheme) })
      const call = yield* Effect.fork(http.get("https://a.test"))
      yield* until(() => isAsked)
      yield* Fiber.interrupt(call)
      yield* until(() => server.open.size === 0)
      expect(server.accepted()).toBe(1)
    })
  )

  it.scopedLive.each([{ http2: "prior-knowledge" }, { headers: { upgrade: "websocket" } }] as const)(
    "%j needs a tunnel for http: too",
    (options) =>
      Effect.gen(function* () {
        const { url } = yield* rawServer((socket) => socket.end("HTTP/1.1 403 No\r\n\r\n"))
        const http = yield* liveClient({ proxy: url, ...options })
        expect((yield* Effect.flip(http.get("http://a.test"))).message).toContain("refused CONNECT to a.test:80")
      })
  )

  it.scopedLive("socks5h leaves the name to the proxy", () =>
    Effect.gen(function* () {
      const socks = yield* socksServer()
      const http = yield* liveClient({ proxy: `socks5h://${socks.authority}` })
      expect(yield* (yield* http.get("http://a.test:258")).text).toBe("hi")
      expect(socks.requests).toEqual([[3, 6, ...Buffer.from("a.test"), 1, 2]])
    })
  )

  it.scopedLive("socks5 asks for another address on each attempt", () =>
    Effect.gen(function* () {
      const socks = yield* socksServer(5)
      const dns = { overrides: { "a.test": ["::1", "127.0.0.1"] } }
      const http = yield* liveClient({ dns, proxy: `socks5://${socks.authority}`, retry: Schedule.once })
      expect((yield* Effect.flip(http.get("http://a.test"))).message).toContain("connection refused")
      expect(socks.requests.map(([kind]) => kind)).toEqual([1, 4])
    })
  )
})
