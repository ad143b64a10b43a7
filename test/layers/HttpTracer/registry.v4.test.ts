import { Effect, Metric } from "effect"
import { Http, Telemetry } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { mocked } from "../../support/mock.js"
import { expect, it } from "../../v4/vitest.js"

const scrapeAfter = (calls: number) =>
  Effect.andThen(Effect.replicateEffect(Http.get("https://registry.test/a"), calls), Telemetry.prometheus).pipe(
    mocked({ "/a": Reply.text("ok") }),
    Effect.provideService(Metric.MetricRegistry, new Map())
  )

it.effect("metrics go to the app's own registry, and to no other", () =>
  Effect.gen(function* () {
    for (const calls of [2, 3]) {
      const text = yield* scrapeAfter(calls)
      expect(text).toMatch(
        new RegExp(`^http_client_request_duration_seconds_count{.*"registry.test".*} ${calls}$`, "m")
      )
      expect(text).toMatch(/^http_client_breakers{.*"registry.test".*"closed".*} 1$/m)
    }
    expect(yield* Telemetry.prometheus).not.toContain("registry.test")
  })
)
