import { Duration, Effect, Fiber } from "effect"
import * as TestClock from "effect/testing/TestClock"
import { Http, MemoryBreaker, Spacing } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { mocked, sentAt } from "../support/mock.js"
import { expect, it } from "../v4/vitest.js"

const routes = { "/hang": Reply.never, "/ok": Reply.text("ok") }
const elapse = (effect) =>
  Effect.gen(function* () {
    const fiber = yield* Effect.forkChild(effect)
    yield* TestClock.adjust("1 hour")
    return yield* Fiber.join(fiber)
  })

it.effect.each([
  [{ seconds: 5 }, 5000],
  [{ total: { minutes: 1, milliseconds: 5 } }, 60_005],
  [{ attempt: { seconds: 2, hours: undefined } }, 2000]
])("the timeout %j is a duration", ([timeout, ms]) =>
  Effect.gen(function* () {
    const error = yield* elapse(Effect.flip(Http.post("/hang", { timeout })))
    expect(Duration.toMillis(error.limit)).toBe(ms)
  }).pipe(mocked(routes))
)

it.effect.each([
  [{ secs: 5 }, 'unknown option "timeout.secs"'],
  [{ total: { secs: 5 } }, 'option "timeout.total" must be a duration'],
  [{ total: {} }, 'option "timeout.total" must be a duration'],
  [{ seconds: 5, connect: 1 }, 'option "timeout" must be a duration'],
  [{ seconds: "5" }, 'option "timeout" must be a duration'],
  [{ seconds: NaN }, 'option "timeout" must be a duration'],
  [{ seconds: -5 }, "must not be a negative duration"],
  [Duration.seconds(-5), "must not be a negative duration"]
])("the timeout %j is refused", ([timeout, why]) =>
  Effect.map(Effect.flip(Http.get("/ok", { timeout })), ({ message }) => expect(message).toContain(why)).pipe(
    mocked(routes)
  )
)

it.effect("a layer's options take durations as objects", () =>
  Effect.gen(function* () {
    yield* Effect.scoped(MemoryBreaker.make({ openFor: { seconds: 3 } }))
    yield* elapse(Effect.all([Http.get("/ok"), Http.get("/ok")]))
    expect(yield* sentAt).toEqual([0, 2000])
  }).pipe(mocked(routes, {}, Spacing.layer({ gap: { seconds: 2 } })))
)
