import { afterEach, expect, it, vi } from "@effect/vitest"
import { Effect } from "effect"
import { dnsServer, fakeDialer, refusalOf, socksServer } from "../../../support/dialling.js"
import { httpServer, liveClient } from "../../../support/servers.js"

const BLOCKED = { transient: false, reason: { _tag: "Blocked" } }
const dns = { overrides: { "a.test": ["127.0.0.2", "127.0.0.1"], "x.a.test": "127.0.0.1", "b.test": "127.0.0.2" } }
const onlyFirst = (address: string) => address === "127.0.0.1"

/** A client whose every dial ends at one server, which redirects to `?to`. */
const guarded = (options: Parameters<typeof liveClient>[0]) =>
  Effect.gen(function* () {
    const server = yield* httpServer((request, response) => {
      const location = new URL(request.url!, "http://a.test").searchParams.get("to")
      response.writeHead(location ? 302 : 200, location ? { location } : {}).end()
    })
    const { hosts, pool } = fakeDialer(server.port)
    return { hosts, http: yield* liveClient({ dns, pool, ...options }) }
  })

afterEach(() => void vi.unstubAllEnvs())

it.scopedLive("loopback is blocked in every spelling, with no dial, retry or open breaker", () =>
  Effect.gen(function* () {
    const { hosts, http } = yield* guarded({ allow: "public", retry: { attempts: 3 } })
    const spellings = "127.1 0x7f.1 2130706433 0177.0.0.1 127.0.0.1. [::1] [::ffff:127.0.0.1] localhost a.test A.test."
    for (const host of [...spellings.split(" "), ...Array(25).fill("a.test")]) {
      expect(yield* Effect.flip(http.get(`http://${host}`))).toMatchObject({ ...BLOCKED, sent: false, attempts: 1 })
    }
    expect(hosts).toEqual([])
  })
)

it.scopedLive("the dialer gets only checked addresses, on a redirect too", () =>
  Effect.gen(function* () {
    const { hosts, http } = yield* guarded({ allow: onlyFirst })
    expect(yield* Effect.flip(http.get("http://a.test", { query: { to: "http://b.test" } }))).toMatchObject(BLOCKED)
    expect(hosts).toEqual(["127.0.0.1"])
  })
)

it.scopedLive("a name that moves is judged by where it now leads", () =>
  Effect.gen(function* () {
    const server = yield* dnsServer
    const { hosts, http } = yield* guarded({ allow: onlyFirst, dns: { servers: server.servers, ttl: 0 } })
    yield* http.get("http://a.test")
    server.address = "127.0.0.2"
    expect(yield* Effect.flip(http.get("http://a.test:81"))).toMatchObject(BLOCKED)
    expect([hosts, server.asked]).toEqual([["127.0.0.1"], 2])
  })
)

it.scopedLive("a pooled connection is used only while the predicate agrees", () =>
  Effect.gen(function* () {
    let isAllowed = true
    const { hosts, http } = yield* guarded({ allow: () => isAllowed })
    const call = http.get("http://b.test")
    yield* Effect.all([call, call])
    isAllowed = false
    expect(yield* Effect.flip(call)).toMatchObject(BLOCKED)
    expect(hosts).toEqual(["127.0.0.2"])
  })
)

it.scopedLive.each([async () => true, () => JSON.parse("{")])("a faulty predicate blocks: %#", (allow) =>
  Effect.gen(function* () {
    const { http } = yield* guarded({ allow })
    expect(yield* Effect.flip(http.get("http://a.test"))).toMatchObject(BLOCKED)
  })
)

it.scopedLive.each([
  [{ hosts: ["*.a.test", "b.test:81"] }, ["x.a.test", "b.test:81"]],
  [{ hosts: ["*"], denyHosts: ["b.test", "a.test"] }, ["x.a.test"]],
  [{ denyHosts: ["127.0.0.2/31"] }, ["a.test", "x.a.test"]]
] as const)("host patterns %j", ([patterns, expected]) =>
  Effect.gen(function* () {
    const { http } = yield* guarded({ allow: { addresses: "any", ...patterns } })
    const passes = (host: string) => Effect.isSuccess(http.get(`http://${host}`))
    expect(yield* Effect.filter(["a.test", "x.a.test", "b.test", "b.test.", "b.test:81"], passes)).toEqual(expected)
  })
)

it.scopedLive("a listed host must still have a public address", () =>
  Effect.gen(function* () {
    const { http } = yield* guarded({ allow: { hosts: ["b.test"] } })
    const { message } = yield* Effect.flip(http.get("http://b.test"))
    expect(message).toContain("b.test resolves to 127.0.0.2, which is not a public address")
  })
)

it.scopedLive("a socks5 proxy is given the checked address", () =>
  Effect.gen(function* () {
    const socks = yield* socksServer()
    const http = yield* liveClient({ dns, allow: onlyFirst, proxy: `socks5://${socks.authority}` })
    yield* http.get("http://a.test")
    expect(yield* Effect.flip(http.get("http://b.test"))).toMatchObject(BLOCKED)
    expect([socks.requests, socks.accepted()]).toEqual([[[1, 127, 0, 0, 1, 0, 80]], 1])
  })
)

it.scopedLive.each([undefined, () => "socks5h://proxy.test"])("a proxy that turns up later blocks: %#", (proxy) =>
  Effect.gen(function* () {
    vi.stubEnv("http_proxy", "http://proxy.test").stubEnv("no_proxy", "other.test")
    const { hosts, http } = yield* guarded({ allow: () => true, proxy })
    const error = yield* Effect.flip(http.get("http://a.test"))
    expect(error).toMatchObject(BLOCKED)
    expect([error.message, hosts]).toEqual([expect.stringContaining("resolves names itself"), []])
  })
)

it.scopedLive.each([
  [{ allow: "public", proxy: "http://proxy.test" }, "resolves names itself"],
  [{ allow: "public", socketPath: "x.sock" }, '"allow" cannot work with "socketPath"'],
  [{ allow: "private" }, '"allow" must be'],
  [{ allow: { hosts: ["https://a.test"] } }, '"allow.hosts[0]" must look like']
] as const)("%j is refused", ([options, words]) =>
  Effect.map(refusalOf(options), (message) => expect(message).toContain(words))
)
