import { createSocket } from "node:dgram"
import { connect, createServer } from "node:net"
import { expect, it } from "@effect/vitest"
import { Context, Effect, Fiber, Layer, Stream, TestClock } from "effect"
import { Courier, Http } from "effect-courier"
import { Http3Transport } from "effect-courier/http3"
import { afterEach, vi } from "vitest"
import { httpServer, until } from "../support/servers.js"
import { transportContract } from "../support/transportContract.js"
import { caddy } from "./support/caddy.js"
import { authority } from "./support/certificates.js"
import { describeWith, freePort, start } from "./support/program.js"

// /to/PORT/… leads to a test's own server, whose failures reach the client as a reset instead of a 502.
const SITE = `@to path_regexp to ^/to/(\\d+)
route @to {
  uri path_regexp ^/to/\\d+ ""
  reverse_proxy 127.0.0.1:{re.to.1} {
    flush_interval -1
  }
}
handle_errors {
  abort
}
respond "{http.request.proto}{http.request.body}"`

const PATIENT = { probeTimeout: "1500 millis" } as const

const clientAt = (port: number, options: Http3Transport.Options = PATIENT) =>
  Courier.layer({ baseUrl: `https://127.0.0.1:${port}`, shutdownGrace: 0 }).pipe(
    Layer.provide(Http3Transport.layer(options)),
    Layer.build,
    Effect.map(Context.get(Http))
  )

/** A firewall before `target`. It passes all TCP, and the UDP packets that `passes` likes. */
const firewall = (target: number) =>
  Effect.gen(function* () {
    const wall = { port: yield* Effect.promise(freePort), packets: 0, passes: (packet: Buffer) => packet.length > 0 }
    const tcp = createServer((near) => {
      const far = connect(target, "127.0.0.1").on("error", () => near.destroy())
      near
        .on("error", () => far.destroy())
        .pipe(far)
        .pipe(near)
    }).listen(wall.port, "127.0.0.1")
    const udp = createSocket("udp4")
    const flows = new Map<number, typeof udp>()
    udp.on("message", (packet, { port }) => {
      wall.packets++
      if (!wall.passes(packet)) return
      const flow = flows.get(port) ?? createSocket("udp4").on("message", (reply) => udp.send(reply, port, "127.0.0.1"))
      flows.set(port, flow)
      flow.send(packet, target, "127.0.0.1")
    })
    yield* Effect.promise(() => new Promise<void>((resolve) => udp.bind(wall.port, "127.0.0.1", resolve)))
    yield* Effect.addFinalizer(() => Effect.sync(() => [tcp, udp, ...flows.values()].forEach((each) => each.close())))
    return wall
  })

const isProbe = (packet: Buffer) => packet.readUInt32BE(1) === 0x1a2a3a4a

describeWith(caddy(SITE), "HTTP/3 against caddy", (server) => {
  afterEach(() => void vi.unstubAllEnvs())

  transportContract("HTTP/3", {
    httpVersion: "3",
    transport: Http3Transport.layer(PATIENT),
    front: (port) => `https://127.0.0.1:${server().port}/to/${port}`,
    lacks: ["trailers", "promptCancel"]
  })

  it.scopedLive("is what the server sees, for many calls at once", () =>
    Effect.gen(function* () {
      const http = yield* clientAt(server().port)
      const seen = Effect.flatMap(http.post("/", { json: {} }), ({ text }) => text)
      expect(new Set(yield* Effect.replicateEffect(seen, 20, { concurrency: 20 }))).toEqual(new Set(["HTTP/3.0{}"]))
    })
  )

  it.scopedLive("leaves to TCP what impit would not send as it is", () =>
    Effect.gen(function* () {
      const http = yield* clientAt(server().port)
      const calls = [
        http.request("PROPFIND", "/"),
        http.get("/", { body: "a" }),
        http.get("/", { decompress: false }),
        http.get("/", { headers: { "x-empty": "" } }),
        http.get("/", { headers: { "x-latin": "é" } }),
        http.post("/", { body: Stream.make(Buffer.from("a")) })
      ]
      for (const call of calls) expect(yield* (yield* call).text).toMatch(/^HTTP\/[12]/)
    })
  )

  it.scoped("sends a POST once over TCP when UDP is dropped, and tries UDP again only later", () =>
    Effect.gen(function* () {
      let posts = 0
      const origin = yield* httpServer((_, response) => response.end(String(++posts)))
      const wall = yield* firewall(server().port)
      wall.passes = () => false
      const post = (yield* clientAt(wall.port)).post(`/to/${origin.port}/`, { json: {} })
      expect(yield* post).toMatchObject({ attempts: 1, httpVersion: expect.not.stringMatching("3") })
      wall.passes = () => true
      yield* TestClock.adjust("299 seconds")
      expect((yield* post).httpVersion).not.toBe("3")
      expect(wall.packets).toBe(3)
      yield* TestClock.adjust("2 seconds")
      expect([(yield* post).httpVersion, posts]).toEqual(["3", 3])
    })
  )

  it.scoped("does not resend a POST when UDP is cut after it arrived, and then moves to TCP", () =>
    Effect.gen(function* () {
      let posts = 0
      const wall = yield* firewall(server().port)
      const origin = yield* httpServer(() => (posts++, (wall.passes = () => false)))
      const http = yield* clientAt(wall.port)
      expect((yield* http.get("/")).httpVersion).toBe("3")
      const call = yield* Effect.fork(Effect.flip(http.post(`/to/${origin.port}/`, { timeout: { attempt: 2000 } })))
      yield* until(() => posts > 0)
      yield* TestClock.adjust("5 seconds")
      expect(yield* Fiber.join(call)).toMatchObject({ phase: "attempt", sent: true, attempts: 1 })
      expect((yield* http.get("/")).httpVersion).not.toBe("3")
      expect(posts).toBe(1)
    })
  )

  it.scopedLive("retries over TCP when the probe gets through and the handshake does not", () =>
    Effect.gen(function* () {
      const wall = yield* firewall(server().port)
      wall.passes = isProbe
      const response = yield* (yield* clientAt(wall.port)).get("/", { timeout: { attempt: "3 seconds" } })
      expect(response).toMatchObject({ attempts: 2, httpVersion: expect.not.stringMatching("3") })
    })
  )

  it.scopedLive("reports a certificate that nothing trusts as Tls, with nothing sent", () =>
    Effect.gen(function* () {
      const stranger = yield* Effect.acquireRelease(
        Effect.promise(() => start(caddy(SITE, authority))),
        ({ stop }) => Effect.promise(stop)
      )
      const error = yield* Effect.flip((yield* clientAt(stranger.port)).post("/", { json: {} }))
      expect(error).toMatchObject({ reason: { _tag: "Tls" }, sent: false, attempts: 1 })
    })
  )

  it.scopedLive("does not go around a proxy", () =>
    Effect.gen(function* () {
      const wall = yield* firewall(server().port)
      vi.stubEnv("HTTPS_PROXY", `http://127.0.0.1:${yield* Effect.promise(freePort)}`)
      for (const name of ["NO_PROXY", "no_proxy"]) vi.stubEnv(name, "")
      const error = yield* Effect.flip((yield* clientAt(wall.port)).get("/", { retry: false }))
      expect([error.sent, wall.packets]).toEqual([false, 0])
      vi.stubEnv("NO_PROXY", "127.0.0.1")
      expect((yield* (yield* clientAt(wall.port)).get("/")).httpVersion).toBe("3")
    })
  )

  it.scopedLive("refuses by name an option that QUIC could not honour", () =>
    Effect.gen(function* () {
      const defect = yield* Effect.catchAllDefect(clientAt(server().port, { tls: {} } as never), Effect.succeed)
      expect(defect).toMatchObject({ message: 'unknown option "Http3Transport.tls"' })
    })
  )
})
