import * as Context from "effect/Context"
import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import type { ClientCache, CallMethod, Client, StreamMethod, WithMethod } from "../schemas/Client.js"
import type { ClientState } from "../schemas/ClientState.js"
import type { AmbientOptions } from "../schemas/Options.js"
import { withDeadline, withoutDeadline } from "./Deadline.js"
import { withOptions } from "./ScopedOptions.js"

type Untyped = (...args: ReadonlyArray<unknown>) => Effect.Effect<unknown, unknown>

// Written by hand, because `Effect.Tag` drops the generics of the methods that it forwards.
const forward = (method: Exclude<keyof Client, "state" | "reset" | "with" | "cache">): never =>
  ((...args: ReadonlyArray<unknown>) => Effect.flatMap(Http, (http) => (http[method] as Untyped)(...args))) as never

/**
 * The HTTP client. Each of its methods is also on the tag, as an effect that needs `Http`.
 *
 * @example
 * ```ts
 * const User = Schema.Struct({ id: Schema.Number, name: Schema.String })
 *
 * const program = Effect.gen(function* () {
 *   const http = yield* Http
 *   return yield* http.get("https://api.example.com/users/7", { schema: User })
 * })
 *
 * await Effect.runPromise(Effect.provide(program, HttpLive))
 * ```
 */
export class Http extends Context.Tag("effect-courier/Http")<Http, Client>() {
  /**
   * Sends a GET. Returns the response or, with `schema`, the decoded body. By default only a 2xx status succeeds.
   *
   * @example
   * ```ts
   * const User = Schema.Struct({ id: Schema.Number, name: Schema.String })
   * const user = Http.get("/users/{id}", { path: { id: 7 }, query: { expand: "team" }, schema: User })
   * ```
   */
  static readonly get: CallMethod<never, Http> = forward("get")
  /** Sends a HEAD, whose response has no body. */
  static readonly head: CallMethod<never, Http> = forward("head")
  /**
   * Sends a POST. Once the server may have processed it, it is retried only with `idempotencyKey` or `idempotent`.
   *
   * @example
   * ```ts
   * const order = Http.post("/orders", { json: { sku: "A-1", quantity: 2 }, idempotencyKey: true })
   * ```
   */
  static readonly post: CallMethod<never, Http> = forward("post")
  /** Sends a PUT, which is idempotent, and so is retried like a GET. */
  static readonly put: CallMethod<never, Http> = forward("put")
  /** Sends a PATCH. Once the server may have processed it, it is retried only with `idempotencyKey` or `idempotent`. */
  static readonly patch: CallMethod<never, Http> = forward("patch")
  /** Sends a DELETE, which is idempotent, and so is retried like a GET. */
  static readonly delete: CallMethod<never, Http> = forward("delete")
  /** Sends an OPTIONS, which is retried like a GET. */
  static readonly options: CallMethod<never, Http> = forward("options")
  /** Sends a request with any method. */
  static readonly request: CallMethod<never, Http, [method: string]> = forward("request")
  /**
   * Returns the response as soon as its headers arrive, and streams its body. From then on there are no retries, and
   * `timeout.idle` applies in place of `timeout.total`.
   *
   * @example
   * ```ts
   * const printChunks = Http.stream("GET", "/export").pipe(
   *   Effect.flatMap(({ body }) => Stream.runForEach(body, (chunk) => Effect.log(chunk.length))),
   *   Effect.scoped
   * )
   * ```
   */
  static readonly stream: StreamMethod<never, Http> = forward("stream")
  /** Charges `cost` to a quota without making a call, or refunds it if negative. */
  static readonly charge: (...args: Parameters<Client["charge"]>) => Effect.Effect<void, never, Http> =
    forward("charge")
  /**
   * A client with other defaults, which shares this one's pools, breakers and limits.
   *
   * @example
   * ```ts
   * const repos = Effect.gen(function* () {
   *   const github = yield* Http.with({ baseUrl: "https://api.github.com", timeout: "10 seconds" })
   *   return yield* github.get("/user/repos")
   * })
   * ```
   */
  static readonly with: WithMethod<never, never, Http> = (options) => Effect.map(Http, (http) => http.with(options))
  /** A snapshot of the circuit breakers, rate limits and connection pools. */
  static readonly state: Effect.Effect<ClientState, never, Http> = Effect.flatMap(Http, (http) => http.state)
  /**
   * Closes circuit breakers, refills rate limits and retry budgets, forgets the limits that servers announced, and
   * closes idle connections.
   */
  static readonly reset: Effect.Effect<void, never, Http> = Effect.flatMap(Http, (http) => http.reset)
  /** Removes entries from the client's `HttpCache`. */
  static readonly cache: ClientCache<Http> = {
    delete: (url, ...options) => Effect.flatMap(Http, (http) => http.cache.delete(url, ...options)),
    clear: Effect.flatMap(Http, (http) => http.cache.clear)
  }

  /**
   * Makes every call inside the effect end within `duration` from now. It can shorten a deadline, but never extend one.
   *
   * @example
   * ```ts
   * const both = Effect.all([Http.get("/cart"), Http.get("/prices")]).pipe(Http.withDeadline("2 seconds"))
   * ```
   */
  static readonly withDeadline: {
    <A, E, R>(effect: Effect.Effect<A, E, R>, duration: DurationInput): Effect.Effect<A, E, R>
    (duration: DurationInput): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  } = withDeadline

  /** Removes the deadline of an outer `withDeadline`, for background work. Each call keeps its own `timeout`. */
  static readonly withoutDeadline: <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R> = withoutDeadline

  /**
   * Applies options to every call inside the effect, whichever client makes it. They override a client's options, and a
   * call's own options override them.
   *
   * @example
   * ```ts
   * const both = Effect.all([Http.get("/cart"), Http.get("/prices")]).pipe(Http.withOptions({ retry: false }))
   * ```
   */
  static readonly withOptions: {
    <A, E, R>(effect: Effect.Effect<A, E, R>, options: AmbientOptions): Effect.Effect<A, E, R>
    (options: AmbientOptions): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  } = withOptions
}
