import { expect, it } from "@effect/vitest"
import { Effect, Schedule } from "effect"
import { Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { elapse, mocked, sentAt } from "../../support/mock.js"

const headers = { "if-match": '"1"' }
const conflict = Reply.status(412)

it.effect.each([
  ["a lost answer", [Reply.fail(), conflict], { reason: { code: "ECONNRESET" }, attempts: 2 }],
  ["a gateway's timeout", [Reply.status(504), conflict], { status: 504 }],
  ["an attempt's timeout", [Reply.never, conflict], { _tag: "TimeoutError", phase: "attempt" }],
  ["a lost answer and a refusal", [Reply.fail(), Reply.status(429), conflict], { reason: { code: "ECONNRESET" } }],
  ["a connection that was refused", [Reply.fail({ code: "ECONNREFUSED" }), conflict], { status: 412 }],
  ["a 429", [Reply.status(429), conflict], { status: 412 }]
] as const)("a write that meets a 412 after %s reports what is known", ([, replies, expected]) =>
  Effect.gen(function* () {
    expect(yield* elapse(Effect.flip(Http.put("/a", { headers })))).toMatchObject({ ...expected, sent: true })
    expect(yield* sentAt).toHaveLength(replies.length)
  }).pipe(mocked({ "/a": replies }, { timeout: { attempt: 1000 } }))
)

it.effect("a read's 412 is its own", () =>
  Effect.gen(function* () {
    expect((yield* elapse(Effect.flip(Http.get("/a", { headers })))).status).toBe(412)
  }).pipe(mocked({ "/a": [Reply.fail(), conflict] }))
)

it.effect("a conditional write is not hedged", () =>
  Effect.gen(function* () {
    expect((yield* elapse(Http.put("/a", { headers, hedge: Schedule.fromDelay(10) }))).status).toBe(200)
    expect(yield* sentAt).toEqual([0])
  }).pipe(mocked({ "/a": [Reply.text("ok", { delay: 100 }), conflict] }))
)
