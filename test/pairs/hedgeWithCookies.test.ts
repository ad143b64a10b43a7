import { expect, it } from "@effect/vitest"
import { Effect, Fiber, Layer, Option, Schedule, Stream, TestClock } from "effect"
import { CookieJar, Http, MemoryCookieJar } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { elapse, mocked } from "../support/mock.js"
import { atRest, redirect, sent, stalled } from "./support.js"

const hedge = Schedule.fromDelay(100)
const setting = (...cookies) => ({ headers: { "set-cookie": cookies } })
const withJar = (replies, jar: Layer.Layer<never> = MemoryCookieJar.layer()) =>
  mocked({ "GET /a": replies, "GET /next": Reply.text("ok") }, {}, jar)
const lastCookie = Effect.map(
  sent(({ headers }) => headers.cookie),
  (cookies) => cookies.at(-1)
)
const nextCookie = Effect.zipRight(Http.get("/next"), lastCookie)

it.effect("a loser whose head had come stores its cookies, in time for the winner's redirect", () =>
  Effect.gen(function* () {
    yield* elapse(Http.get("/a", { hedge }))
    expect(yield* lastCookie).toBe("lost=1")
  }).pipe(withJar([stalled("x", setting("lost=1")), redirect(302, "/next")]))
)

it.effect("where both set one cookie, the winner's stands", () =>
  Effect.gen(function* () {
    yield* elapse(Http.get("/a", { hedge }))
    expect(yield* nextCookie).toBe("id=winner; lost=1")
  }).pipe(withJar([stalled("x", setting("id=loser", "lost=1")), Reply.text("ok", setting("id=winner"))]))
)

it.effect("it does so when a hedge that failed has ended before it", () =>
  Effect.gen(function* () {
    yield* elapse(Http.get("/a", { hedge }))
    expect(yield* nextCookie).toBe("id=winner")
  }).pipe(
    withJar([
      Reply.stream(Stream.fromEffect(Effect.delay(Effect.succeed("ok"), 500)), setting("id=winner")),
      Reply.status(503, setting("id=loser"))
    ])
  )
)

it.effect.each([{}, { hedge }, { dedupe: true }])("a call that is interrupted in its body stores them: %#", (options) =>
  Effect.gen(function* () {
    yield* elapse(Effect.timeoutOption(Http.get("/a", options), 500))
    expect(yield* nextCookie).toBe("id=1")
  }).pipe(withJar(stalled("x", setting("id=1"))))
)

it.effect("a jar that hangs does not hold up the interruption, and is stopped at the deadline", () => {
  const log: Array<string> = []
  const jar = Layer.succeed(CookieJar, {
    identity: "someone",
    header: () => Effect.succeed(Option.none()),
    store: (_, lines) =>
      Effect.sync(() => log.push(...lines)).pipe(
        Effect.zipRight(Effect.never),
        Effect.onInterrupt(() => Effect.sync(() => log.push("stopped")))
      )
  })
  return Effect.gen(function* () {
    const call = yield* Effect.fork(Http.get("/a"))
    yield* TestClock.adjust(10)
    yield* Fiber.interrupt(call)
    yield* atRest
    yield* TestClock.adjust("1 minute")
    expect(log).toEqual(["id=1", "stopped"])
  }).pipe(withJar(stalled("x", setting("id=1")), jar))
})
