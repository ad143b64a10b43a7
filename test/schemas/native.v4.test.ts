import { inspect } from "node:util"
import { Duration, Effect, Exit, Redacted, Schema } from "effect"
import { Http, OpenApiRuntime } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { failure } from "../pipeline/call/support.js"
import { mocked } from "../support/mock.js"
import { expect, it } from "../v4/vitest.js"

const Secret = Schema.RedactedFromValue
const Tagged = Schema.Union(["a", "b"].map((tag) => Schema.Struct({ k: Schema.Literal(tag) })))

it.effect("a Redacted with a label is sent as its value", () =>
  Effect.gen(function* () {
    yield* Http.post("/a", { json: { password: Redacted.make("hunter2", { label: "password" }) } })
    expect((yield* MockTransport.requests)[0].text).toBe('{"password":"hunter2"}')
  }).pipe(mocked({ "/a": Reply.text("ok") }))
)

it.effect.each([
  ["hunter2", "at v: expected number | undefined, got a string", Schema.optional(Secret(Schema.Number))],
  [123456789, "at v: expected string, got a number", Schema.NullOr(Schema.suspend(() => Secret(Schema.String)))],
  [123456789, "got a number", Schema.NullOr(Secret(Schema.String))],
  ["x", 'got "x"', Schema.DateFromString],
  ["x", 'got "x"', Schema.FiniteFromString],
  [{ k: "c" }, 'at v.k: expected "a" | "b", got "c"', Tagged]
])("decoding %j says: %s", ([v, text, schema]) =>
  Effect.map(failure(Http.get("/a", { schema: Schema.Struct({ v: schema }) }), Reply.json({ v })), ({ message }) => {
    expect(message).toContain(text)
  })
)

it.effect("a generated client's error prints as an error", () =>
  Effect.map(Http.get("/a", { ok: "any" }), (response) => {
    const error = new OpenApiRuntime.StatusError("NotFound", {}, response)
    expect(inspect(error).split("\n")[0]).toContain("GET https://api.test/a failed with the status 404")
  }).pipe(mocked({ "/a": Reply.status(404) }))
)

it.effect("withDeadline refuses what is no duration, and takes a past one as zero", () =>
  Effect.gen(function* () {
    const exit = yield* Effect.exit(Http.withDeadline(Http.get("/a"), { secs: 1 }))
    expect(Exit.hasDies(exit) && String(exit.cause)).toContain("withDeadline needs a duration")
    expect(Duration.toMillis((yield* Effect.flip(Http.withDeadline(Http.get("/a"), -1000))).limit)).toBe(0)
  }).pipe(mocked({ "/a": Reply.text("ok") }))
)
