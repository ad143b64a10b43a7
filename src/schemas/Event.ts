import type * as Duration from "effect/Duration"
import type { BreakerPhase } from "../rules/breaker/Breaker.js"
import type { CallError } from "./errors.js"
import type { CacheResult } from "./HttpResponse.js"

/** What an event says, apart from the call that it belongs to. */
export type EventDetail =
  /** Attempt number `attempt` will start after `delay`. */
  | { readonly _tag: "Retry"; readonly attempt: number; readonly delay: Duration.Duration; readonly error: CallError }
  | { readonly _tag: "Hedge"; readonly attempt: number }
  | { readonly _tag: "Redirect"; readonly status: number; readonly to: string }
  /** The call waits for a rate limit: one of the client's, or one that the server has announced. */
  | { readonly _tag: "Throttle"; readonly source: "limit" | "server"; readonly delay: Duration.Duration }
  | { readonly _tag: "Cache"; readonly result: CacheResult }
  | { readonly _tag: "BreakerChange"; readonly key: string; readonly from: BreakerPhase; readonly to: BreakerPhase }
  /**
   * The call has failed, and will not be retried. `error` is a `CallError`, or an error from `errors` or a middleware.
   */
  | { readonly _tag: "Failure"; readonly error: unknown }

/** What `onEvent` receives. URLs carry no query values. Any release may add members. */
export type HttpEvent = EventDetail & {
  readonly method: string
  readonly url: string
  readonly tags: Readonly<Record<string, string>>
}
