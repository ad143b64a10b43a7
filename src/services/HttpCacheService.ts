import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"

/**
 * A store of opaque entries. The client decides what is stored and what is fresh, and treats a failure as a miss. Keys
 * are short, ASCII and free of secrets.
 */
export interface HttpCacheService {
  get(key: string): Effect.Effect<Option.Option<Uint8Array>, unknown>
  /** Replaces the entry in one atomic step. It is of no use after `ttlMs`, and may be dropped at any time. */
  set(key: string, entry: Uint8Array, ttlMs: number): Effect.Effect<void, unknown>
  delete(key: string): Effect.Effect<void, unknown>
  readonly clear: Effect.Effect<void, unknown>
  /** If the store does not respond within this time, it is treated as down. Default: 250. */
  readonly patienceMs?: number | undefined
}
