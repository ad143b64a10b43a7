import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"

/** Implement it to keep cookies elsewhere. It is read before each attempt, and updated after it. */
export interface CookieJarService {
  /** Whose cookies these are. Responses fetched with one jar are never shared with another. */
  readonly identity: string
  /** The value of the `Cookie` header for this URL, or none. */
  header(url: URL): Effect.Effect<Option.Option<string>>
  /** Takes the `Set-Cookie` lines of a response, and ignores those that it must not accept. */
  store(url: URL, setCookies: ReadonlyArray<string>): Effect.Effect<void>
}
