// Holds each tenant to a quota of tokens, whichever model answers.
import { Effect, Stream } from "effect"
import { Http } from "effect-courier"

export interface Providers {
  readonly openAi: string
  readonly anthropic: string
}

export type Part = { readonly text: string } | { readonly tokens: number | undefined }

export interface Tenant {
  readonly id: string
  readonly tokensPerHour: number
}

/** What a request books before its cost is known, so that many at once cannot overrun the quota. */
const ESTIMATE = 500

/** Runs an answer on a tenant's account, and gives its words to `show`. */
export const serve = (
  tenant: Tenant,
  answer: Stream.Stream<Part, Error, Http>,
  show: (text: string) => void
): Effect.Effect<void, Error, Http> => {
  const quota = { key: `tokens:${tenant.id}`, limit: tenant.tokensPerHour, per: "1 hour" } as const
  const handle = (part: Part): Effect.Effect<void, never, Http> =>
    "text" in part
      ? Effect.sync(() => show(part.text))
      : Http.charge({ ...quota, cost: (part.tokens ?? ESTIMATE) - ESTIMATE })
  return Http.withOptions(Stream.runForEach(answer, handle), {
    // A refused attempt has used no tokens. Of streams, only a bridge's are asked this.
    limits: [{ ...quota, cost: ESTIMATE, actualCost: ({ status }) => (status >= 400 ? 0 : undefined) }],
    tags: { tenant: tenant.id },
    // Short, for the stand-ins. A model that reasons may be silent for minutes.
    timeout: { idle: "1 second" }
  })
}
