import { createHash, randomBytes } from "node:crypto"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Client } from "../../schemas/Client.js"
import type { CallError } from "../../schemas/errors.js"
import { HttpRequest } from "../../schemas/HttpRequest.js"
import type { StreamedResponse } from "../../schemas/HttpResponse.js"
import type { Middleware } from "../../schemas/Options.js"
import { failureIn } from "../failures.js"
import type { Settings } from "./options.js"

const ACCEPT_GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"

export type Upgraded = StreamedResponse & { readonly write: NonNullable<StreamedResponse["write"]> }

/** The checks of RFC 6455, section 4.1. */
const faultOf = (response: StreamedResponse, key: string, offered: ReadonlyArray<string>): string | undefined => {
  const { headers } = response
  if (response.status !== 101 || response.write === undefined) return "the server did not switch protocols"
  if (headers.upgrade?.toLowerCase() !== "websocket") return "the server switched to another protocol"
  if (!/(^|,)\s*upgrade\s*(,|$)/i.test(headers.connection ?? "")) return "Connection does not name Upgrade"
  const accept = createHash("sha1").update(`${key}${ACCEPT_GUID}`).digest("base64")
  if (headers["sec-websocket-accept"] !== accept) return "Sec-WebSocket-Accept does not match the key"
  if (headers["sec-websocket-extensions"]) return "the server chose an extension that was not offered"
  const chosen = headers["sec-websocket-protocol"]
  if (chosen === undefined) return offered.length > 0 ? "the server chose none of the subprotocols" : undefined
  return offered.includes(chosen) ? undefined : "the server chose a subprotocol that was not offered"
}

export const handshake = (
  client: Client,
  { url, call, protocols }: Settings
): Effect.Effect<Upgraded, CallError, Scope.Scope> =>
  Effect.gen(function* () {
    let key = ""
    // Set per attempt: each needs a new key, and a redirect to another origin drops the call's headers.
    const upgrade: Middleware = (next) => (request) =>
      next(
        HttpRequest.setHeaders(request, {
          connection: "Upgrade",
          upgrade: "websocket",
          "sec-websocket-version": "13",
          "sec-websocket-key": (key = randomBytes(16).toString("base64")),
          "sec-websocket-protocol": protocols.length > 0 ? protocols.join(", ") : undefined
        })
      )
    const response = yield* client.stream("GET", url, {
      ...call,
      attemptMiddleware: upgrade,
      ok: (status) => status === 101,
      cache: "no-store",
      maxBodyBytes: { limit: Infinity, truncate: false }
    })
    const fault = faultOf(response, key, protocols)
    if (fault === undefined) return response as Upgraded
    const description = `the WebSocket handshake failed: ${fault}`
    return yield* Effect.fail(failureIn(response, { _tag: "Network", code: "EPROTO", description }))
  })
