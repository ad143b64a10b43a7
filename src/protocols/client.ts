import * as Effect from "effect/Effect"
import type { Client } from "../schemas/Client.js"
import { Http } from "../services/Http.js"

export type AnyClient = Client<unknown, unknown>

export interface ClientOption<C extends AnyClient | undefined> {
  /** Default: the `Http` in the context. */
  readonly client?: C
}

/** What a given client adds to the errors. */
export type ClientError<C> = C extends Client<infer E, unknown> ? E : never

/** What a given client needs, or `Http` if none is given. */
export type ClientContext<C> = C extends Client<unknown, infer R> ? R : Http

/** The client to use. Its own errors and requirements are for the public signature to add back. */
export const clientOf = (given: AnyClient | undefined): Effect.Effect<Client> =>
  (given === undefined ? Http : Effect.succeed(given)) as Effect.Effect<Client>
