import { describe, expect, it } from "@effect/vitest"
import { Duration, Effect, Random, Schedule, Stream, TestClock } from "effect"
import { Backoff, Http, MemoryBreaker } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, sentAt } from "../../support/mock.js"

const ok = Reply.text("ok")
const down = Reply.status(503)
const count = Effect.map(sentAt, (times) => times.length)
const after = (value, status = 503) => Reply.status(status, { headers: { "retry-after": value } })

describe("what is repeated", () => {
  const cases = [
    ...[408, 500, 502, 503, 504, 529].map((status) => [String(status), Reply.status(status), 2, 1]),
    ...[400, 401, 409, 501].map((status) => [String(status), Reply.status(status), 1, 1]),
    ["429", Reply.status(429), 2, 2],
    ["a 503 with Retry-After", after("1"), 2, 1],
    ["a reset", Reply.fail(), 2, 1],
    ["a refused connection", Reply.fail({ code: "ECONNREFUSED" }), 2, 2],
    ["a connection that hangs", Reply.fail({ sent: false, delay: "1 hour" }), 2, 2],
    ["a bad certificate", Reply.fail({ reason: "Tls" }), 1, 1],
    ["a body cut short", Reply.raw("HTTP/1.1 200 OK\nContent-Length: 9\n\nabc"), 2, 1],
    ["a hang", Reply.never, 2, 1]
  ]
  for (const [name, reply, puts, posts] of cases) {
    it.effect(`after ${name}, a PUT is sent ${puts} times and a POST ${posts}`, () =>
      Effect.gen(function* () {
        yield* elapse(Effect.all([Effect.ignore(Http.put("/a")), Effect.ignore(Http.post("/a"))]))
        const methods = (yield* MockTransport.requests).map(({ method }) => method)
        expect(methods).toEqual([...Array(puts).fill("PUT"), ...Array(posts).fill("POST")])
      }).pipe(mocked({ "PUT /a": [reply, ok], "POST /a": [reply, ok] }, { timeout: { attempt: "2 seconds" } }))
    )
  }

  const options = [
    ["a Schedule and when", { retry: { schedule: Schedule.recurs(5), when: () => true } }, 1],
    ["a key header alone", { headers: { "idempotency-key": "k" } }, 1],
    ["an empty key", { idempotencyKey: true, headers: { "idempotency-key": "" } }, 1],
    ["a key", { idempotencyKey: "k" }, 3],
    ["idempotent", { idempotent: true }, 3],
    ["a key and retry: false", { idempotencyKey: true, retry: false }, 1],
    ["a key and a refusing when", { idempotencyKey: true, retry: { when: (error) => error.status !== 503 } }, 1],
    ["a key and a body that cannot be replayed", { idempotencyKey: true, body: Stream.make(new Uint8Array(1)) }, 1]
  ]
  for (const [name, given, attempts] of options) {
    it.effect(`a POST with ${name} is sent ${attempts} times`, () =>
      Effect.gen(function* () {
        expect(yield* elapse(Effect.flip(Http.post("/a", given)))).toMatchObject({ status: 503, attempts, sent: true })
        expect(yield* count).toBe(attempts)
      }).pipe(mocked({ "POST /a": down }))
    )
  }

  it.effect("a POST stops at the first attempt that may have been processed", () =>
    Effect.gen(function* () {
      const error = yield* elapse(Effect.flip(Http.post("/a", { retry: { attempts: 9 } })))
      expect(error).toMatchObject({ attempts: 3, sent: true, reason: { code: "ECONNRESET" } })
    }).pipe(mocked({ "POST /a": [Reply.fail({ sent: false }), Reply.status(429), Reply.fail(), ok] }))
  )

  it.effect("each run of a call has one key of its own, which its error carries", () =>
    Effect.gen(function* () {
      const call = Effect.flip(Http.post("/a", { idempotencyKey: true, retry: Schedule.once }))
      const [a, b] = (yield* elapse(Effect.all([call, call]))).map((error) => error.idempotencyKey)
      expect(a).not.toBe(b)
      expect((yield* MockTransport.requests).map(({ headers }) => headers["idempotency-key"])).toEqual([a, a, b, b])
    }).pipe(mocked({ "POST /a": down }))
  )

  it.effect("a key does not protect a POST that was redirected to another origin", () =>
    Effect.gen(function* () {
      yield* elapse(Effect.flip(Http.post("/a", { idempotencyKey: true })))
      expect(yield* count).toBe(2)
    }).pipe(
      mocked({ "POST /a": Reply.status(307, { headers: { location: "https://other.test/b" } }), "POST /b": down })
    )
  )
})

describe("when it is repeated", () => {
  const twice = Schedule.intersect(Schedule.recurs(2))
  const schedules = [
    ["exponential", twice(Schedule.exponential(100)), [0, 150, 400]],
    ["fixed", twice(Schedule.fixed(1000)), [0, 1050, 2050]],
    ["upTo", Schedule.upTo(Schedule.spaced(1000), 2000), [0, 1050, 2100]],
    ["andThen", Schedule.andThen(Schedule.once, Schedule.fromDelay(500)), [0, 50, 600]],
    ["cron", twice(Schedule.cron("*/10 * * * * *")), [0, 10_000, 20_000]],
    ["by its input", Schedule.recurWhile((error) => error.attempts < 2), [0, 50]],
    ["stop", Schedule.stop, [0]],
    ["past the deadline", Schedule.spaced("20 seconds"), [0, 20_050]]
  ]
  for (const [name, retry, times] of schedules) {
    it.effect(`follows a Schedule: ${name}`, () =>
      Effect.gen(function* () {
        expect((yield* elapse(Effect.flip(Http.get("/a", { retry })))).status).toBe(503)
        expect(yield* sentAt).toEqual(times)
      }).pipe(mocked({ "GET /a": Reply.delay(down, 50) }))
    )
  }

  for (const [reply, times] of [
    [after("7"), [0, 7000]],
    [after("7", 429), [0, 7000]],
    [after("Thu, 01 Jan 1970 00:00:09 GMT"), [0, 9000]],
    [Reply.status(503, { headers: { "retry-after-ms": "1500" } }), [0, 1500]],
    [after("0"), [0, 1000]],
    [after("soon"), [0, 1000]],
    [after("30"), [0]]
  ]) {
    it.effect(`takes Retry-After as a floor: ${times.join()}`, () =>
      Effect.gen(function* () {
        yield* elapse(Http.get("/a", { retry: Schedule.spaced(1000), ok: "any" }))
        expect(yield* sentAt).toEqual(times)
      }).pipe(mocked({ "GET /a": [reply, ok] }))
    )
  }

  it.effect("a seed replays a run", () =>
    Effect.gen(function* () {
      const run = (seed, retry) =>
        Effect.gen(function* () {
          const start = yield* TestClock.currentTimeMillis
          yield* elapse(Effect.flip(Http.get("/a", { retry })))
          return (yield* sentAt).map((at) => at - start)
        }).pipe(mocked({ "GET /a": down }), Effect.withRandom(Random.make(seed)))
      for (const retry of [undefined, { attempts: 3, schedule: Backoff.decorrelatedJitter() }]) {
        const first = yield* run(1, retry)
        expect(first).toHaveLength(3)
        expect(yield* run(1, retry)).toEqual(first)
        expect(yield* run(2, retry)).not.toEqual(first)
      }
    })
  )
})

describe("when it stops", () => {
  const touchy = MemoryBreaker.layer({ consecutiveFailures: 1 })
  const atOnce = { retry: Schedule.recurs(20), breaker: false }

  it.effect("the status passes outward when the breaker refuses the retry", () =>
    Effect.gen(function* () {
      expect(yield* elapse(Effect.flip(Http.get("/a")))).toMatchObject({ status: 503, attempts: 1 })
    }).pipe(mocked({ "GET /a": down }, { retry: Schedule.once, breaker: { wait: false } }, touchy))
  )

  it.scoped("a stream's body that was given up for a refused retry does not pass for empty", () =>
    Effect.gen(function* () {
      const response = yield* Http.stream("GET", "/a", { ok: "any", classify: () => "retryable" })
      expect((yield* Effect.flip(Stream.runDrain(response.body))).reason.code).toBe("ECANCELED")
    }).pipe(
      Effect.scoped,
      mocked({ "GET /a": Reply.stream(["a"]) }, { retry: Schedule.once, breaker: { wait: false } }, touchy)
    )
  )

  it.effect("the budget is spent by origin, and refilled by calls and by time", () =>
    Effect.gen(function* () {
      const attempts = (url) => Effect.map(Effect.flip(Http.get(url)), (error) => error.attempts)
      expect(yield* Effect.replicateEffect(attempts("/a"), 5)).toEqual([11, 1, 1, 1, 2])
      expect(yield* attempts("https://other.test/a")).toBe(11)
      yield* TestClock.adjust("3 seconds")
      expect(yield* attempts("/a")).toBe(4)
      expect((yield* Effect.flip(Http.get("/a", { retry: { budget: false } }))).attempts).toBe(21)
    }).pipe(mocked({ "GET /a": down }, atOnce))
  )

  it.effect("a 429 that names its time costs no budget", () =>
    Effect.gen(function* () {
      expect((yield* elapse(Http.get("/a", { retry: { budget: { reserve: 0 } } }))).attempts).toBe(2)
    }).pipe(mocked({ "GET /a": [after("1", 429), ok] }))
  )
})

describe("classify", () => {
  for (const [name, answer, times] of [
    ["ok", "ok", [0]],
    ["failed", "failed", [0]],
    ["retryable", "retryable", [0]],
    ["unprocessed", Effect.succeed("unprocessed"), [0, 100]],
    ["throttled", { verdict: "throttled", after: "2 seconds" }, [0, 2000]],
    ["a senseless wait", { verdict: "unprocessed", after: "NaN seconds" }, [0, 100]],
    ["null", null, [0]],
    ["a failure", Effect.fail("unreadable"), [0]]
  ]) {
    it.effect(`of a POST: ${name}`, () =>
      Effect.gen(function* () {
        const classify = (response) => (response.attempts === 1 ? answer : undefined)
        const result = yield* elapse(Effect.either(Http.post("/a", { classify, retry: Schedule.spaced(100) })))
        expect(result._tag).toBe(name === "failed" || name === "retryable" ? "Left" : "Right")
        expect(yield* sentAt).toEqual(times)
      }).pipe(mocked({ "POST /a": ok }))
    )
  }
})

describe("onEvent", () => {
  it.effect("hears of each retry and of the failure", () =>
    Effect.gen(function* () {
      const events = []
      yield* elapse(Effect.flip(Http.get("/a", { retry: Schedule.fromDelay(100), onEvent: (e) => events.push(e) })))
      expect(events).toMatchObject([{ _tag: "Retry", attempt: 2, error: { status: 503 } }, { _tag: "Failure" }])
      expect(Duration.toMillis(events[0].delay)).toBe(100)
    }).pipe(mocked({ "GET /a": down }))
  )

  for (const [name, onEvent] of Object.entries({
    throws: () => JSON.parse("{"),
    rejects: () => Promise.reject(new Error("no")),
    fails: () => Effect.fail("no"),
    hangs: () => Effect.async(() => undefined)
  })) {
    it.effect(`that ${name} leaves the call alone`, () =>
      Effect.gen(function* () {
        expect((yield* elapse(Http.get("/a", { onEvent }))).attempts).toBe(2)
      }).pipe(mocked({ "GET /a": [down, ok] }))
    )
  }
})
