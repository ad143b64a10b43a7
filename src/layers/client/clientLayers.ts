import * as ConfigError from "effect/ConfigError"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { InputError } from "../../rules/InputError.js"
import type { Absent, MiddlewareContext } from "../../schemas/Client.js"
import type { CoreClientOptions, MiddlewareList } from "../../schemas/Options.js"
import { Http } from "../../services/Http.js"
import type { TransportService } from "../../services/Transport.js"
import type { TransportOptions } from "../Transport/options/transportOptions.js"
import { resolveConfigs, type WithConfigs } from "./configs.js"
import { checkOptions, type Environment, makeClient } from "./makeClient.js"

/** What `Courier.layer` takes. */
export type ClientOptions<R = never> = CoreClientOptions<R> &
  TransportOptions & {
    /** Transports for some URL schemes, such as `{ s3: myTransport }`. Other schemes go to the client's own. */
    readonly transports?: Readonly<Record<string, TransportService | undefined>> | undefined
  }

type Plain = Omit<ClientOptions, "middleware" | "attemptMiddleware">

/**
 * A client's middleware may need services, but cannot add error types: every user of `Http` would have to handle them.
 */
interface Slots<OnCall, OnAttempt> {
  /** Runs once per call. It wraps redirects, retries and the status check. */
  readonly middleware?: OnCall | undefined
  /** Runs once per attempt, before it is signed. */
  readonly attemptMiddleware?: OnAttempt | undefined
}

type Infallible = MiddlewareList<never, unknown> | Absent

export interface ClientLayers {
  /**
   * Provides `Http`, configured with these options. An invalid option is a defect that names it, raised when the layer
   * is built.
   *
   * @example
   * ```ts
   * const ApiLive = Courier.layer({
   *   baseUrl: "https://api.example.com",
   *   timeout: "10 seconds",
   *   retry: { attempts: 5 }
   * }).pipe(Layer.provide(MemoryCache.layer()))
   * ```
   */
  readonly layer: <const OnCall extends Infallible = Infallible, const OnAttempt extends Infallible = Infallible>(
    options?: Plain & Slots<OnCall, OnAttempt>
  ) => Layer.Layer<Http, never, MiddlewareContext<OnCall, OnAttempt>>
  /** Like `layer`, but the options, or any of their fields, may be `Config`s. An invalid option is a `ConfigError`. */
  readonly layerConfig: <const OnCall extends Infallible = Infallible, const OnAttempt extends Infallible = Infallible>(
    options: WithConfigs<Plain> & Slots<OnCall, OnAttempt>
  ) => Layer.Layer<Http, ConfigError.ConfigError, MiddlewareContext<OnCall, OnAttempt>>
}

export const clientLayers = (environment: Environment): ClientLayers => {
  const build = <E>(
    options: Effect.Effect<unknown, E>,
    refuse: (error: InputError) => Effect.Effect<never, E>
  ): Layer.Layer<Http, E> => {
    const client = Effect.flatMap(Effect.zip(options, Effect.context<never>()), ([given, context]) => {
      try {
        // Some options, such as a certificate's file, show that they are wrong only when they are put to use.
        return Effect.catchSomeDefect(makeClient(checkOptions(given, context, environment), environment), (defect) =>
          defect instanceof InputError ? Option.some(refuse(defect)) : Option.none()
        )
      } catch (thrown) {
        return thrown instanceof InputError ? refuse(thrown) : Effect.die(thrown)
      }
    })
    // Layers are shared by identity, which would make one client of two uses that were given different services.
    return Layer.fresh(Layer.scoped(Http, client))
  }
  return {
    layer: (options) => build<never>(Effect.succeed(options), Effect.die),
    layerConfig: (options) =>
      build(resolveConfigs(options), ({ message }) => Effect.fail(ConfigError.InvalidData([], message)))
  }
}
