import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Http, RotatingToken } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN, sentAt } from "../support/mock.js"

let issued = 0
const token = RotatingToken.layer({ origin: ORIGIN, fetch: () => Effect.sync(() => ({ token: `token-${++issued}` })) })
const refused = Reply.fail({ code: "ECONNREFUSED" })

it.effect("a retry that met a 401 counts as sent and paid for, though the resend is turned away", () =>
  Effect.gen(function* () {
    const limited = Http.post("/a", { limits: [{ key: "one", limit: 1, per: "1 hour" }] })
    expect(yield* elapse(Effect.flip(limited))).toMatchObject({
      sent: true,
      attempts: 2,
      reason: { _tag: "RateLimited" }
    })
    // The budget's one token is gone.
    expect(yield* elapse(Effect.flip(Http.post("/a")))).toMatchObject({ attempts: 1 })
    expect(yield* sentAt).toHaveLength(3)
  }).pipe(
    mocked(
      { "/a": [refused, Reply.status(401), refused] },
      { retry: { budget: { ratio: 0, reserve: 1, perSecond: 0 } } },
      token
    )
  )
)
