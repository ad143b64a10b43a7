import * as Context from "effect/Context"
import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import type { ClientCache, CallMethod, Client, StreamMethod, WithMethod } from "../schemas/Client.js"
import type { ClientState } from "../schemas/ClientState.js"
import { withDeadline } from "./Deadline.js"

type Untyped = (...args: ReadonlyArray<unknown>) => Effect.Effect<unknown, unknown>

// Written by hand, because `Effect.Tag` drops the generics of the methods that it forwards.
const forward = (method: Exclude<keyof Client, "state" | "reset" | "with" | "cache">): never =>
  ((...args: ReadonlyArray<unknown>) => Effect.flatMap(Http, (http) => (http[method] as Untyped)(...args))) as never

/** The HTTP client. Each of its methods is also on the tag, as an effect that needs `Http`. */
export class Http extends Context.Tag("effect-courier/Http")<Http, Client>() {
  static readonly get: CallMethod<never, Http> = forward("get")
  static readonly head: CallMethod<never, Http> = forward("head")
  static readonly post: CallMethod<never, Http> = forward("post")
  static readonly put: CallMethod<never, Http> = forward("put")
  static readonly patch: CallMethod<never, Http> = forward("patch")
  static readonly delete: CallMethod<never, Http> = forward("delete")
  static readonly options: CallMethod<never, Http> = forward("options")
  static readonly request: CallMethod<never, Http, [method: string]> = forward("request")
  static readonly stream: StreamMethod<never, Http> = forward("stream")
  static readonly charge: (...args: Parameters<Client["charge"]>) => Effect.Effect<void, never, Http> =
    forward("charge")
  static readonly with: WithMethod<never, never, Http> = (options) => Effect.map(Http, (http) => http.with(options))
  static readonly state: Effect.Effect<ClientState, never, Http> = Effect.flatMap(Http, (http) => http.state)
  static readonly reset: Effect.Effect<void, never, Http> = Effect.flatMap(Http, (http) => http.reset)
  static readonly cache: ClientCache<Http> = {
    delete: (url, ...options) => Effect.flatMap(Http, (http) => http.cache.delete(url, ...options)),
    clear: Effect.flatMap(Http, (http) => http.cache.clear)
  }

  /** Makes every call inside end within `duration` from now. It can shorten a deadline, and never lengthen one. */
  static readonly withDeadline: {
    <A, E, R>(effect: Effect.Effect<A, E, R>, duration: DurationInput): Effect.Effect<A, E, R>
    (duration: DurationInput): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  } = withDeadline
}
