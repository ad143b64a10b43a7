import { expect, it } from "@effect/vitest"
import { Config, Effect, Layer, TestClock } from "effect"
import { Http, SlidingWindow, Spacing, TokenBucket } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { elapse, mocked, sentAt } from "../../support/mock.js"

const ok = { "/a": Reply.text("ok") }
const remaining = Effect.map(Http.state, ({ limits }) => limits.map((limit) => limit.remaining))

it.effect("state shows what is left of a fixed rate and of a call's own quota", () =>
  Effect.gen(function* () {
    const tokens = { key: "tokens", limit: 1000, per: "1 minute" } as const
    yield* Http.get("/a", { limits: [{ ...tokens, cost: 100, actualCost: () => 250 }] })
    expect(yield* remaining).toEqual([9, 750])
    yield* Http.charge({ ...tokens, cost: 900 })
    expect(yield* remaining).toEqual([9, 0])
    yield* TestClock.adjust("1 minute")
    expect(yield* remaining).toEqual([10, 1000])
  }).pipe(mocked(ok, {}, TokenBucket.layer({ limit: 10, per: "1 second" })))
)

it.effect("state shows what a server says is left, until its reset", () =>
  Effect.gen(function* () {
    yield* Http.get("/a")
    expect((yield* Http.state).limits).toMatchObject([{ source: "server", remaining: 41, queued: 0 }])
    yield* TestClock.adjust("61 seconds")
    expect(yield* remaining).toEqual([])
  }).pipe(mocked({ "/a": Reply.text("ok", { headers: { "ratelimit-remaining": "41", "ratelimit-reset": "60" } }) }))
)

it.effect.each([
  TokenBucket.layerConfig({ limit: Config.succeed(1), per: Config.succeed(2000) }),
  SlidingWindow.layerConfig(Config.succeed({ limit: 1, per: 2000 })),
  Spacing.layerConfig({ gap: { min: Config.succeed(2000), max: "2 seconds" } })
])("a limiter takes Configs: %#", (limiter) =>
  Effect.gen(function* () {
    yield* elapse(Effect.all([Http.get("/a"), Http.get("/a")]))
    expect(yield* sentAt).toEqual([0, 2000])
  }).pipe(mocked(ok, {}, limiter))
)

it.effect("a value that the limiter refuses is a ConfigError", () =>
  Effect.gen(function* () {
    const built = Layer.build(TokenBucket.layerConfig({ limit: Config.succeed(-1), per: "1 second" }))
    expect((yield* Effect.flip(Effect.scoped(built))).message).toContain("TokenBucket.limit")
  })
)
