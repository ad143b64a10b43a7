import { Effect, Stream } from "effect"
import { elapse } from "./mock.js"

/** What a Stream emits while the TestClock moves on, and the error that ends it, if any. */
export const drain = <A, E, R>(stream: Stream.Stream<A, E, R>) =>
  Effect.gen(function* () {
    const data: Array<A> = []
    const run = Stream.runForEach(stream, (item) => Effect.sync(() => data.push(item)))
    const error = yield* elapse(Effect.match(run, { onFailure: (e) => e, onSuccess: () => undefined }), "10 minutes")
    return { data, error }
  })
