import * as Effect from "effect/Effect"
import { InputError } from "../../rules/InputError.js"
import type { Client } from "../../schemas/Client.js"
import type { Options } from "../../schemas/Options.js"
import { DEFAULT_SETTINGS, type Settings } from "../../options/Settings.js"
import { ClientBase } from "../../internal/client.js"

/** Throws what is wrong with the client's options, so that a bridge fails when it is built and not at each call. */
export const settingsOf = (client: Client): Settings => {
  const settings = ClientBase.internalsOf(client)?.settings ?? DEFAULT_SETTINGS
  if (settings instanceof InputError) throw settings
  return settings
}

export interface Derived {
  readonly http: Client
  readonly settings: Settings
}

/** The client that a bridge calls: every status is a response, for the bridge's caller to judge. */
export const derive = (client: Client, options: Options): Effect.Effect<Derived> =>
  Effect.sync(() => {
    if (options.ok !== undefined)
      throw new InputError('option "ok" cannot be set, as every status is returned as a response')
    const http: Client = (ClientBase.internalsOf(client)?.bridged() ?? client).with({ ...options, ok: "any" })
    return { http, settings: settingsOf(http) }
  })
