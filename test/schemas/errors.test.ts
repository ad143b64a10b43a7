import { inspect } from "node:util"
import { expect, it } from "@effect/vitest"
import { Cause, Duration, Effect, Schema } from "effect"
import { CircuitOpen, Http, HttpError, TimeoutError } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { failure } from "../pipeline/call/support.js"
import { elapse } from "../support/mock.js"

const Errors = Schema.parseJson(Schema.Union(HttpError, TimeoutError, CircuitOpen))
const problem = Reply.json(
  { detail: "No\nfunds", left: 3 },
  { status: 402, headers: { "content-type": "application/problem+json", "retry-after": "2" } }
)
const open = {
  method: "GET",
  url: "https://api.test/a",
  attempts: 0,
  sent: false,
  key: "k",
  retryIn: Duration.seconds(1)
}

it.effect.each([
  ["failed: 402 Payment Required: No funds", failure(Http.get("/a"), problem)],
  ["failed: the mock failed with ECONNRESET", failure(Http.get("/a"), Reply.fail())],
  [
    "failed: could not decode the body: expected number, got true",
    failure(Http.get("/a", { schema: Schema.Number }), Reply.json(true))
  ],
  ["timed out: the total limit of 30 s", failure(elapse(Http.get("/a")), Reply.never)],
  ["was refused: the circuit for k is open", Effect.succeed(new CircuitOpen(open))]
])("%s is printed, and survives its Schema", ([text, failing]) =>
  Effect.map(failing, (error) => {
    for (const shown of [error.message, String(error), inspect(error), error.stack, Cause.pretty(Cause.fail(error))]) {
      expect(shown.split("\n")[0]).toContain(`GET https://api.test/a ${text}`)
    }
    const copy = Schema.decodeSync(Errors)(Schema.encodeSync(Errors)(error))
    expect(copy).toBeInstanceOf(error.constructor)
    expect([copy.message, JSON.parse(JSON.stringify(copy))]).toEqual([error.message, JSON.parse(JSON.stringify(error))])
  })
)
