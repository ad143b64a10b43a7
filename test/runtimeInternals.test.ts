// The rows of docs/5-project/private-apis.md on what an effect is made of. They hold for both majors.
import { Effect } from "effect"
import { expect, it } from "vitest"
import { flatMapNow, isInstant } from "../src/runtime/instant.js"

it("only succeed and sync are taken for effects that cannot wait", () => {
  expect([Effect.succeed(1), Effect.sync(() => 1), Effect.void].map(isInstant)).toEqual([true, true, true])
  const others = [Effect.fail(1), Effect.suspend(() => Effect.void), Effect.sleep(1), Effect.promise(async () => 1)]
  expect(others.filter(isInstant)).toEqual([])
})

it("their values can be had without a fiber", () => {
  const seen = []
  for (const effect of [Effect.succeed(1), Effect.sync(() => 2), Effect.suspend(() => Effect.succeed(3))])
    flatMapNow(effect, (value) => Effect.succeed(seen.push(value)))
  expect(seen).toEqual([1, 2])
})
