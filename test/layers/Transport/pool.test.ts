import { describe, expect, it } from "@effect/vitest"
import { Cause, Effect } from "effect"
import type { TransportService } from "effect-courier"
import type { Socket } from "node:net"
import { httpServer, liveClient, until } from "../../support/servers.js"

/** Servers that answer after a moment, and note their sockets and the most requests that were open at once. */
const watched = () => {
  const seen = { sockets: new Set<Socket>(), order: [] as Array<string>, open: 0, peak: 0 }
  const server = httpServer((request, response) => {
    seen.sockets.add(request.socket)
    seen.order.push(request.url!)
    seen.peak = Math.max(seen.peak, ++seen.open)
    if (request.url !== "/hang") setTimeout(() => (seen.open--, response.end(request.headers.host)), 5)
  })
  return { seen, server }
}

const together = <A, E>(calls: ReadonlyArray<Effect.Effect<A, E>>) => Effect.all(calls, { concurrency: "unbounded" })

describe("pool", () => {
  it.scopedLive("perOrigin bounds the connections, and requests wait their turn", () =>
    Effect.gen(function* () {
      const { seen, server } = watched()
      const [{ url }, http] = [yield* server, yield* liveClient({ pool: { perOrigin: 1 } })]
      const paths = Array.from({ length: 6 }, (_, at) => `/${at}`)
      yield* together(paths.map((path) => http.get(url + path)))
      expect([seen.sockets.size, seen.order]).toEqual([1, paths])
    })
  )

  it.scopedLive("total is shared between origins, and none is starved", () =>
    Effect.gen(function* () {
      const { seen, server } = watched()
      const [a, b, c, http] = [yield* server, yield* server, yield* server, yield* liveClient({ pool: { total: 2 } })]
      yield* together([...Array(12).fill(`${a.url}/a`), `${b.url}/b`, `${c.url}/c`].map((url: string) => http.get(url)))
      expect(seen.peak).toBeLessThanOrEqual(2)
      expect(seen.order.at(-1)).toBe("/a")
      expect(
        (yield* http.state).pools.reduce((count, { active, idle }) => count + active + idle, 0)
      ).toBeLessThanOrEqual(2)
    })
  )

  it.scopedLive("waiting for a connection is under the connect limit, and nothing was sent", () =>
    Effect.gen(function* () {
      const { seen, server } = watched()
      const [{ url }, http] = [yield* server, yield* liveClient({ pool: { perOrigin: 1 } })]
      yield* Effect.forkScoped(http.get(`${url}/hang`))
      yield* until(() => seen.open === 1)
      expect(yield* Effect.flip(http.post(url, { timeout: { connect: 30 } }))).toMatchObject({
        phase: "connect",
        sent: false
      })
    })
  )

  for (const [name, pool, after] of [
    ["idleTimeout", { idleTimeout: 30 }, false],
    ["keepAlive: false", { keepAlive: false }, false],
    ["reset", { idleTimeout: 60_000 }, true]
  ] as const) {
    it.scopedLive(`${name} closes a connection that is not in use`, () =>
      Effect.gen(function* () {
        const { seen, server } = watched()
        const [{ url }, http] = [yield* server, yield* liveClient({ pool })]
        yield* http.get(url)
        if (after) yield* http.reset
        yield* until(() => [...seen.sockets].every(({ destroyed }) => destroyed))
        yield* http.get(url)
        expect(seen.sockets.size).toBe(2)
      })
    )
  }

  it.scopedLive("a Host header overrides the URL's", () =>
    Effect.gen(function* () {
      const response = yield* (yield* liveClient()).get((yield* watched().server).url, {
        headers: { host: "api.test" }
      })
      expect(yield* response.text).toBe("api.test")
    })
  )
})

describe("transports by scheme", () => {
  const echo: TransportService = {
    send: ({ url }) => Effect.succeed({ status: 200, headers: {}, body: new TextEncoder().encode(url.href) })
  }

  it.scopedLive("each scheme goes to its own, and the rest to the default", () =>
    Effect.gen(function* () {
      const [{ url }, http] = [yield* watched().server, yield* liveClient({ transports: { s3: echo } })]
      expect(yield* (yield* http.get("s3://bucket/key")).text).toBe("s3://bucket/key")
      expect((yield* http.get(url)).status).toBe(200)
      expect((yield* Effect.flip(http.get("ftp://127.0.0.1/"))).message).toContain('the scheme "ftp:" is not supported')
    })
  )

  it.scopedLive("one that is not a transport is refused by name", () =>
    Effect.gen(function* () {
      const cause = yield* Effect.flip(Effect.sandbox(liveClient({ transports: { s3: {} as never } })))
      expect(Cause.pretty(cause)).toContain('"transports.s3.send" must be a function')
    })
  )
})
