import { expect, it } from "@effect/vitest"
import { Effect, Layer, Schema } from "effect"
import { Courier, Http, SrvBackends } from "effect-courier"
import { dnsmasq } from "./support/dnsmasq.js"
import { describeIf, locate, type Program, start } from "./support/program.js"

const SERVER = `
  const [, name, port] = process.argv
  require("node:http")
    .createServer((request, response) => setTimeout(() => response.end(JSON.stringify({ name, host: request.headers.host })), 5))
    .listen(port, "127.0.0.1")`

const running = (program: Program, port?: number) =>
  Effect.acquireRelease(
    Effect.promise(() => start(program, port)),
    (server) => Effect.promise(server.stop)
  )

const backend = (name: string) =>
  running({ command: "node", install: "", prepare: ({ port }) => ({ args: ["-e", SERVER, name, String(port)] }) })

const records = (targets: Record<string, { port: number; priority?: number; weight?: number }>) =>
  dnsmasq(
    Object.entries(targets).flatMap(([name, { port, priority = 10, weight = 1 }]) => [
      `--host-record=${name}.svc.test,127.0.0.1`,
      `--srv-host=_http._tcp.svc.test,${name}.svc.test,${port},${priority},${weight}`
    ])
  )

const discovering = (dns: { port: number }, options: Partial<Parameters<typeof SrvBackends.layer>[0]> = {}) =>
  Effect.provide(
    Courier.layer({ baseUrl: "http://svc.test" }).pipe(
      Layer.provide(SrvBackends.layer({ origin: "http://svc.test", servers: [`127.0.0.1:${dns.port}`], ...options }))
    )
  )

const ask = Http.get("/", { schema: Schema.Struct({ name: Schema.String, host: Schema.Literal("svc.test") }) })
const who = Effect.map(ask, ({ name }) => name)
const until = (name: string) => Effect.repeat(Effect.delay(who, 20), { until: (seen) => seen === name })

describeIf(
  locate("dnsmasq") !== undefined,
  "Install it: apt-get install dnsmasq-base",
  "SRV records from dnsmasq",
  () => {
    it.scopedLive("no call is lost when a backend is killed mid-run", () =>
      Effect.gen(function* () {
        const [a, b, c] = yield* Effect.all([backend("a"), backend("b"), backend("c")], { concurrency: 3 })
        const dns = yield* running(records({ a, b, c }))
        const call = (index: number) => {
          if (index === 300) process.kill(b.pid, "SIGKILL")
          return who
        }
        const indices = Array.from({ length: 900 }, (_, index) => index)
        const names = yield* Effect.forEach(indices, call, { concurrency: 10 }).pipe(discovering(dns))
        expect(new Set(names.slice(0, 300))).toEqual(new Set(["a", "b", "c"]))
        expect(new Set(names.slice(400))).toEqual(new Set(["a", "c"]))
      })
    )

    it.scopedLive("priorities and weights are obeyed", () =>
      Effect.gen(function* () {
        const [a, b, c] = yield* Effect.all([backend("a"), backend("b"), backend("c")], { concurrency: 3 })
        const dns = yield* running(records({ a: { ...a, weight: 3 }, b, c: { ...c, priority: 20 } }))
        yield* Effect.gen(function* () {
          expect((yield* Effect.replicateEffect(who, 8)).sort().join("")).toBe("aaaaaabb")
          yield* Effect.promise(() => Promise.all([a.stop(), b.stop()]))
          expect(yield* who).toBe("c")
        }).pipe(discovering(dns, { strategy: "round-robin" }))
      })
    )

    it.scopedLive("the last answer stands while DNS is down, and a new one is picked up", () =>
      Effect.gen(function* () {
        const [a, b] = yield* Effect.all([backend("a"), backend("b")], { concurrency: 2 })
        const dns = yield* running(records({ a }))
        yield* Effect.gen(function* () {
          expect(yield* who).toBe("a")
          yield* Effect.promise(dns.stop)
          expect(yield* Effect.replicateEffect(Effect.delay(who, 40), 10)).toEqual(Array(10).fill("a"))
          yield* running(records({ b }), dns.port)
          expect(yield* until("b")).toBe("b")
        }).pipe(discovering(dns, { refresh: "50 millis" }))
      })
    )

    it.scopedLive("a record that does not exist fails the call by its name", () =>
      Effect.gen(function* () {
        const error = yield* Effect.flip(who).pipe(discovering(yield* running(records({}))))
        expect(error).toMatchObject({ sent: false, reason: { _tag: "Network", code: "ENOBACKEND" } })
        expect(error.message).toContain("_http._tcp.svc.test")
      })
    )
  }
)
