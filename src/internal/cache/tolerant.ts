import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Runtime from "effect/Runtime"
import type * as Scope from "effect/Scope"
import { messageOf } from "../../rules/InputError.js"
import { oneLine } from "../../rules/data/text.js"
import type { HttpCacheService } from "../../services/HttpCacheService.js"
import { markTolerant, Tolerant } from "./tolerantMark.js"
import { awaitShared } from "../../runtime/awaitShared.js"
import { timeOn } from "../../runtime/clock.js"
import { EVERY_KEY, PendingChanges, type Target } from "./PendingChanges.js"
import { outliveRequest } from "../../runtime/workers.js"

const DEFAULT_PATIENCE_MS = 250
const CLEAR_PATIENCE_MS = 30_000
const PROBE_EVERY_MS = 1000
/** A store that fails again within this time is still in the same trouble, which has been warned of. */
const QUIET_MS = 60_000
const PROBE_KEY = "probe"

interface Change {
  readonly kind: "set" | "delete"
  readonly target: Target
}

/**
 * A store that never fails and never stalls. Once it has, calls skip it, and their coming starts a probe now and then
 * in the background. Deletions that it missed are made up for before it is read again, or it would serve what a write
 * has since changed.
 */
export const tolerant = (store: HttpCacheService): Effect.Effect<HttpCacheService, never, Scope.Scope> =>
  Effect.gen(function* () {
    if (Tolerant.is(store)) return store
    const patienceMs = store.patienceMs ?? DEFAULT_PATIENCE_MS
    const running = new Set<Fiber.RuntimeFiber<unknown, unknown>>()
    const pending = new PendingChanges()
    /** Set while the store is down: when it is next probed, or `Infinity` during a probe. */
    let probeAt: number | undefined
    let failedAt = -Infinity
    yield* Effect.addFinalizer(() => Effect.forEach([...running], Fiber.interruptFork))

    /** The work is the store's and not the caller's, who may stop waiting for it. */
    const detach = <A>(
      work: Effect.Effect<A>,
      onStart?: (fiber: Fiber.RuntimeFiber<A>) => void
    ): Effect.Effect<Fiber.RuntimeFiber<A>> =>
      Effect.map(Effect.runtime(), (runtime) => {
        const fiber = outliveRequest(Runtime.runFork(runtime)(Effect.interruptible(work)))
        running.add(fiber)
        fiber.addObserver(() => running.delete(fiber))
        onStart?.(fiber)
        return fiber
      })

    const timed = <A>(work: () => Effect.Effect<A, unknown>, target?: Target): Effect.Effect<Exit.Exit<A, unknown>> => {
      const limitMs = target === EVERY_KEY ? CLEAR_PATIENCE_MS : patienceMs
      return Effect.exit(Effect.timeout(Effect.disconnect(Effect.suspend(work)), limitMs))
    }

    const remove = (target: Target): Effect.Effect<void, unknown> =>
      target === EVERY_KEY ? store.clear : store.delete(target)

    const failed = (cause: Cause.Cause<unknown>, isDown: boolean): Effect.Effect<void> =>
      Effect.clockWith((clock) => {
        const now = timeOn(clock)
        const isNews = probeAt === undefined && now - failedAt >= QUIET_MS
        failedAt = now
        if (isDown) probeAt ??= now + PROBE_EVERY_MS
        const why = oneLine(messageOf(Cause.squash(cause)), 200)
        return isNews
          ? Effect.logWarning(`effect-courier: the cache store failed (${why}). Calls continue without it.`)
          : Effect.void
      })

    const recover = Effect.gen(function* () {
      let exit: Exit.Exit<unknown, unknown> = yield* timed(() => store.get(PROBE_KEY))
      while (Exit.isSuccess(exit)) {
        const target = pending.takeOwed()
        if (target === undefined) break
        exit = yield* timed(() => remove(target), target)
        if (Exit.isFailure(exit)) pending.owe(target)
      }
      const now = timeOn(yield* Effect.clock)
      probeAt = Exit.isSuccess(exit) ? undefined : now + PROBE_EVERY_MS
      failedAt = now
    }).pipe(Effect.onInterrupt(() => Effect.sync(() => (probeAt = -Infinity))))

    const attempt = <A>(
      work: () => Effect.Effect<A, unknown>,
      /** Called when the work was skipped or has failed. */
      without: () => A,
      change?: Change
    ): Effect.Effect<A> =>
      Effect.clockWith((clock) => {
        if (probeAt !== undefined) {
          const result = without()
          if (timeOn(clock) < probeAt) return Effect.succeed(result)
          probeAt = Infinity
          return Effect.as(detach(recover), result)
        }
        // A set that was overtaken by a deletion would bring the old entry back.
        const before = change?.kind === "delete" ? pending.setsOf(change.target) : []
        const ordered = Effect.zipRight(
          Effect.forEach(before, (fiber) => awaitShared(fiber)),
          timed(work, change?.target)
        )
        const done = Effect.flatMap(ordered, (exit) => {
          if (Exit.isSuccess(exit)) return Effect.succeed(exit.value)
          // A store that is full or read-only can still be read.
          const isDown = change?.kind !== "set" || Cause.isTimeoutException(Cause.squash(exit.cause))
          return Effect.as(failed(exit.cause, isDown), without())
        })
        const started = detach(done, (fiber) => {
          if (change?.kind === "set") pending.trackSet(change.target, fiber)
          else if (change) pending.trackDeletion(change.target, fiber)
        })
        return Effect.flatMap(Effect.flatMap(started, Fiber.await), (exit) =>
          Effect.sync(() => Exit.getOrElse(exit, without))
        )
      })

    const attemptRemoval = (target: Target): Effect.Effect<void> =>
      attempt(
        () => remove(target),
        () => pending.owe(target),
        { kind: "delete", target }
      )

    return markTolerant({
      get: (key) =>
        Effect.suspend(() =>
          pending.isDeleting(key) ? Effect.succeedNone : attempt(() => store.get(key), Option.none)
        ),
      set: (key, entry, ttlMs) =>
        attempt(
          () => store.set(key, entry, ttlMs),
          () => undefined,
          { kind: "set", target: key }
        ),
      delete: attemptRemoval,
      clear: attemptRemoval(EVERY_KEY)
    })
  })
