// Runs the example that opens each guide, and checks what the guide says of it.
import { createHmac } from "node:crypto"
import { mkdtemp, rm } from "node:fs/promises"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { describe, expect, it } from "@effect/vitest"
import { ConfigProvider, Effect } from "effect"
import { Chaos, MockTransport, Reply, TestServer } from "effect-courier/testing"
import { importBlock } from "../support/docs.js"
import { onEffect4 } from "../support/edition.js"
import { elapse, sentAt } from "../support/mock.js"

const guide = (name: string, edit?: (code: string) => string) =>
  importBlock(`docs/2-guides/${name}.md`, undefined, edit)

/** The example with some of its text replaced, and what it has printed. */
const example = (name: string, changes: Record<string, string> = {}) =>
  Effect.promise(() =>
    guide(name, (code) => {
      for (const [old, now] of Object.entries(changes)) {
        expect(code).toContain(old)
        code = code.replace(old, now)
      }
      const log = "(...words) => Effect.sync(() => void printed.push(words.join(' ')))"
      return `export const printed = []\nconst log = ${log}\n${code.replace("Console.log", "log")}`
    })
  )

const SETTINGS = ConfigProvider.fromJson({
  PAYMENTS_KEY: "key",
  LLM_KEY: "key",
  SHOP_TOKEN: "key",
  ORDERS_TOKEN: "key",
  ORDERS_ORIGIN: "https://orders.test",
  ORDERS_PER_SECOND: "1"
})
const against = (routes) => (test) =>
  test.pipe(Effect.provide(MockTransport.layer(routes)), Effect.withConfigProvider(SETTINGS))
const sentHeader = (name: string) =>
  Effect.map(MockTransport.requests, (all) => all.map(({ headers }) => headers[name]))

describe("payments", () => {
  it.effect("repeats a charge that hung or was reset, under one key", () =>
    Effect.gen(function* () {
      const { main } = yield* example("payments")
      expect(yield* elapse(main)).toEqual({ id: "ch_1" })
      expect(yield* sentHeader("idempotency-key")).toEqual(Array(3).fill("payment-p1"))
    }).pipe(against({ "POST /charges": [Reply.never, Reply.fail(), Reply.json({ id: "ch_1" })] }))
  )

  it.effect("says that a charge whose responses were lost was sent", () =>
    Effect.gen(function* () {
      const { main } = yield* example("payments")
      const error = yield* elapse(Effect.flip(Effect.provide(main, Chaos.layer({ resets: 1 }))))
      expect(error).toMatchObject({ sent: true, attempts: 3 })
      expect(yield* sentHeader("idempotency-key")).toEqual(Array(3).fill("payment-p1"))
    }).pipe(against({ "POST /charges": Reply.json({ id: "ch_1" }) }))
  )
})

describe("llm", () => {
  const chunk = (content: string) => `data: ${JSON.stringify({ choices: [{ delta: { content } }] })}\n\n`
  const events = (...all: Array<string>) => Reply.stream(all, { headers: { "content-type": "text/event-stream" } })

  it.effect("retries until the first event", () =>
    Effect.gen(function* () {
      const { main, printed } = yield* example("llm")
      yield* elapse(main, "5 minutes")
      expect(printed).toEqual(["Hi", "there"])
    }).pipe(
      against({
        "POST /v1/chat/completions": [
          Reply.status(529),
          Reply.never,
          events(chunk("Hi"), chunk("there"), "data: [DONE]\n\n")
        ]
      })
    )
  )

  it.effect("fails a reply that stops early, and repeats nothing", () =>
    Effect.gen(function* () {
      const { main, printed } = yield* example("llm")
      expect((yield* elapse(Effect.flip(main))).reason._tag).toBe("Network")
      expect([printed, yield* sentAt]).toEqual([["Hi"], [0]])
    }).pipe(against({ "POST /v1/chat/completions": events(chunk("Hi")) }))
  )
})

describe("batch jobs", () => {
  const page =
    (ids: Array<number>, after: string | null) =>
    ({ headers }) =>
      headers["if-none-match"] === '"1"'
        ? Reply.status(304)
        : Reply.json(
            { orders: ids.map((id) => ({ id, customerId: 7 })), after },
            { headers: { etag: '"1"', "cache-control": "max-age=600" } }
          )

  it.scoped("saves every order, and in the next run only revalidates the pages", () =>
    Effect.gen(function* () {
      const folder = yield* Effect.acquireRelease(
        Effect.promise(() => mkdtemp(join(tmpdir(), "guide-"))),
        (path) => Effect.promise(() => rm(path, { recursive: true }))
      )
      const { main, printed } = yield* example("batch-jobs", { '".cache/shop"': JSON.stringify(folder) })
      yield* main
      expect(printed.splice(0).sort()).toEqual(["1 Ada", "2 Ada", "3 Ada"])
      yield* MockTransport.clear
      yield* main
      expect(printed.sort()).toEqual(["1 Ada", "2 Ada", "3 Ada"])
      expect(yield* sentHeader("if-none-match")).toEqual(['"1"', '"1"'])
    }).pipe(
      against({
        "GET /orders?limit=100": page([1, 2], "b"),
        "GET /orders?limit=100&cursor=b": page([3], null),
        "GET /customers/7": Reply.json({ name: "Ada" })
      })
    )
  )

  it.effect("outlasts an outage and a long Retry-After", () =>
    Effect.gen(function* () {
      const { main, printed } = yield* example("batch-jobs", { 'FileCache.layer({ directory: ".cache/shop" })': "" })
      yield* elapse(main, "10 minutes")
      expect(printed).toEqual(["1 Ada"])
    }).pipe(
      against({
        "GET /orders": [Reply.status(429, { headers: { "retry-after": "120" } }), page([1], null)],
        "GET /customers/7": ({ at }) => (at < 135_000 ? Reply.status(503) : Reply.json({ name: "Ada" }))
      })
    )
  )
})

it.effect("tenants: each gets its own response, though the server calls it public", () =>
  Effect.gen(function* () {
    const { main } = yield* example("tenants")
    expect(yield* main).toEqual([{ cents: 1 }, { cents: 2 }])
  }).pipe(
    against({
      "GET /balance": ({ headers }) =>
        Reply.json(
          { cents: { "Bearer acme-token": 1, "Bearer globex-token": 2 }[headers.authorization] },
          { headers: { "cache-control": "public, max-age=60" } }
        )
    })
  )
)

describe("webhooks", () => {
  const receiver = against({ "POST /hooks": Reply.text("x".repeat(10_000)) })

  it.effect("signs the timestamp and the body, and ignores a large response", () =>
    Effect.gen(function* () {
      const { main } = yield* example("webhooks")
      expect((yield* main).truncated).toBe(true)
      const [{ headers, text }] = yield* MockTransport.requests
      const signature = createHmac("sha256", "shared-secret").update(`${headers["x-timestamp"]}.${text}`).digest("hex")
      expect(headers).toMatchObject({ "x-signature": signature, "webhook-id": "evt_1" })
    }).pipe(receiver)
  )

  it.effect("blocks loopback", () =>
    Effect.gen(function* () {
      const { main } = yield* example("webhooks", { "customer.example.com": "localhost" })
      expect((yield* Effect.flip(main)).reason._tag).toBe("Blocked")
    }).pipe(receiver)
  )
})

// Its tests join this run.
describe("testing", async () => {
  const vitest = onEffect4("It has a stand-in for @effect/vitest") ? "../test/v4/vitest.js" : "@effect/vitest"
  await guide("testing", (code) => code.replace("@effect/vitest", vitest))
})

it.effect("production: reads its settings, and holds both calls to one deadline", () =>
  Effect.gen(function* () {
    const { main } = yield* example("production")
    expect(yield* elapse(Effect.flip(main))).toMatchObject({ _tag: "TimeoutError", phase: "total" })
    expect(yield* MockTransport.requests).toMatchObject([
      { at: 0, headers: { authorization: "Bearer key" } },
      { at: 1500, aborted: true }
    ])
  }).pipe(
    against({
      "GET https://orders.test/orders/{id}": Reply.json({ id: 1, status: "paid" }, { delay: 1500 }),
      "GET https://orders.test/orders/2": Reply.json({ id: 2, status: "paid" }, { delay: 1900 })
    })
  )
)

it.scopedLive("serverless: serves two requests from one client", () =>
  Effect.gen(function* () {
    const user = { id: 1, login: "ada" }
    const server = yield* TestServer.make({ fallback: Reply.json(user) })
    const { default: worker, runtime } = yield* example("serverless-and-edge", {
      "https://api.example.com": server.url,
      '"5 seconds"': '"30 seconds"',
      "const runtime": "export const runtime"
    })
    yield* Effect.addFinalizer(() => Effect.promise(() => runtime.dispose()))
    const serve = Effect.promise(async () => (await worker.fetch()).json())
    expect(yield* Effect.all([serve, serve])).toEqual([user, user])
  })
)

it.effect("bridges: an SDK sends through the client", () =>
  Effect.gen(function* () {
    const { main } = yield* example("bridges", {
      "new OpenAI({": 'new OpenAI({ apiKey: "key", baseURL: "https://ai.test",'
    })
    expect((yield* main).data).toEqual([{ id: "large" }])
  }).pipe(against({ "GET https://ai.test/models": Reply.json({ data: [{ id: "large" }] }) }))
)
