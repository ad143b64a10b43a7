import { describe, expect, it } from "@effect/vitest"
import { Clock, Duration, Effect, Fiber, Layer, Logger, Redacted, TestClock } from "effect"
import { Http } from "effect-courier"
import { Chaos, MockTransport, Reply } from "effect-courier/testing"
import { importBlock } from "../support/docs.js"
import { elapse, mocked, ORIGIN, sentAt } from "../support/mock.js"
import { failuresFirst, layerOf, serve } from "./shapes.js"

const recipe = (anchor: string) => importBlock("docs/recipes.md", anchor)
const { loadUsers } = await recipe("a-batch")
const { Audit } = await recipe("a-call-in-the-background")
const { search } = await recipe("a-quota-per-tenant")
const { charge } = await recipe("a-payment-that-must-not-be-charged-twice")
const { routes } = await recipe("a-health-endpoint")

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1)

describe("a batch", () => {
  const users = {
    "GET /users/{id}": ({ params }) => Reply.json({ id: Number(params.id), login: "a" }, { delay: "5 seconds" }),
    "GET /users/7": Reply.status(404),
    "GET /urgent": Reply.text("ok")
  }

  it.effect("outlasts a call's deadline, ten at a time, and keeps each failure with its id", () =>
    Effect.gen(function* () {
      const [failures, found] = failuresFirst(yield* elapse(loadUsers(upTo(101))))
      expect(failures).toMatchObject([{ id: 7, error: { status: 404 } }])
      expect(found.map(({ id }) => id)).toEqual(upTo(101).filter((id) => id !== 7))
      expect((yield* sentAt).at(-1)).toBe(45_000)
    }).pipe(mocked(users))
  )

  it.effect("lets another call go first", () =>
    Effect.gen(function* () {
      yield* Effect.fork(loadUsers(upTo(5)))
      yield* TestClock.adjust("1 second")
      yield* elapse(Http.get("/urgent"))
      expect((yield* MockTransport.requests)[1].path).toBe("/urgent")
    }).pipe(mocked(users, { concurrency: 1 }))
  )
})

describe("a call in the background", () => {
  const record = Effect.flatMap(Audit, (audit) => audit.record("login"))

  it.effect("returns at once, outlives its caller's deadline, and is awaited at shutdown", () =>
    Effect.gen(function* () {
      const app = Effect.zipRight(Http.withDeadline(record, "1 second"), Clock.currentTimeMillis)
      const times = yield* elapse(Effect.zip(Effect.provide(app, layerOf(Audit)), Clock.currentTimeMillis))
      expect(times).toEqual([0, 3000])
      expect(yield* MockTransport.requests).toMatchObject([{ text: '{"action":"login"}', aborted: false }])
    }).pipe(mocked({ "POST /audit": Reply.status(204, { delay: "3 seconds" }) }))
  )

  it.effect("logs a failure", () =>
    Effect.gen(function* () {
      const lines: Array<string> = []
      const logger = Logger.make(({ message }) => void lines.push(String(message)))
      yield* elapse(Effect.provide(record, Layer.provide(layerOf(Audit), Logger.replace(Logger.defaultLogger, logger))))
      expect(lines).toEqual([expect.stringContaining("the total limit of 5 s ran out")])
    }).pipe(mocked({ "POST /audit": Reply.never }))
  )
})

describe("a quota per tenant", () => {
  const tenant = (id: string) => ({ id, token: Redacted.make(`token-${id}`), perMinute: 2 })
  const api = (replies) => mocked({ "GET /search": replies }, { baseUrl: "https://api.example.com" })
  const seen = Effect.map(MockTransport.requests, (all) => all.map(({ headers, at }) => [headers.authorization, at]))

  it.effect("refuses the tenant who is out of quota, and no other, until the wait fits", () =>
    Effect.gen(function* () {
      yield* Effect.replicateEffect(search(tenant("a"), "tea"), 2)
      const { reason } = yield* Effect.flip(search(tenant("a"), "tea"))
      expect([reason._tag, Duration.toSeconds(reason.retryIn)]).toEqual(["RateLimited", 60])
      yield* search(tenant("b"), "tea")
      yield* TestClock.adjust("57 seconds")
      yield* elapse(search(tenant("a"), "tea"))
      expect(yield* seen).toEqual([
        ["Bearer token-a", 0],
        ["Bearer token-a", 0],
        ["Bearer token-b", 0],
        ["Bearer token-a", 60_000]
      ])
    }).pipe(api(Reply.text("ok")))
  )

  it.effect("pauses only the tenant who got a 429", () =>
    Effect.gen(function* () {
      expect((yield* Effect.flip(search(tenant("a"), "tea"))).status).toBe(429)
      expect((yield* Effect.flip(search(tenant("a"), "tea"))).reason._tag).toBe("RateLimited")
      expect((yield* search(tenant("b"), "tea")).status).toBe(200)
    }).pipe(api([Reply.status(429, { headers: { "retry-after": "60" } }), Reply.text("ok")]))
  )
})

describe("a payment", () => {
  const payment = { id: "p1", cents: 990 }

  /** Charges once for each key, and every time without one. Until a charge is done, its key gets a 409. */
  const provider = (takesMs = 0) => {
    const charges: Array<{ key: string | undefined; doneAt: number }> = []
    const answer = ({ headers, at }) => {
      const key = headers["idempotency-key"]
      const earlier = key === undefined ? undefined : charges.find((each) => each.key === key)
      if (earlier) return at < earlier.doneAt ? Reply.status(409) : Reply.json({ id: `ch-${key}` })
      charges.push({ key, doneAt: at + takesMs })
      return Reply.json({ id: `ch-${key}` }, { delay: takesMs })
    }
    return { charges, api: mocked({ "POST /charges": answer }) }
  }

  it.effect("is charged once when its answers are lost, over attempts and over runs", () => {
    const { charges, api } = provider()
    return Effect.gen(function* () {
      const unanswered = yield* elapse(Effect.provide(charge(payment), Chaos.layer({ resets: 1 })))
      expect(unanswered).toMatchObject({ state: "unknown", error: { attempts: 3, idempotencyKey: "payment-p1" } })
      expect(yield* charge(payment)).toEqual({ state: "paid", id: "ch-payment-p1" })
      expect(yield* sentAt).toHaveLength(4)
      expect(charges).toHaveLength(1)
    }).pipe(api)
  })

  it.effect("is charged once when it outlasts an attempt", () => {
    const { charges, api } = provider(11_000)
    return Effect.gen(function* () {
      expect((yield* elapse(charge(payment))).state).toBe("paid")
      expect(yield* sentAt).toHaveLength(3)
      expect(charges).toHaveLength(1)
    }).pipe(api)
  })

  it.effect("is charged once after an interruption and a second click", () => {
    const { charges, api } = provider(1000)
    return Effect.gen(function* () {
      const first = yield* Effect.fork(charge(payment))
      yield* TestClock.adjust(100)
      yield* Fiber.interrupt(first)
      const clicks = yield* elapse(Effect.replicateEffect(charge(payment), 2, { concurrency: 2 }))
      expect(clicks.map(({ state }) => state)).toEqual(["paid", "paid"])
      expect(charges).toHaveLength(1)
    }).pipe(api)
  })

  it.effect("is unsent when no connection opens", () => {
    const { charges, api } = provider()
    return Effect.gen(function* () {
      expect((yield* elapse(Effect.provide(charge(payment), Chaos.layer({ refusals: 1 })))).state).toBe("unsent")
      expect(charges).toEqual([])
    }).pipe(api)
  })

  it.effect.each([
    ["declined", Reply.json({ code: "no_funds" }, { status: 402 })],
    ["unknown", Reply.text("a 200 that is not a charge")],
    ["unknown", [Reply.fail(), Reply.fail({ code: "ECONNREFUSED" })]]
  ])("is %s by what came back", ([state, replies]) =>
    Effect.gen(function* () {
      expect((yield* elapse(charge(payment))).state).toBe(state)
    }).pipe(mocked({ "POST /charges": replies }))
  )
})

describe("a health endpoint", () => {
  const health = Effect.gen(function* () {
    const response = yield* serve(routes, new Request("http://localhost/health"))
    return [response.status, yield* Effect.promise(() => response.json())]
  })

  it.effect("names an upstream that fails until a call finds it well, and sends nothing", () =>
    Effect.gen(function* () {
      expect(yield* health).toEqual([200, { status: "ok", failing: [], calls: 0, queued: 0 }])
      yield* Effect.replicateEffect(Effect.flip(Http.get("/down", { retry: false })), 10)
      yield* TestClock.adjust("1 hour")
      expect(yield* health).toEqual([200, { status: "degraded", failing: [ORIGIN], calls: 0, queued: 0 }])
      expect(yield* sentAt).toHaveLength(10)
      yield* Http.get("/up")
      expect((yield* health)[1].status).toBe("ok")
    }).pipe(mocked({ "GET /down": Reply.status(503), "GET /up": Reply.text("ok") }))
  )

  it.effect("counts the calls that wait", () =>
    Effect.gen(function* () {
      yield* Effect.replicateEffect(Effect.fork(Http.get("/slow")), 3)
      yield* TestClock.adjust(1)
      expect((yield* health)[1]).toMatchObject({ calls: 3, queued: 2 })
      yield* TestClock.adjust("1 minute")
    }).pipe(mocked({ "GET /slow": Reply.text("ok", { delay: 10 }) }, { concurrency: 1 }))
  )
})
