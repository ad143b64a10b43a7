import { expect, it } from "@effect/vitest"
import { Effect, Fiber, TestClock } from "effect"
import { Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { times } from "../../support/limits.js"
import { mocked } from "../../support/mock.js"

const replies = { slow: Reply.text("ok", { delay: 1000 }), hang: Reply.never, stream: Reply.stream(["a"]) }
const answer = ({ headers }) => replies[headers.reply] ?? Reply.text("ok")
const client = mocked({ "/{name}": answer }, { breaker: false })
const start = (count, reply, options = {}, path: (index: number) => string = () => "/a") =>
  Effect.tap(
    Effect.all(times(count, (index) => Effect.fork(Http.get(path(index), { headers: { reply }, ...options })))),
    () => TestClock.adjust(0)
  )
const answered = (count) => Effect.replicateEffect(Http.get("/a"), count)
const backend = Effect.map(Http.state, ({ backends }) => backends[0])

it.effect("a silent route is held at 100 until an answer comes", () =>
  Effect.gen(function* () {
    yield* answered(20)
    yield* start(1, "slow")
    yield* TestClock.adjust(300)
    const fibers = yield* start(150, "hang")
    expect(yield* backend).toMatchObject({ inFlight: 100, queued: 51, limit: 100 })
    yield* TestClock.adjust(700)
    expect(yield* backend).toMatchObject({ inFlight: 150, queued: 0, limit: Infinity })
    yield* Fiber.interruptAll(fibers)
  }).pipe(client)
)

it.effect("the cap outlasts timeouts, and holds up no other route", () =>
  Effect.gen(function* () {
    yield* answered(20)
    yield* start(1, "hang", { timeout: "20 seconds" })
    yield* TestClock.adjust("21 seconds")
    const fibers = yield* start(150, "hang")
    expect((yield* Http.get("/b")).status).toBe(200)
    expect(yield* backend).toMatchObject({ inFlight: 100, queued: 50 })
    yield* Fiber.interruptAll(fibers)
  }).pipe(client)
)

it.effect.each([
  ["has too few answers on record", 19, "/a"],
  ["is new, whatever its neighbours' speed", 50, "/b"]
] as const)("there is no cap on a route that %s", ([, answers, path]) =>
  Effect.gen(function* () {
    yield* answered(answers)
    const first = yield* start(20, "hang", {}, () => path)
    yield* TestClock.adjust("20 seconds")
    const more = yield* start(150, "hang", {}, () => path)
    expect(yield* backend).toMatchObject({ inFlight: 170, queued: 0 })
    yield* Fiber.interruptAll([...first, ...more])
  }).pipe(client)
)

it.effect("paths that never repeat share a cap", () =>
  Effect.gen(function* () {
    const named = (prefix) => (index) => `/${prefix}${index}`
    yield* start(70, "ok", {}, named("a"))
    const first = yield* start(1, "hang", {}, named("b"))
    yield* TestClock.adjust(300)
    const more = yield* start(150, "hang", {}, named("x"))
    expect(yield* backend).toMatchObject({ inFlight: 100, queued: 51 })
    yield* Fiber.interruptAll([...first, ...more])
  }).pipe(client)
)

it.effect("the cap counts neither open streams nor a burst", () =>
  Effect.gen(function* () {
    for (let opened = 0; opened < 120; opened++) yield* Http.stream("GET", "/a", { headers: { reply: "stream" } })
    yield* TestClock.adjust(5000)
    const burst = yield* start(150, "hang")
    expect(yield* backend).toMatchObject({ inFlight: 270, queued: 0 })
    yield* Fiber.interruptAll(burst.slice(1))
    yield* TestClock.adjust(5000)
    const more = yield* start(100, "hang")
    expect(yield* backend).toMatchObject({ inFlight: 220, queued: 1 })
    yield* Fiber.interruptAll([...burst, ...more])
  }).pipe(Effect.scoped, client)
)
