import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Redacted from "effect/Redacted"
import { headerName } from "../../rules/http/headers.js"
import { InputError } from "../../rules/InputError.js"
import { isRefusal } from "../../rules/auth/tokenState.js"
import type { Credential, Send } from "../../schemas/Credential.js"
import { HttpError, isCallError } from "../../schemas/errors.js"
import { HttpRequest } from "../../schemas/HttpRequest.js"
import * as read from "../../options/read.js"
import { uniqueId } from "../../runtime/randomUuid.js"
import { unredacted } from "../common/unredacted.js"
import { TokenKeeper } from "./tokens/TokenKeeper.js"
import type { InLayer, OnlyKnown, RefreshOptions, TokenLayer } from "./tokens/tokenOptions.js"
import { refreshReaders, refreshSettings, tokenLayer } from "./tokens/tokenOptions.js"
import { type ExchangeFailure, explain, type Grant, type Salvage } from "./tokens/TokenSource.js"

/** What the `fetch` option is called with. */
export interface FetchInput {
  /** Makes a call on the client's transport, with none of its headers, credentials or queues. */
  readonly send: Send
  /** The latest refresh token, if there is one. */
  readonly refreshToken: Redacted.Redacted | undefined
}

/** With neither `expiresIn` nor `expiresAt`, the token is kept until a 401. */
export interface Fetched {
  readonly token: string | Redacted.Redacted
  /** A bare number is milliseconds, as everywhere in Effect. */
  readonly expiresIn?: Duration.DurationInput | undefined
  readonly expiresAt?: Date | undefined
  /** Replaces the previous refresh token. */
  readonly refreshToken?: string | Redacted.Redacted | undefined
}

/** What `onRefresh` is given to save. */
export interface Refreshed {
  readonly token: Redacted.Redacted
  readonly expiresAt: Date | undefined
  readonly refreshToken: Redacted.Redacted | undefined
}

/** How a token is fetched, when it is refreshed, and the header that carries it. */
export interface Options<R = never> extends RefreshOptions<R> {
  /** Gets a new token, within one minute. It never runs twice at once. */
  readonly fetch: (input: FetchInput) => Effect.Effect<Fetched, unknown, R>
  /**
   * Called with what `fetch` returned, so that you can save it. If it fails or takes over 10 seconds, that is logged
   * and it is retried.
   */
  readonly onRefresh?: ((tokens: Refreshed) => Effect.Effect<unknown, unknown, R>) | undefined
  /** Default: `"authorization"`. */
  readonly header?: string | undefined
  /** The word before the token. Default: `"Bearer"` in `Authorization`, and none in another header. */
  readonly scheme?: string | undefined
}

const readOptions = read.fields({
  ...refreshReaders,
  fetch: read.callback<Options["fetch"]>(),
  onRefresh: read.callback<NonNullable<Options["onRefresh"]>>(),
  header: read.text,
  scheme: (value, name) => (value === "" ? value : read.text(value, name))
})

const tokenText: read.Reader<string> = (value, name) => {
  const text = unredacted(value)
  return read.text(typeof text === "string" ? text.trim() : text, name)
}

const date: read.Reader<number> = (value, name) => {
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.getTime()
  throw read.wrong(name, "a valid Date", value)
}

const readFetched = read.fields({
  token: tokenText,
  expiresIn: read.duration,
  expiresAt: date,
  refreshToken: tokenText
})

const hidden = (text: string | undefined): Redacted.Redacted | undefined =>
  text === undefined ? undefined : Redacted.make(text)

const retryAfterOf = (error: unknown): number | undefined =>
  error instanceof HttpError && error.reason._tag === "Status" && error.reason.retryAfter !== undefined
    ? Duration.toMillis(error.reason.retryAfter)
    : undefined

const wasNotProcessed = (error: unknown): boolean =>
  isCallError(error) &&
  (!error.sent || (error instanceof HttpError && isRefusal(error.status ?? 0, retryAfterOf(error) !== undefined)))

/** A 307 would carry the body, and the secret in it, wherever it points. */
const SAME_ORIGIN = { allow: (to: URL, from: URL): boolean => to.origin === from.origin }

const obtain = (
  { fetch, onRefresh }: Pick<Options, "fetch" | "onRefresh">,
  send: Send,
  refreshToken: string | undefined
): Effect.Effect<Grant, ExchangeFailure> =>
  Effect.flatMap(Clock.currentTimeMillis, (askedAt) => {
    // The calls tell what became of the refresh token, whatever `fetch` makes of their errors.
    const calls = { made: 0, harmless: 0, lastError: undefined as unknown }
    const watched: Send = (method, url, options) =>
      Effect.suspend(() => {
        calls.made++
        return Effect.onExit(
          send(method, url, { ...options, redirects: options?.redirects ?? SAME_ORIGIN }),
          (exit) => {
            if (Exit.isFailure(exit)) calls.lastError = Cause.squash(exit.cause)
            const isHarmless = Exit.isSuccess(exit)
              ? isRefusal(exit.value.status, "retry-after" in exit.value.headers)
              : wasNotProcessed(calls.lastError)
            return Effect.sync(() => (calls.harmless += Number(isHarmless)))
          }
        )
      })

    const saving = (token: string, expiresAt: number): Grant["persist"] => {
      const shown = { token: Redacted.make(token), expiresAt: expiresAt === Infinity ? undefined : new Date(expiresAt) }
      return onRefresh && ((next) => onRefresh({ ...shown, refreshToken: hidden(next) }))
    }

    let salvage: Salvage | undefined
    const toGrant = (fetched: Fetched): Grant => {
      const issued = read.isRecord(fetched) ? unredacted(fetched.refreshToken) : undefined
      const next = typeof issued === "string" ? issued.trim() : ""
      if (next !== "" && next !== refreshToken) salvage = { refreshToken: next, persist: saving("", 0) }
      const given = readFetched(fetched, "fetch()")
      const token = read.required(given.token, "fetch().token")
      const expiresAt = Math.min(given.expiresAt ?? Infinity, askedAt + (given.expiresIn ?? Infinity))
      return { token, isBound: false, expiresAt, refreshToken: given.refreshToken, persist: saving(token, expiresAt) }
    }

    const toFailure = (cause: Cause.Cause<unknown>): ExchangeFailure => {
      const error = calls.lastError ?? Cause.squash(cause)
      const isUnspent = calls.made === 0 ? wasNotProcessed(error) : calls.harmless === calls.made
      return {
        ...explain(cause, [refreshToken, salvage?.refreshToken]),
        transient: isCallError(error) && (error._tag !== "HttpError" || error.transient),
        fate: isUnspent ? "unspent" : "unknown",
        retryAfterMs: retryAfterOf(error),
        salvage
      }
    }

    return Effect.suspend(() => fetch({ send: watched, refreshToken: hidden(refreshToken) })).pipe(
      Effect.map(toGrant),
      Effect.catchAllCause((cause) => Effect.fail(toFailure(cause)))
    )
  })

const build = (options: unknown, hasTimer: boolean): Credential => {
  const given = readOptions(options, "RotatingToken")
  const origins = read.required(given.origin, "RotatingToken.origin")
  const hooks = { fetch: read.required(given.fetch, "RotatingToken.fetch"), onRefresh: given.onRefresh }
  if (given.store !== undefined && given.identity === undefined) {
    throw new InputError('option "RotatingToken.identity" is required with a store, to name the tokens there')
  }
  const header = headerName(given.header ?? "authorization")
  const scheme = given.scheme ?? (header === "authorization" ? "Bearer" : "")
  const identity = JSON.stringify(["RotatingToken", origins.toSorted(), header, given.identity ?? uniqueId()])
  const keeper = new TokenKeeper({
    ...refreshSettings(given),
    label: "RotatingToken",
    hasTimer,
    isPersisted: given.onRefresh !== undefined,
    source: (send) => Effect.succeed({ name: identity, obtain: (refreshToken) => obtain(hooks, send, refreshToken) })
  })
  // An attempt may leave with a later token than its call was prepared with, and a 401 is about that one.
  const credential: Credential<{ sent: string }> = {
    kind: `header:${header}`,
    origins,
    prepare: (request, send) =>
      Effect.map(keeper.current(request, send), ({ token }) => ({ token: { sent: token }, identity })),
    sign: (request, latest, send) =>
      Effect.map(keeper.current(request, send), ({ token }) => {
        latest.sent = token
        return HttpRequest.setHeader(request, header, Redacted.make(`${scheme} ${token}`.trimStart()))
      }),
    challenge: (_response, { sent }, request, send) => keeper.replace(request, send, sent)
  }
  return credential
}

/**
 * A token that is fetched and refreshed, as a value for the `credentials` option. Reuse it across calls, since it
 * caches the token.
 */
export const make = (options: Options): Credential => build(options, false)

/**
 * Adds a token that refreshes itself to the client's credentials.
 *
 * @example
 * ```ts
 * const Session = Schema.Struct({ token: Schema.String })
 * const session = RotatingToken.layer({
 *   origin: "https://api.example.com",
 *   fetch: ({ send }) =>
 *     send("POST", "https://api.example.com/sessions").pipe(Effect.flatMap((response) => response.decode(Session)))
 * })
 * const ApiLive = Courier.layer().pipe(Layer.provide(session))
 * ```
 */
export const layer = <Given extends InLayer<Options<unknown>>>(options: OnlyKnown<Given, Options>): TokenLayer<Given> =>
  tokenLayer<Given>(options, (resolved) => build(resolved, true))
