import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type * as Scope from "effect/Scope"
import { type Access, lifeOf, NO_TOKENS, spend, type TokenState } from "../../../rules/auth/tokenState.js"
import type { TokenStoreService } from "../../../services/TokenStore.js"
import { realSleep } from "../../../runtime/realTime.js"
import { withFiber } from "../../../runtime/fiber.js"
import { wallTimeOn } from "../../../runtime/clock.js"
import { revealToken, type Secret } from "../secretCredential.js"
import { idle, keepSaving } from "./background.js"
import { SharedState } from "./SharedState.js"
import type { ExchangeFailure, Grant, Issuer, Salvage, TokenFailure, TokenSource } from "./TokenSource.js"
import { explain, digestOf, unspent, unspentBy } from "./TokenSource.js"
import { type Requester, startFor } from "./Requester.js"
import { makeMutex } from "../../../runtime/workers.js"

export interface RenewalSettings {
  /** The layer, for logs. */
  readonly label: string
  readonly source: TokenSource
  /** The user's refresh token. If there is one, no token can be had without one. */
  readonly seed: Secret | undefined
  readonly singleUse: boolean | undefined
  readonly refreshBeforeMs: number
  readonly store: TokenStoreService | undefined
}

const STEP_LIMIT = "1 minute"
const PERSIST_LIMIT = "10 seconds"
const STORE_RETRY_MS = 1000

const within = <A, R>(
  step: Effect.Effect<A, TokenFailure, R>,
  what: string,
  fate: TokenFailure["fate"] = "unspent"
): Effect.Effect<A, TokenFailure, R> =>
  Effect.timeoutFail(step, {
    duration: STEP_LIMIT,
    onTimeout: () => ({ message: `${what} took more than ${STEP_LIMIT}`, transient: true, fate })
  })

const fromIssuer = (failure: TokenFailure): TokenFailure => ({ ...failure, fromIssuer: true })

const inBackground = (client: Requester, work: Effect.Effect<void>): Effect.Effect<void> =>
  withFiber((fiber) => {
    startFor(client, fiber, work, false)
    return Effect.void
  })

/**
 * Carries out one renewal at a time. A single-use refresh token is struck off, here and in the store, before it is
 * sent, and put back only if it is known to be unspent. So no crash, interruption or lost answer can send it twice.
 */
export class Renewer {
  state: TokenState = NO_TOKENS
  readonly #settings: RenewalSettings
  readonly #oneSaveAtATime = makeMutex()
  #latestGrant: Grant | Salvage | undefined
  #whySpent = "the last has been used"

  constructor(settings: RenewalSettings) {
    this.#settings = settings
  }

  /** Whether giving up a renewal halfway could lose something. */
  get hasRefreshToken(): boolean {
    return this.#settings.seed !== undefined || this.state.refreshToken !== undefined
  }

  renew(client: Requester): Effect.Effect<Access, TokenFailure> {
    return Effect.scoped(
      Effect.gen(this, function* () {
        const { source, store, label } = this.#settings
        const issuer = yield* Effect.mapError(within(source(client.send), "preparing the token request"), fromIssuer)
        if (store === undefined) return yield* this.#exchange(client, issuer, yield* this.#refreshToken(false))

        const shared = new SharedState(store, issuer.name)
        const turn = yield* Effect.either(this.#catchUp(shared))
        if (Either.isRight(turn)) {
          const { access, isLost } = turn.right
          return access ?? (yield* this.#exchange(client, issuer, yield* this.#refreshToken(isLost), shared))
        }
        const refreshToken = yield* this.#refreshToken(false)
        const isRisky = this.#isSingleUse(refreshToken)
        // A source that began without a refresh token can begin again.
        if (isRisky && this.#settings.seed !== undefined) {
          const message = `${turn.left.message}, and another process may have used the refresh token`
          return yield* Effect.fail(unspent(message, true, turn.left.cause))
        }
        yield* Effect.logWarning(`${label} fetches a token of its own, because ${turn.left.message}.`)
        return yield* this.#exchange(client, issuer, isRisky ? undefined : refreshToken)
      })
    )
  }

  /** Takes over what the fleet knows. Unless that gives a new token, the lock is ours. */
  #catchUp(
    shared: SharedState
  ): Effect.Effect<{ access: Access | undefined; isLost: boolean }, TokenFailure, Scope.Scope> {
    return Effect.gen(this, function* () {
      const clock = yield* Effect.clock
      const own = this.state
      const willDo = ({ revision, access }: TokenState): boolean =>
        revision > own.revision &&
        access !== undefined &&
        access.token !== own.access?.token &&
        wallTimeOn(clock) < access.refreshAt
      const stored = yield* within(shared.turn(willDo), "another process's refresh")
      if (stored !== undefined && stored.revision > own.revision) {
        this.state = stored
        // A hook that is still being retried would now save a token that is out of date.
        if (stored.refreshToken !== own.refreshToken) this.#latestGrant = undefined
      }
      return { access: stored && willDo(stored) ? stored.access : undefined, isLost: stored === undefined }
    })
  }

  #isSingleUse(refreshToken: string | undefined): boolean {
    const isKnownReusable = this.state.isReusable && refreshToken === this.state.refreshToken
    return refreshToken !== undefined && (this.#settings.singleUse ?? !isKnownReusable)
  }

  /** Ours, or else the user's. If the store has lost its record, what the user has saved may be the later one. */
  #refreshToken(prefersSeed: boolean): Effect.Effect<string | undefined, TokenFailure> {
    const { seed } = this.#settings
    const { refreshToken, spent } = this.state
    if (seed === undefined || (refreshToken !== undefined && !prefersSeed)) return Effect.succeed(refreshToken)
    const given = Effect.catchAllCause(revealToken(seed, "it"), (cause) =>
      unspentBy(cause, [refreshToken], "the refresh token could not be read: ")
    )
    return Effect.flatMap(within(given, "reading the refresh token"), (token) => {
      const usable = spent.includes(digestOf(token)) ? refreshToken : token
      return usable === undefined
        ? Effect.fail(unspent(`a new refresh token is needed, as ${this.#whySpent}`, false))
        : Effect.succeed(usable)
    })
  }

  #exchange(
    client: Requester,
    issuer: Issuer,
    refreshToken: string | undefined,
    shared?: SharedState
  ): Effect.Effect<Access, TokenFailure> {
    return Effect.gen(this, function* () {
      const before = this.state
      const isSingleUse = this.#isSingleUse(refreshToken)
      const struck = refreshToken === undefined ? before : spend(before, digestOf(refreshToken))
      if (isSingleUse) yield* this.#strikeOff(client, struck, shared)

      const result: Either.Either<Grant, ExchangeFailure> = yield* Effect.either(
        within(issuer.obtain(refreshToken, isSingleUse), "the token request", "unknown")
      )
      const now = yield* Clock.currentTimeMillis
      // Revisions follow the time, so that they still rise after a store has lost its record.
      const revision = Math.max(Math.floor(now), struck.revision + 1)
      if (Either.isLeft(result)) {
        const { salvage, ...failure } = result.left
        if (salvage !== undefined) {
          const isReusable = salvage.refreshToken === refreshToken
          const next = { ...(isReusable ? before : struck), revision, refreshToken: salvage.refreshToken, isReusable }
          yield* this.#commit(client, next, shared)
          yield* this.#persist(client, salvage, salvage.refreshToken)
          return yield* Effect.fail(fromIssuer(failure))
        }
        const { fate, message } = failure
        const isLost = refreshToken !== undefined && (fate === "revoked" || (isSingleUse && fate === "unknown"))
        if (isLost) this.#whySpent = `the last was ${fate === "revoked" ? "refused" : "possibly used"}: ${message}`
        if (isLost || isSingleUse) yield* this.#commit(client, { ...(isLost ? struck : before), revision }, shared)
        // A source that began without a refresh token can begin again.
        const isFinal = isLost && this.#settings.seed !== undefined
        return yield* Effect.fail(isFinal ? { ...failure, transient: false } : fromIssuer(failure))
      }

      const grant = result.right
      const { token, isBound, expiresAt } = grant
      const access = { token, isBound, ...lifeOf(expiresAt, now, this.#settings.refreshBeforeMs) }
      const next = grant.refreshToken ?? refreshToken
      const isReusable = next === refreshToken
      const { spent } = isReusable ? before : struck
      yield* this.#commit(client, { revision, access, refreshToken: next, isReusable, spent }, shared)
      yield* this.#persist(client, grant, next)
      return access
    })
  }

  #strikeOff(
    client: Requester,
    struck: TokenState,
    shared: SharedState | undefined
  ): Effect.Effect<void, TokenFailure> {
    return Effect.gen(this, function* () {
      if (shared !== undefined) {
        // A write that went unanswered may have happened, and then has to be taken back.
        const undo = this.#commit(client, { ...this.state, revision: struck.revision + 1 }, shared)
        const isFirst = yield* Effect.tapError(within(shared.write(struck), "the token store"), () => undo)
        if (!isFirst) yield* Effect.fail(unspent("another process is refreshing the token", true))
      }
      this.state = struck
    })
  }

  #commit(client: Requester, state: TokenState, shared: SharedState | undefined): Effect.Effect<void> {
    return Effect.suspend(() => {
      this.state = state
      if (shared === undefined) return Effect.void
      const save = Effect.suspend(() =>
        this.state === state ? Effect.asVoid(within(shared.write(state), "the token store")) : Effect.void
      )
      const saveLater = keepSaving(save, () => realSleep(STORE_RETRY_MS))
      return Effect.catchAll(save, ({ message }) =>
        Effect.zipRight(
          Effect.logWarning(`${this.#settings.label} will share its tokens later, because ${message}.`),
          inBackground(client, saveLater)
        )
      )
    })
  }

  /** A hook that fails costs no call its token, and is tried again until there is a later grant. */
  #persist(client: Requester, grant: Grant | Salvage, refreshToken: string | undefined): Effect.Effect<void> {
    const { persist } = grant
    if (persist === undefined) return Effect.void
    this.#latestGrant = grant
    const hook = Effect.suspend(() => (this.#latestGrant === grant ? persist(refreshToken) : Effect.void))
    const save = this.#oneSaveAtATime(Effect.timeout(hook, PERSIST_LIMIT))
    return Effect.catchAllCause(Effect.asVoid(save), (cause) => {
      const why = explain(cause, ["token" in grant ? grant.token : undefined, refreshToken]).message
      return Effect.zipRight(
        Effect.logError(`${this.#settings.label}.onRefresh failed, and will be tried again: ${why}`),
        inBackground(client, keepSaving(save, idle))
      )
    })
  }
}
