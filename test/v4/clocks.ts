import * as E from "effect"
import * as Stock from "effect/testing/TestClock"

const live = E.Context.get(E.Context.empty(), E.Clock.Clock)

export const Clock = { ...E.Clock, make: () => Object.create(live) }

/** The stock TestClock, which moves just as it does for users. */
export const TestClock = {
  ...Stock,
  currentTimeMillis: E.Clock.currentTimeMillis,
  sleeps: () => Stock.testClockWith((clock) => E.Effect.sync(() => clock.stateUnsafe().sleeps.map(([at]) => at))),
  testClock: () =>
    Stock.testClockWith((clock) =>
      E.Effect.succeed({ ...clock, sleep: (time) => clock.sleep(E.Duration.fromInputUnsafe(time)) })
    )
}

// By default it gives up on the work that it woke after a second of real time, which a busy machine can take.
export const TestContext = { TestContext: Stock.layer({ warningDelay: "1 hour" }) }

export const TestServices = { provideLive: Stock.withLive }
