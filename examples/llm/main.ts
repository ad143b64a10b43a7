// An LLM gateway: streamed answers, a quota of tokens per tenant, and a fallback to another model and provider.
import { Console, Effect, type Scope } from "effect"
import { Http, HttpLive } from "effect-courier"
import { answer } from "./answer.js"
import { serve, type Tenant } from "./gateway.js"
import { type Mood, standIn } from "./standIns.js"

const ask = (
  tenant: Tenant,
  moods: Readonly<Record<string, Mood>> = {}
): Effect.Effect<void, never, Http | Scope.Scope> =>
  Effect.gen(function* () {
    const providers = { openAi: yield* standIn(moods), anthropic: yield* standIn(moods) }
    const trouble = Object.entries(moods).map(([model, mood]) => `, ${model} is ${mood}`)
    process.stdout.write(`\n${tenant.id} asks${trouble.join("")}:\n  `)
    yield* serve(tenant, answer(providers, "Say hello."), (text) => process.stdout.write(text)).pipe(
      Effect.matchEffect({
        onSuccess: () => Console.log(),
        onFailure: (error) => Console.log(`[failed] ${error.message.split("\n")[0]}`)
      })
    )
    const quota = (yield* Http.state).limits.find(({ key }) => key.startsWith(`tokens:${tenant.id} `))
    yield* Console.log(`  ${quota?.remaining} tokens left`)
  })

const large = { id: "large-plan", tokensPerHour: 10_000 }
const small = { id: "small-plan", tokensPerHour: 700 }

const main = Effect.all([
  ask(small),
  ask(small),
  ask(large),
  ask(large, { "gpt-large": "overloaded" }),
  ask(large, { "gpt-large": "silent", "gpt-small": "overloaded" }),
  ask(large, { "gpt-large": "cut" })
])

// The providers run on this machine, out of reach of any HTTP_PROXY.
process.env.no_proxy = "127.0.0.1"

await Effect.runPromise(main.pipe(Effect.scoped, Effect.provide(HttpLive)))
