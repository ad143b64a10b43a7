// The models, from `@effect/ai`. Its providers send through Effect's HttpClient, which the bridge gives them.
import { LanguageModel } from "@effect/ai"
import { AnthropicClient, AnthropicLanguageModel } from "@effect/ai-anthropic"
import { OpenAiClient, OpenAiLanguageModel } from "@effect/ai-openai"
import { ExecutionPlan, Layer, Redacted, Stream } from "effect"
import { type Http, PlatformClient } from "effect-courier"
import type { Part, Providers } from "./gateway.js"

const apiKey = Redacted.make("stand-in-key")

/** Asks the large model, or else the small one, or else the other provider. */
export const answer = (providers: Providers, prompt: string): Stream.Stream<Part, Error, Http> => {
  const bridge = PlatformClient.layer()
  const openAi = Layer.provide(OpenAiClient.layer({ apiKey, apiUrl: `${providers.openAi}/v1` }), bridge)
  const anthropic = Layer.provide(AnthropicClient.layer({ apiKey, apiUrl: providers.anthropic }), bridge)
  // The client has already retried each of these, so the plan tries each once.
  const plan = ExecutionPlan.make(
    { provide: Layer.provide(OpenAiLanguageModel.layer({ model: "gpt-large" }), openAi) },
    { provide: Layer.provide(OpenAiLanguageModel.layer({ model: "gpt-small" }), openAi) },
    { provide: Layer.provide(AnthropicLanguageModel.layer({ model: "claude" }), anthropic) }
  )
  return LanguageModel.streamText({ prompt }).pipe(
    Stream.filter((part) => part.type === "text-delta" || part.type === "finish"),
    Stream.map((part): Part => (part.type === "finish" ? { tokens: part.usage.totalTokens } : { text: part.delta })),
    // Once words have been shown, another model would start the answer over.
    Stream.withExecutionPlan(plan, { preventFallbackOnPartialStream: true })
  )
}
