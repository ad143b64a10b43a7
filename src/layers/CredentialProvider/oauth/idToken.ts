import * as Effect from "effect/Effect"
import type * as oauth from "oauth4webapi"
import { issuerFor, mayResolveTo } from "../../../rules/auth/tenants.js"
import { type Json, membersOf } from "../../../rules/auth/tokenAnswer.js"
import { fromBinaryString } from "../../../rules/data/bytes.js"
import { decodeText } from "../../../rules/data/text.js"
import type { Send } from "../../../schemas/Credential.js"
import type { TokenFailure } from "../tokens/TokenSource.js"
import { fetchMetadata } from "./discovery.js"

const uncheckedClaims = (jwt: unknown): Json | undefined => {
  try {
    const payload = String(jwt).split(".")[1] ?? ""
    return membersOf(JSON.parse(decodeText(fromBinaryString(atob(payload.replaceAll("-", "+").replaceAll("_", "/"))))))
  } catch {
    // The library says what is wrong with it.
    return undefined
  }
}

/** The server, with the issuer that this ID token must name. Under a template that is its own tenant's. */
export const serverOfIdToken = (
  server: oauth.AuthorizationServer,
  idToken: unknown,
  send: Send
): Effect.Effect<oauth.AuthorizationServer, TokenFailure> =>
  Effect.gen(function* () {
    const claims = uncheckedClaims(idToken)
    if (claims === undefined) return server
    // With its endpoints given, nothing has been discovered yet, and only the metadata can say what a tenant's name means.
    const isUnresolved = typeof claims.iss === "string" && mayResolveTo(server.issuer, claims.iss)
    const known = isUnresolved ? yield* fetchMetadata(send, new URL(server.issuer)) : server
    const issuer = issuerFor(known.issuer, claims.tid)
    if (issuer !== undefined) return { ...known, issuer }
    const message = 'the token endpoint sent an invalid response: its ID token names no tenant in "tid"'
    return yield* Effect.fail<TokenFailure>({ message, transient: false, fate: "unknown" })
  })
