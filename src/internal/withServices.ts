import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import { inContext } from "../runtime/inPlace.js"
import { Http } from "../services/Http.js"
import { withoutCall } from "./withoutCall.js"

type Services = Context.Context<never>

const merges = new WeakMap<Services, (atCall: Services) => Services>()

const mergeWith = (built: Services): ((atCall: Services) => Services) => {
  const kept = withoutCall(built)
  const http = Context.getOption(built, Http)
  const merge = (atCall: Services): Services => {
    const merged = Context.merge(kept, atCall)
    return http._tag === "Some" ? Context.add(merged, Http, http.value) : merged
  }
  merges.set(built, merge)
  return merge
}

/**
 * Gives an effect the services of the layer that was built with it, under those of the call that runs it. Its deadline,
 * spans and resources belong to that call. If the layer was given an `Http`, the effect gets that one: the call's is
 * usually the very client that waits for this effect, and would wait for itself.
 */
export const withServices = <A, E>(effect: Effect.Effect<A, E, unknown>, built: Services): Effect.Effect<A, E> =>
  inContext(merges.get(built) ?? mergeWith(built), effect as Effect.Effect<A, E>)
