import { inspect } from "node:util"
import { Cause, Duration, Effect, Schema } from "effect"
import { CircuitOpen, GraphQL, Http, HttpError, TimeoutError, TransportError } from "effect-courier"
import { OAuthError } from "effect-courier/oauth"
import { Reply } from "effect-courier/testing"
import { failure } from "../pipeline/call/support.js"
import { elapse } from "../support/mock.js"
import { expect, it } from "../v4/vitest.js"

const Errors = Schema.Union([HttpError, TimeoutError, CircuitOpen])
const problem = Reply.json(
  { detail: "No\nfunds", left: 3 },
  { status: 402, headers: { "content-type": "application/problem+json", "retry-after": "2" } }
)
const open = { method: "GET", url: "https://api.test/a", attempts: 0, sent: false, key: "k" }

it.effect.each([
  ["failed: 402 Payment Required: No funds", failure(Http.get("/a"), problem)],
  ["failed: the mock failed with ECONNRESET", failure(Http.get("/a"), Reply.fail())],
  [
    "failed: could not decode the body: expected number, got true",
    failure(Http.get("/a", { schema: Schema.Number }), Reply.json(true))
  ],
  ["timed out: the total limit of 30 s", failure(elapse(Http.get("/a")), Reply.never)],
  ["was refused: the circuit for k is open", Effect.succeed(new CircuitOpen({ ...open, retryIn: Duration.seconds(1) }))]
])("%s is printed under its tag, and survives its Schema", ([text, failing]) =>
  Effect.map(failing, (error) => {
    for (const shown of [String(error), inspect(error), error.stack, Cause.pretty(Cause.fail(error))]) {
      expect(shown.split("\n")[0]).toContain(`${error._tag}: GET https://api.test/a ${text}`)
    }
    expect(error.name).toBe(error._tag)
    for (const codec of [Errors, Schema.toCodecJson(Errors)]) {
      const copy = Schema.decodeSync(codec)(JSON.parse(JSON.stringify(Schema.encodeSync(codec)(error))))
      expect(copy).toBeInstanceOf(error.constructor)
      expect([copy.message, JSON.stringify(copy).length]).toEqual([error.message, JSON.stringify(error).length])
    }
  })
)

it("an error is encoded as on Effect 3", () => {
  const encoded = { _tag: "CircuitOpen", ...open, retryIn: { _tag: "Millis", millis: 1500 } }
  const error = Schema.decodeUnknownSync(CircuitOpen)(encoded)
  expect(Duration.toMillis(error.retryIn)).toBe(1500)
  expect(Schema.encodeSync(CircuitOpen)(error)).toStrictEqual(encoded)
})

it("the other errors print as errors too", () => {
  const error = new TransportError({ code: "EPIPE", message: "it broke", sent: true })
  expect(inspect(error).split("\n")[0]).toContain("TransportError: it broke")
  expect([GraphQL.GraphQLError, OAuthError].map(({ prototype }) => prototype.name)).toEqual([
    "GraphQLError",
    "OAuthError"
  ])
})

it.effect("a reason can be caught by its tag", () =>
  Effect.map(failure(Http.get("/a"), problem), (error) => {
    const caught = Effect.catchReason(Effect.fail(error), "HttpError", "Status", ({ status }) => Effect.succeed(status))
    expect(Effect.runSync(caught)).toBe(402)
  })
)
