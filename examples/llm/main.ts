// Streams an answer from one provider, and from a second if the first fails before it has said anything.
import { Console, Effect, Redacted, Schema, Stream } from "effect"
import { Bearer, type CallError, type Http, HttpLive, Sse } from "effect-courier"
import { standIn } from "./standIns.js"

type Answer = Stream.Stream<string, CallError, Http>

const Delta = Schema.Struct({
  choices: Schema.Array(Schema.Struct({ delta: Schema.Struct({ content: Schema.optional(Schema.String) }) }))
})

const ask = (origin: string, prompt: string): Answer =>
  Sse.stream("POST", `${origin}/v1/chat/completions`, {
    credentials: Bearer.make({ origin, token: Redacted.make("stand-in-key") }),
    json: { stream: true, messages: [{ role: "user", content: prompt }] },
    schema: Delta,
    end: "[DONE]",
    firstEvent: { timeout: "1 second", retry: true }
  }).pipe(
    Stream.map(({ data }) => data.choices[0]?.delta.content ?? ""),
    Stream.filter((text) => text !== "")
  )

/** Once words have been shown, a second provider would start the answer over, so then the failure stands. */
const withFallback = (first: Answer, second: Answer): Answer =>
  Stream.suspend(() => {
    let hasSpoken = false
    const fallBack = (error: CallError): Answer =>
      hasSpoken ? Stream.fail(error) : Stream.unwrap(Effect.as(Console.log(`falling back: ${error.message}`), second))
    return first.pipe(
      Stream.tap(() => Effect.sync(() => (hasSpoken = true))),
      Stream.catchTags({ HttpError: fallBack, TimeoutError: fallBack, CircuitOpen: fallBack })
    )
  })

const main = Effect.gen(function* () {
  const second = yield* standIn("healthy", "Hello from the second provider.")
  for (const mood of ["healthy", "overloaded", "silent", "cut"] as const) {
    const first = yield* standIn(mood, "Hello from the first provider.")
    yield* Console.log(`\nThe first provider is ${mood}:`)
    yield* withFallback(ask(first, "Say hello."), ask(second, "Say hello.")).pipe(
      Stream.runForEach((text) => Effect.sync(() => process.stdout.write(text))),
      Effect.matchEffect({ onSuccess: () => Console.log(), onFailure: (error) => Console.log(`\n${error.message}`) })
    )
  }
})

// The providers run on this machine, out of reach of any HTTP_PROXY.
process.env.no_proxy = "127.0.0.1"

await Effect.runPromise(main.pipe(Effect.scoped, Effect.provide(HttpLive)))
