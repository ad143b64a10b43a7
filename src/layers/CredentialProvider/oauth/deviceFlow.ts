import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as oauth from "oauth4webapi"
import { monotonicTime } from "../../../runtime/clock.js"
import { Http } from "../../../services/Http.js"
import { withServices } from "../../../internal/withServices.js"
import { type TokenFailure, unspent } from "../tokens/TokenSource.js"
import { type ClientOptions } from "./clientOptions.js"
import { type Build, Session } from "./Session.js"
import { type OAuthError, openSession, toError } from "./signIn.js"
import type { Tokens } from "./Tokens.js"
import { checked } from "./wire.js"

/** A sign-in that the user completes on another device, by entering `userCode` at `verificationUri`. */
export interface DeviceAuthorization {
  readonly userCode: string
  readonly verificationUri: string
  /** The same with the code filled in, for a link or a QR code. */
  readonly verificationUriComplete: string | undefined
  readonly expiresAt: Date
  /** Polls until the user has agreed or declined, or the code has expired. */
  readonly tokens: Effect.Effect<Tokens, OAuthError>
}

/** RFC 8628's default interval, and the step by which `slow_down` raises it. */
const POLL_MS = 5000
const LONGEST_POLL_MS = 60_000

const poll = (
  session: Session,
  { device_code: deviceCode, interval }: oauth.DeviceAuthorizationResponse,
  giveUpAt: number
): Effect.Effect<Tokens, TokenFailure> =>
  Effect.gen(function* () {
    const build: Build = (server, client, authenticate, options) =>
      oauth.deviceCodeGrantRequest(server, client, authenticate, deviceCode, options)
    let intervalMs = interval === undefined ? POLL_MS : interval * 1000
    let waitMs = intervalMs
    for (;;) {
      const leftMs = giveUpAt - (yield* monotonicTime)
      yield* Effect.sleep(Math.min(waitMs, Math.max(0, leftMs)))
      if (leftMs <= waitMs) {
        return yield* Effect.fail({ ...unspent("the user did not respond in time", false), code: "expired_token" })
      }
      const result = yield* Effect.either(session.tokens({ build, isRepeatable: false, attempts: 1, signIn: {} }))
      if (Either.isRight(result)) return result.right
      const { code, transient, retryAfterMs = 0 } = result.left
      if (code === "slow_down") intervalMs += POLL_MS
      if (code === "slow_down" || code === "authorization_pending") waitMs = Math.max(intervalMs, retryAfterMs)
      else if (transient) waitMs = Math.max(intervalMs, Math.min(2 * waitMs, LONGEST_POLL_MS), retryAfterMs)
      else return yield* Effect.fail(result.left)
    }
  })

/** Starts the device flow (RFC 8628). Show the user the code and the address, then run `tokens`. */
export const authorizeDevice = <R = never>(
  options: ClientOptions<R>
): Effect.Effect<DeviceAuthorization, OAuthError, Http | R> =>
  Effect.gen(function* () {
    const endpoint = "the device authorization endpoint"
    const session = yield* openSession(options, ["deviceAuthorizationEndpoint", "tokenEndpoint"])
    const [askedAt, startedAt] = [yield* Clock.currentTimeMillis, yield* monotonicTime]
    const json = yield* session.post(endpoint, (server, client, authenticate, drafting) =>
      oauth.deviceAuthorizationRequest(server, client, authenticate, session.parameters(), drafting)
    )
    // Google names the address as a draft of the RFC did, and Apigee and Microsoft may write a number as text.
    const interval = Number(json.interval) > 0 ? Number(json.interval) : undefined
    const answer = yield* checked(
      { verification_uri: json.verification_url, ...json, interval },
      endpoint,
      (response) => oauth.processDeviceAuthorizationResponse(session.server, session.clientAt(askedAt), response)
    )
    const lifeMs = answer.expires_in * 1000
    const context = yield* Effect.context<R>()
    return {
      userCode: answer.user_code,
      verificationUri: answer.verification_uri,
      verificationUriComplete: answer.verification_uri_complete,
      expiresAt: new Date(askedAt + lifeMs),
      tokens: withServices(Effect.mapError(poll(session, answer, startedAt + lifeMs), toError), context)
    }
  }).pipe(Effect.mapError(toError))
