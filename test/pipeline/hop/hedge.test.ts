import { expect, it } from "@effect/vitest"
import { Effect, Schedule } from "effect"
import { Http, TokenBucket } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, sentAt } from "../../support/mock.js"

const ok = Reply.text("ok")
const once = { hedge: Schedule.fromDelay(200) }
const often = { hedge: Schedule.spaced(200) }
const pause = Reply.status(503, { headers: { "retry-after": "5" } })

for (const [name, replies, options, times, outcome] of [
  ["an answer in time needs no hedge", [Reply.delay(ok, 199)], once, [0], 200],
  ["at most three attempts run at once", [Reply.never], often, [0, 200, 400], "TimeoutError"],
  ["a retryable failure does not win", [Reply.delay(ok, 900), Reply.status(503)], once, [0, 200], 200],
  ["a final failure wins", [Reply.never, Reply.status(404)], once, [0, 200], 404],
  ["a failure makes room", [Reply.fail({ delay: 900 }), Reply.never, Reply.never, ok], often, [0, 200, 400, 900], 200],
  ["a hedge costs budget", [Reply.never], { ...often, retry: { budget: { reserve: 1 } } }, [0, 200], "TimeoutError"],
  ["a hedge never queues", [Reply.delay(ok, 900)], { ...often, concurrency: 1 }, [0], 200],
  ["Retry-After ends hedging and holds the retry", [Reply.fail({ delay: 900 }), pause, ok], often, [0, 200, 5900], 200]
]) {
  it.effect(name, () =>
    Effect.gen(function* () {
      const result = yield* elapse(Effect.merge(Http.get("/a")))
      expect(result.status ?? result._tag).toBe(outcome)
      expect(yield* sentAt).toEqual(times)
    }).pipe(mocked({ "GET /a": replies }, options))
  )
}

for (const [method, options, attempts] of [
  ["POST", {}, 1],
  ["POST", { idempotencyKey: true }, 1],
  ["POST", { idempotencyKey: true, idempotent: true }, 1],
  ["POST", { idempotent: true }, 2],
  ["PUT", { idempotencyKey: true }, 1],
  ["GET", { idempotencyKey: true }, 2],
  ["GET", { idempotent: false }, 1]
]) {
  it.effect(`a slow ${method} with ${JSON.stringify(options)} is sent ${attempts} times`, () =>
    Effect.gen(function* () {
      yield* elapse(Http.request(method, "/a", options))
      expect(yield* sentAt).toHaveLength(attempts)
    }).pipe(mocked({ [`${method} /a`]: Reply.delay(ok, 900) }, once))
  )
}

it.effect("no hedge or retry follows x-should-retry: false", () => {
  const final = Reply.status(503, { headers: { "x-should-retry": "false" } })
  return Effect.gen(function* () {
    expect((yield* elapse(Effect.flip(Http.get("/a")))).status).toBe(503)
    expect(yield* sentAt).toEqual([0, 200])
  }).pipe(mocked({ "GET /a": [Reply.delay(pause, 900), final, ok] }, often))
})

it.effect("the loser is cancelled, and does not count as a failure", () =>
  Effect.gen(function* () {
    const events = []
    yield* elapse(Http.get("/a", { onEvent: (event) => events.push(event) }), 200)
    expect(events).toMatchObject([{ _tag: "Hedge", attempt: 2 }])
    expect((yield* MockTransport.requests).map(({ aborted }) => aborted)).toEqual([true, false])
    const { breakers, backends } = yield* Http.state
    expect([...breakers, ...backends].filter((each) => each.consecutiveFailures || each.inFlight)).toEqual([])
  }).pipe(mocked({ "GET /a": [Reply.never, ok] }, once))
)

it.effect("a timeout tells how the other attempt failed", () =>
  Effect.gen(function* () {
    const error = yield* elapse(Effect.flip(Http.get("/a")))
    expect(error).toMatchObject({ phase: "total", attempts: 2, lastFailure: { status: 503 } })
  }).pipe(mocked({ "GET /a": [Reply.never, pause] }, once))
)

it.effect("the delay starts when the attempt leaves", () =>
  Effect.gen(function* () {
    yield* elapse(Effect.all([Http.get("/a"), Http.get("/a", { hedge: Schedule.fromDelay(1500) })]))
    expect(yield* sentAt).toEqual([0, 1000, 2500])
  }).pipe(mocked({ "GET /a": [ok, Reply.never, ok] }, {}, TokenBucket.layer({ limit: 1, per: 1000 })))
)

it.effect("auto learns the usual latency, and keeps to a budget of its own", () =>
  Effect.gen(function* () {
    const many = (url, calls) => elapse(Effect.all(Array(calls).fill(Http.get(url)), { concurrency: calls }))
    yield* many("/usual", 20)
    expect(yield* sentAt).toHaveLength(20)
    yield* MockTransport.clear
    yield* many("/slow", 15)
    expect(yield* sentAt).toEqual([...Array(15).fill(60_000), ...Array(10).fill(60_150)])
  }).pipe(mocked({ "GET /usual": Reply.delay(ok, 100), "GET /slow": Reply.delay(ok, 900) }, { hedge: "auto" }))
)
