// What docs/1-start/effect-4.md says behaves differently.
import { Effect, Schema } from "effect"
import { type CallError, Http, HttpError, HttpLive, TimeoutError } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import assert from "node:assert/strict"

const Api = MockTransport.layer({
  "GET /date": Reply.json("2024-03-01T00:00:00Z"),
  "GET /gone": Reply.status(410),
  "GET /slow": Reply.never
})
const run = <A>(call: Effect.Effect<A, CallError, Http>) => Effect.runPromise(Effect.provide(call, [HttpLive, Api]))
const baseUrl = "https://api.test"

assert.deepEqual(await run(Http.get("/date", { baseUrl, schema: Schema.DateFromString })), new Date("2024-03-01"))
await assert.rejects(run(Http.get("/date", { baseUrl, schema: Schema.Date })), /could not decode/)

await assert.rejects(run(Http.get("/slow", { baseUrl, timeout: { milliseconds: 20 } })), TimeoutError)

const gone = Http.get("/gone", { baseUrl })
await assert.rejects(run(gone), HttpError)
assert.equal(await run(Effect.catchReason(gone, "HttpError", "Status", ({ status }) => Effect.succeed(status))), 410)
