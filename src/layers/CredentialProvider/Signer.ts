import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import * as Predicate from "effect/Predicate"
import { InputError, kindOf } from "../../rules/InputError.js"
import type { Credential } from "../../schemas/Credential.js"
import { type HttpRequest, isRequest } from "../../schemas/HttpRequest.js"
import * as read from "../../options/read.js"
import { uniqueId } from "../../runtime/randomUuid.js"
import { withServices } from "../../internal/withServices.js"
import { attempt, attemptPromise } from "../common/attempt.js"
import type { ErrorOf, LayerOrigin, Origin, Origins } from "./secretCredential.js"
import { credentialLayer, origins } from "./secretCredential.js"

/**
 * Returns a signed copy of a request, just before each attempt is sent. Set secrets as `Redacted` values, so that they
 * are masked.
 */
export type Sign<R = never> = (
  request: HttpRequest
) => HttpRequest | PromiseLike<HttpRequest> | Effect.Effect<HttpRequest, unknown, R>

/** A signing function, and the origins that it is for. */
export interface Options<R = never, Where = Origin> extends Origins<Where> {
  /** Runs for each attempt. Its failure fails the call with the reason `Credentials`. */
  readonly sign: Sign<R>
  /** A signer replaces an outer one of the same name. Default: none, so all signers apply. */
  readonly name?: string | undefined
  /**
   * Who is calling, which keeps cache entries and shared requests apart. Use a function if `sign` acts for several
   * users. Default: unique to this signer in this process.
   */
  readonly identity?: string | ((request: HttpRequest) => string) | undefined
}

type Identify = (request: HttpRequest) => string

const identify: read.Reader<Identify> = (value, name) => {
  if (typeof value === "function") return (request) => read.text((value as Identify)(request), name)
  const text = read.text(value, name)
  return () => text
}

const readOptions = read.fields({ origin: origins, sign: read.callback<Sign>(), name: read.text, identity: identify })

const settled = (result: ReturnType<Sign>): Effect.Effect<unknown, unknown> => {
  if (Effect.isEffect(result)) return result
  if (!Predicate.isPromiseLike(result)) return Effect.succeed(result)
  return attemptPromise(() => result)
}

const checked = (result: unknown): Effect.Effect<HttpRequest, InputError> =>
  isRequest(result)
    ? Effect.succeed(result)
    : Effect.fail(new InputError(`a signer must return a copy of its request, not ${kindOf(result)}`))

const credentialOf = (options: Options, provide: <A>(self: Effect.Effect<A, unknown>) => typeof self): Credential => {
  const id = uniqueId()
  const { origin, name = id, identity = () => id, ...given } = readOptions(options, "Signer")
  const sign = read.required(given.sign, "Signer.sign")
  return {
    kind: `signer:${name}`,
    origins: read.required(origin, "Signer.origin"),
    prepare: (request) => attempt(() => ({ token: undefined, identity: `signer ${identity(request)}` })),
    sign: (request) => provide(attempt(() => sign(request)).pipe(Effect.flatMap(settled), Effect.flatMap(checked)))
  }
}

/** A signing function, as a value for the `credentials` option. */
export const make = (options: Options): Credential => credentialOf(options, (effect) => effect)

/** Adds a signing function to the client's credentials. It can use the services that the layer was built with. */
export const layer = <R = never, Where extends LayerOrigin = Origin>(
  options: Options<R, Where>
): Layer.Layer<never, ErrorOf<Where>, R> =>
  credentialLayer(options, (resolved: Options, built) =>
    credentialOf(resolved, (effect) => withServices(effect, built))
  )
