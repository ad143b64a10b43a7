import { expect, it } from "@effect/vitest"
import { Effect, Schedule } from "effect"
import { Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { elapse, mocked, sentAt } from "../support/mock.js"

it.effect("an hour of retries passes on the TestClock", () =>
  Effect.gen(function* () {
    const retry = Schedule.intersect(Schedule.spaced("20 minutes"), Schedule.recurs(3))
    const error = yield* elapse(Effect.flip(Http.get("/a", { retry, timeout: "2 hours" })), "1 hour")
    expect(error.message).toBe("GET https://api.test/a failed after 4 attempts: 503 Service Unavailable")
    expect(yield* sentAt).toEqual([0, 1_200_000, 2_400_000, 3_600_000])
  }).pipe(mocked({ "GET /a": Reply.status(503) }))
)
