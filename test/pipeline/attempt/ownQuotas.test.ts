import { expect, it } from "@effect/vitest"
import { Effect, Layer } from "effect"
import { Courier, Http, MemoryBreaker, Transport, TransportError } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { OK, summary, together } from "../../support/limits.js"
import { elapse, mocked, ORIGIN } from "../../support/mock.js"

const quota = (limit, cost = 1, per = "1 minute") => ({ key: "tenant", limit, per, cost })
const spend = (...limits) => Http.get("/a", { limits })
const inTurn = (...calls) => Effect.map(Effect.all(calls, { mode: "either" }), (all) => all.map(summary))

it.effect("a changed limit keeps the count, and another per has its own", () =>
  Effect.gen(function* () {
    const calls = [quota(5, 5), quota(4), quota(6), quota(6), quota(6, 6, "1 hour")].map((each) => spend(each))
    expect(yield* inTurn(...calls)).toEqual(["ok", 60_000, "ok", 60_000, "ok"])
  }).pipe(mocked(OK))
)

it.effect("two quotas with one key and per count apart, also alone and once their limits change", () =>
  Effect.gen(function* () {
    const outcomes = yield* inTurn(
      spend(quota(3), quota(1000, 600)),
      spend(quota(3), quota(1000, 600)),
      spend(quota(1000, 300)),
      spend(quota(2000, 1101), quota(900)),
      spend(quota(2000, 1100), quota(2)),
      spend(quota(2))
    )
    expect(outcomes).toEqual(["ok", 60_000, "ok", 60_000, "ok", 60_000])
  }).pipe(mocked(OK))
)

it.effect("a charge reaches the quota with its limit, before or after the first call", () =>
  Effect.gen(function* () {
    const call = spend(quota(5), quota(1000, 100))
    const charge = Effect.andThen(Http.charge(quota(1000, 400)), call)
    expect(yield* inTurn(charge, charge, call)).toEqual(["ok", "ok", 60_000])
  }).pipe(mocked(OK))
)

for (const sent of [false, true]) {
  it.effect(`a failed attempt with sent: ${sent} ${sent ? "keeps" : "gives back"} its cost`, () => {
    const send = () => Effect.fail(new TransportError({ code: "ECONNRESET", message: "reset", sent }))
    const client = Layer.provide(Courier.layer({ baseUrl: ORIGIN, retry: false }), Layer.succeed(Transport, { send }))
    return Effect.gen(function* () {
      expect(yield* inTurn(spend(quota(1)), spend(quota(1)))).toEqual(["Network", sent ? 60_000 : "Network"])
    }).pipe(Effect.provide(client))
  })
}

it.effect("an attempt that the breaker refuses after its wait gives its cost back", () =>
  Effect.gen(function* () {
    const limits = [quota(1, 1, "1 second")]
    const outcomes = yield* elapse(together([spend(...limits), spend(...limits)]), 1000)
    expect(outcomes.map(summary)).toEqual(["Status", "CircuitOpen"])
    expect(yield* inTurn(Http.get("/a", { limits, breaker: false, timeout: 5 }))).toEqual(["ok"])
  }).pipe(
    mocked(
      { "/a": [Reply.status(500, { delay: 10 }), Reply.text("ok")] },
      { retry: false },
      MemoryBreaker.layer({ consecutiveFailures: 1, openFor: "1 minute" })
    )
  )
)
