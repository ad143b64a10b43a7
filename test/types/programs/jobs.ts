import { Data, type Effect, Schema, type Stream } from "effect"
import { type CallError, type DecodedResponse, type Http, type HttpResponse, JsonArray, Poll } from "effect-courier"
import { pin } from "./pin.js"

class JobFailed extends Data.TaggedError("JobFailed") {}
declare const accepted: HttpResponse
type Done = { readonly state: "done"; readonly url: string }
type Job = Done | { readonly state: "running" } | { readonly state: "failed" }
declare const isJob: (value: unknown) => value is Job
const Job = Schema.declare(isJob)
const schema = Schema.Number

pin(Poll.until(accepted)).is<Effect.Effect<HttpResponse, CallError, Http>>(true)
pin(Poll.until(accepted, { schema })).is<Effect.Effect<number, CallError, Http>>(true)
pin(Poll.until("/{id}", { path: { id: 1 }, schema, done: (n) => n > 99 })).is<Effect.Effect<number, CallError, Http>>(
  true
)
pin(Poll.until(accepted, { schema, response: true, done: ({ value }) => value > 99 })).is<
  Effect.Effect<DecodedResponse<number>, CallError, Http>
>(true)
pin(
  Poll.until(accepted, {
    schema: Job,
    done: (job) => job.state === "done",
    failed: (job) => job.state === "failed" && new JobFailed()
  })
).is<Effect.Effect<Done, CallError | JobFailed, Http>>(true)
// @ts-expect-error: the path is missing
Poll.until("/{id}")
// @ts-expect-error: no such option
Poll.until(accepted, { interval: 1 })

pin(JsonArray.stream("GET", "/")).is<Stream.Stream<unknown, CallError, Http>>(true)
pin(JsonArray.stream("GET", "/", { at: ["a", 0], schema })).is<Stream.Stream<number, CallError, Http>>(true)
