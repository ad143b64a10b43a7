import { expect, it } from "@effect/vitest"
import { Duration, Effect, Random, Schedule } from "effect"
import { Backoff } from "effect-courier"

for (const [name, waits] of Object.entries({
  fullJitter: [50, 100, 200, 250, 250],
  equalJitter: [75, 150, 300, 375, 375],
  decorrelatedJitter: [200, 350, 500, 500, 500]
})) {
  it.effect(`${name} grows to its cap`, () =>
    Effect.gen(function* () {
      const outputs = yield* Schedule.run(Backoff[name]({ base: 100, max: "500 millis" }), 0, waits)
      expect([...outputs].map(Duration.toMillis)).toEqual(waits)
    }).pipe(Effect.withRandom(Random.fixed([0.5])))
  )
}

it("refuses a wrong option by name", () => {
  expect(() => Backoff.fullJitter({ base: -1 })).toThrow("Backoff.base")
  expect(() => Backoff.fullJitter({ base: 9, max: 1 })).toThrow("Backoff.max")
  expect(() => Backoff.fullJitter({ cap: 1 })).toThrow("Backoff.cap")
})
