// A user's own Schedules, under Effect's own TestClock.
import { Effect, Fiber, Schedule } from "effect"
import { type CallError, Http, HttpLive, TimeoutError } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { TestClock } from "effect/testing"
import assert from "node:assert/strict"

const url = "https://api.test/a"

/** Lets a minute pass in one move, and gives the outcome and the times at which requests were sent. */
const play = <A>(call: Effect.Effect<A, CallError, Http>, ...replies: Array<Reply>) =>
  Effect.gen(function* () {
    const fiber = yield* Effect.forkChild(Effect.match(call, { onSuccess: () => "ok", onFailure: (error) => error }))
    yield* TestClock.adjust("1 minute")
    return [yield* Fiber.join(fiber), (yield* MockTransport.requests).map(({ at }) => at)] as const
  }).pipe(
    Effect.provide([HttpLive, MockTransport.layer({ "GET /a": replies })]),
    Effect.provide(TestClock.layer()),
    Effect.runPromise
  )

const [down, up] = [Reply.status(503), Reply.text("ok")]
const retry = Schedule.exponential("1 second").pipe(Schedule.upTo({ times: 3 }))

assert.deepEqual(await play(Http.get(url, { retry }), down, down, up), ["ok", [0, 1000, 3000]])

const [exhausted, attempts] = await play(Http.get(url, { retry }), down)
assert.match(String(exhausted), /503/)
assert.deepEqual(attempts, [0, 1000, 3000, 7000])

const hedge = Schedule.duration("200 millis")
assert.deepEqual(await play(Http.get(url, { hedge }), Reply.never, up), ["ok", [0, 200]])

const [late, stalled] = await play(
  Http.get(url, { retry, timeout: { attempt: "2 seconds", total: "9 seconds" } }),
  Reply.never
)
assert(late instanceof TimeoutError)
assert.deepEqual(stalled, [0, 3000, 7000])
