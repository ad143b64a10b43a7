import { once } from "node:events"
import * as http from "node:http"
import * as http2 from "node:http2"
import { connect } from "node:net"
import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { dnsServer } from "../../support/dialling.js"
import { liveClient, pause, until } from "../../support/servers.js"

describe.each([
  ["HTTP/1.1", http, false],
  ["HTTP/2", http2, "prior-knowledge"]
] as const)("on %s", (_, protocol, mode) => {
  /** Answers with its status, or not at all with 0. */
  const backend = Effect.acquireRelease(
    Effect.promise(async () => {
      const state = { status: 200, hits: 0, sockets: [], port: 0, server: undefined }
      state.server = protocol
        .createServer((request, response) => {
          state.hits++
          if (state.status !== 0) setTimeout(() => response.writeHead(state.status).end(), request.url.slice(1))
        })
        .on("connection", (socket) => state.sockets.push(socket.on("error", () => {})))
      await once(state.server.listen(0, "127.0.0.1"), "listening")
      state.port = state.server.address().port
      return state
    }),
    ({ server, sockets }) => Effect.sync(() => (server.close(), sockets.forEach((socket) => socket.destroy())))
  )

  /** A name whose first address has open connections. Its cached answer would last for 30 s. */
  const connected = Effect.gen(function* () {
    const [dns, old, next] = yield* Effect.all([dnsServer, backend, backend])
    dns.ttl = 200
    const dialer = ({ host }) => connect((host === "127.0.0.1" ? old : next).port, "127.0.0.1")
    const client = yield* liveClient({
      http2: mode,
      breaker: false,
      dns: { servers: dns.servers, family: 4 },
      pool: { dialer, idleTimeout: "1 minute" }
    })
    const call = (options = {}) => Effect.isSuccess(client.get("http://svc.test/0", options))
    yield* Effect.replicateEffect(call(), 3, { concurrency: 3 })
    return { dns, old, next, call }
  })

  for (const status of [503, 0]) {
    it.scopedLive(`${status || "silence"} from an address that DNS no longer gives drops its connections`, () =>
      Effect.gen(function* () {
        const { dns, old, call } = yield* connected
        dns.address = "127.0.0.2"
        old.status = status
        expect(yield* call({ timeout: status ? 10_000 : 200 })).toBe(false)
        yield* until(() => dns.asked === 2)
        yield* pause(50)
        expect(yield* Effect.replicateEffect(call(), 3, { concurrency: 3 })).toEqual([true, true, true])
        yield* until(() => mode !== false || old.sockets.every(({ destroyed }) => destroyed))
      })
    )
  }

  for (const [name, address, status] of [
    ["it works", "127.0.0.2", 200],
    ["DNS still gives its address", "127.0.0.1", 503],
    ["the lookup fails", undefined, 503]
  ] as const) {
    it.scoped(`a connection stays while ${name}`, () =>
      Effect.gen(function* () {
        const { dns, old, next, call } = yield* connected
        const opened = old.sockets.length
        dns.address = address
        old.status = status
        yield* Effect.replicateEffect(Effect.zipRight(call(), pause(5)), 5)
        yield* until(() => status === 200 || dns.asked > 1)
        expect([old.hits, old.sockets.length, next.hits, dns.asked]).toEqual([8, opened, 0, status === 200 ? 1 : 2])
      })
    )
  }

  it.scopedLive("a connection past maxAge finishes its request, and takes no other", () =>
    Effect.gen(function* () {
      const server = yield* backend
      const client = yield* liveClient({ http2: mode, pool: { maxAge: 40, idleTimeout: "1 minute" } })
      yield* client.get(`http://127.0.0.1:${server.port}/80`)
      yield* until(() => server.sockets[0].destroyed)
      yield* client.get(`http://127.0.0.1:${server.port}/0`)
      expect(server.sockets).toHaveLength(2)
    })
  )
})
