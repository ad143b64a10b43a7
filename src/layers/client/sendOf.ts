import type * as Effect from "effect/Effect"
import type { Client } from "../../schemas/Client.js"
import type { Send } from "../../schemas/Credential.js"

/** The `send` that each client hands its credentials, for sign-in flows that run before there is a credential. */
export const sendOf = new WeakMap<Client, Effect.Effect<Send>>()
