// The same models without the providers of `@effect/ai`, which have no stable release for Effect 4.
import { Redacted, Schema, Stream } from "effect"
import { type Http, Sse } from "effect-courier"
import type { Part, Providers } from "./gateway.js"

type Answer = Stream.Stream<Part, Error, Http>

const apiKey = Redacted.make("stand-in-key")

const Usage = Schema.Struct({ input_tokens: Schema.Number, output_tokens: Schema.Number })

/** What is read of either provider's events. */
const Event = Schema.Struct({
  delta: Schema.optional(Schema.Union([Schema.String, Schema.Struct({ text: Schema.optional(Schema.String) })])),
  usage: Schema.optional(Usage),
  response: Schema.optional(Schema.Struct({ usage: Schema.optional(Usage) }))
})

const partsOf = ({ delta, response, usage = response?.usage }: typeof Event.Type): ReadonlyArray<Part> => {
  if (usage) return [{ tokens: usage.input_tokens + usage.output_tokens }]
  const text = typeof delta === "string" ? delta : delta?.text
  return text ? [{ text }] : []
}

const ask = (url: string, headers: Readonly<Record<string, string | Redacted.Redacted>>, request: object): Answer =>
  Sse.stream("POST", url, { headers, json: { ...request, stream: true }, schema: Event }).pipe(
    Stream.flatMap(({ data }) => Stream.fromIterable(partsOf(data)))
  )

/** Once words have been shown, another model would start the answer over, so then the failure stands. */
const orElse = (first: Answer, second: Answer): Answer =>
  Stream.suspend(() => {
    let hasSpoken = false
    return first.pipe(
      Stream.map((part) => ((hasSpoken = true), part)),
      Stream.catch((error) => (hasSpoken ? Stream.fail(error) : second))
    )
  })

/** Asks the large model, or else the small one, or else the other provider. */
export const answer = (providers: Providers, prompt: string): Answer => {
  const authorization = Redacted.make(`Bearer ${Redacted.value(apiKey)}`)
  const openAi = (model: string): Answer =>
    ask(`${providers.openAi}/v1/responses`, { authorization }, { model, input: prompt })
  const anthropic = ask(
    `${providers.anthropic}/v1/messages`,
    { "x-api-key": apiKey, "anthropic-version": "2023-06-01" },
    { model: "claude", max_tokens: 200, messages: [{ role: "user", content: prompt }] }
  )
  return orElse(openAi("gpt-large"), orElse(openAi("gpt-small"), anthropic))
}
