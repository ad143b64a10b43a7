import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type { Backend } from "../../rules/concurrency/balancer.js"
import { InputError } from "../../rules/InputError.js"
import * as read from "../../options/read.js"
import type { DiscoveryService } from "../../services/DiscoveryService.js"
import { Discovery } from "../../services/Discovery.js"
import { type DiscoveryOptions, discoveryReaders } from "./discoveryOptions.js"

/** The origin to balance, and its backends. */
export interface Options extends DiscoveryOptions {
  /** The servers to connect to in place of `origin`, such as `"http://10.0.0.7:8080"`. */
  readonly backends: ReadonlyArray<string | URL | Backend>
}

const backendFields = read.fields({ origin: read.origin, priority: read.finite, weight: read.nonNegative })

const backend: read.Reader<Backend> = (value, name) => {
  if (typeof value === "string" || value instanceof URL) return { origin: read.origin(value, name) }
  const given = backendFields(value, name)
  return { ...given, origin: read.required(given.origin, `${name}.origin`) }
}

const readOptions = read.fields({ ...discoveryReaders, backends: read.list(backend) })

/** A fixed list of backends for one origin. */
export const make = (options: Options): DiscoveryService => {
  const { origin, strategy, backends = [] } = readOptions(options, "StaticBackends")
  if (backends.length === 0) throw new InputError('option "StaticBackends.backends" must name at least one backend')
  const repeated = backends.find((each, at) => backends.findIndex((other) => other.origin === each.origin) < at)
  if (repeated) throw new InputError(`option "StaticBackends.backends" has ${repeated.origin} twice; give it a weight`)
  return {
    origin: read.required(origin, "StaticBackends.origin"),
    strategy,
    backends: Effect.succeed(backends)
  }
}

/** Balances the calls to one origin across a fixed list. */
export const layer = (options: Options): Layer.Layer<never> => Discovery.add(Effect.sync(() => make(options)))
