import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as oauth from "oauth4webapi"
import { messageOf } from "../../../rules/InputError.js"
import { retryAfterMs } from "../../../rules/retry/retryAfter.js"
import { decodeText } from "../../../rules/data/text.js"
import { complaintIn, type Json, judgeFailure, membersOf } from "../../../rules/auth/tokenAnswer.js"
import type { Send } from "../../../schemas/Credential.js"
import type { HttpResponse } from "../../../schemas/HttpResponse.js"
import { masked, redactorFor, type TokenFailure, unspent } from "../tokens/TokenSource.js"
import { OAuthError } from "./OAuthError.js"
import { maskedCause } from "../../../decoding/cause.js"

/** A request that oauth4webapi has built and signed. */
export interface Draft {
  readonly url: string
  readonly method: string
  readonly headers: Record<string, string>
  readonly body: unknown
}

export interface Drafting {
  readonly [oauth.customFetch]: (url: string, request: Omit<Draft, "url">) => Promise<Response>
  readonly [ALLOW_HTTP]: true
}

// Endpoints are checked when they are read, by a rule that lets loopback use plain HTTP.
// eslint-disable-next-line @typescript-eslint/no-deprecated
const ALLOW_HTTP: typeof oauth.allowInsecureRequests = oauth.allowInsecureRequests
const SECRET_FIELDS = ["client_secret", "client_assertion", "refresh_token", "code", "code_verifier", "device_code"]

/** Lets the library build a request without sending it, so that the sending is an Effect like any other. */
export const draft = (build: (options: Drafting) => Promise<unknown>): Effect.Effect<Draft, TokenFailure> =>
  Effect.tryPromise({
    try: () =>
      new Promise<Draft>((resolve, reject) => {
        const keep: Drafting[typeof oauth.customFetch] = (url, request) => {
          resolve({ ...request, url })
          return Promise.resolve(new Response())
        }
        build({ [oauth.customFetch]: keep, [ALLOW_HTTP]: true }).catch(reject)
      }),
    catch: (thrown) => unspent(`the OAuth request could not be made: ${masked(messageOf(thrown), [])}`, false)
  })

export const transmit = (send: Send, request: Draft): Effect.Effect<HttpResponse, TokenFailure> =>
  send(request.method, request.url, {
    headers: request.headers,
    // A repeat needs a new assertion and a new proof, so it is made further up.
    ...(request.body instanceof URLSearchParams && { body: request.body.toString(), retry: false, redirects: false }),
    ok: "any",
    timeout: "20 seconds",
    maxBodyBytes: 1024 * 1024
  }).pipe(
    Effect.mapError((error) => ({
      message: error.message,
      transient: error._tag !== "HttpError" || error.transient,
      fate: error.sent ? "unknown" : "unspent",
      cause: maskedCause(error, redactorFor(secretsIn(request)))
    }))
  )

export const secretsIn = ({ body, headers }: Draft): ReadonlyArray<string | undefined> => [
  headers.authorization?.replace(/^\S+ /, ""),
  headers.dpop,
  ...SECRET_FIELDS.map((name) => (body instanceof URLSearchParams ? (body.get(name) ?? undefined) : undefined))
]

export const objectIn = (response: HttpResponse): Json | undefined => {
  try {
    return membersOf(JSON.parse(decodeText(response.bytes)))
  } catch {
    return undefined
  }
}

/** The JSON of a good answer. Some servers report an error with a 200. */
export const bodyOf = (
  response: HttpResponse,
  endpoint: string,
  secrets: ReadonlyArray<string | undefined>
): Effect.Effect<Json, TokenFailure> =>
  Effect.flatMap(Clock.currentTimeMillis, (now) => {
    const { status, headers } = response
    const isOk = status >= 200 && status < 300
    const json = objectIn(response)
    const complaint = complaintIn(json, isOk)
    if (isOk && json !== undefined && complaint.code === undefined) return Effect.succeed(json)

    const waitMs = retryAfterMs(headers, now)
    const code = complaint.code && masked(complaint.code, secrets)
    const detail = complaint.description === undefined ? "" : ` (${masked(complaint.description, secrets)})`
    const what = code ?? (isOk ? "with something other than a JSON object" : "")
    const message = `${endpoint} returned ${String(status)} ${what}`.trim() + detail
    const { transient, fate } = judgeFailure(status, waitMs !== undefined, complaint)
    const cause = new OAuthError({ message, transient, ...(code !== undefined && { code }) })
    return Effect.fail<TokenFailure>({ message, transient, cause, fate, retryAfterMs: waitMs, code })
  })

/** Lets the library check an answer. Its errors hold the whole body, so only their message is kept. */
export const checked = <A>(
  json: Json,
  endpoint: string,
  check: (response: Response) => Promise<A>
): Effect.Effect<A, TokenFailure> =>
  Effect.tryPromise({
    try: () => check(new Response(JSON.stringify(json), { headers: { "content-type": "application/json" } })),
    catch: (thrown): TokenFailure => ({
      message: `${endpoint} sent an invalid response: ${masked(messageOf(thrown), [])}`,
      transient: false,
      fate: "unknown"
    })
  })
