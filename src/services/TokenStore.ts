import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

/** Names are hashes. Records hold tokens in the clear. Any failure means that the store is unreachable. */
export interface TokenStoreService {
  read(name: string): Effect.Effect<string | undefined, unknown>
  /** Atomically replaces the record, only if its revision is lower, and says whether it did. */
  write(name: string, record: string, revision: number, ttlMs: number): Effect.Effect<boolean, unknown>
  /** Takes the lock if it is free, until the scope closes or soon after the process dies. It does not wait. */
  lock(name: string): Effect.Effect<boolean, unknown, Scope.Scope>
}

/** Lets processes share a token, and refresh it once. A credential uses it if its `store` option says so. */
export class TokenStore extends Context.Tag("effect-courier/TokenStore")<TokenStore, TokenStoreService>() {}
