import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type { Backend, BalancingStrategy } from "../rules/balancer.js"
import { type Add, adding } from "./additive.js"

/** Implement it to find backends in a registry of your own, and give it to `Discovery.add`. */
export interface DiscoveryService {
  /** The origin, as calls name it, that the backends stand behind. */
  readonly origin: string
  /** Asked for each attempt, so it should answer from memory. A failure or an empty list is a `Network` error. */
  readonly backends: Effect.Effect<ReadonlyArray<Backend>, unknown>
  /** Default: `"least-loaded"`. */
  readonly strategy?: BalancingStrategy | undefined
}

/** Finds the backends that serve an origin. Default: the URL's own origin. */
export class Discovery extends Context.Tag("effect-courier/Discovery")<Discovery, DiscoveryService>() {
  /** A layer that adds this origin's backends. For one origin, the nearest layer wins. */
  static readonly add: Add<DiscoveryService> = adding(this.key)
}
