/** Where an operation with a server of its own goes. */
import * as Effect from "effect/Effect"
import { InputError } from "../../rules/InputError.js"
import { originOf } from "../../rules/url/url.js"
import type { CallOptions, Client } from "../../schemas/Client.js"
import { ClientBase } from "../../internal/client.js"
import type { Operation } from "./Operation.js"

const warned = new WeakSet<Client>()

const originFor = (client: Client): string | undefined => {
  const settings = ClientBase.internalsOf(client)?.settings
  return settings instanceof InputError ? undefined : settings?.baseUrl?.origin
}

/** Someone who points a client at a test server does not expect some of its calls to reach the real one. */
export const withServer = (
  client: Client,
  { name, baseUrl, servers }: Operation,
  options: CallOptions
): Effect.Effect<CallOptions> => {
  if (baseUrl === undefined || options.baseUrl !== undefined) return Effect.succeed(options)
  const origin = originFor(client)
  if (baseUrl.startsWith("/")) return Effect.succeed({ ...options, baseUrl: origin && origin + baseUrl })
  const own = originOf(new URL(baseUrl))
  const isExpected =
    origin === undefined || origin === own || (servers?.some((server) => originOf(new URL(server)) === origin) ?? true)
  if (isExpected || warned.has(client)) return Effect.succeed({ ...options, baseUrl })
  warned.add(client)
  const warning = `effect-courier: ${name} has a server of its own, so it goes to ${own} and not to the client's baseUrl. Give "baseUrl" to each call of such an operation to change that.`
  return Effect.as(Effect.logWarning(warning), { ...options, baseUrl })
}
