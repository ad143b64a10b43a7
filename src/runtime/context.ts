import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { localId } from "./randomUuid.js"

/** Makes a layer that adds a service to those of its kind, where `Layer.succeed` would replace them. */
export type Add<Service> = <E = never, R = never>(
  service: Service | Effect.Effect<Service, E, R>
) => Layer.Layer<never, E, Exclude<R, Scope.Scope>>

/** What a service competes for with others of its kind, such as an origin. */
export type Contests<Service> = (service: Service) => ReadonlyArray<string>

const CONTESTS = "contests of "

/**
 * One place among the services of a kind: whatever is added through it replaces what it added before.
 *
 * A context holds one value per key, so each addition has a key of its own. The order of those keys says which is
 * inner, but not for a layer that is provided twice: Effect reuses its output, and a key keeps its first position. So
 * an addition also writes a key for each thing that it competes for, and one for its whole kind, which Effect itself
 * leaves to the innermost.
 */
export const addition = <Service>(kind: string, contestsOf?: Contests<Service>): Add<Service> => {
  const key = `${kind}#${localId()}`
  const contextOf = (service: Service): Context.Context<never> => {
    const contests = ["", ...(contestsOf?.(service) ?? [])].map((name) => `innermost ${kind} ${name}`)
    const entries = new Map<string, unknown>(contests.map((contest) => [contest, key]))
    return Context.unsafeMake(entries.set(key, service).set(CONTESTS + key, contests))
  }
  return <E, R>(service: Service | Effect.Effect<Service, E, R>) =>
    Layer.scopedContext(Effect.map(Effect.isEffect(service) ? service : Effect.succeed(service), contextOf))
}

export const adding =
  <Service>(kind: string, contestsOf?: Contests<Service>): Add<Service> =>
  (service) =>
    addition(kind, contestsOf)(service)

/** Every service in a context by its key. */
export const servicesByKey = (context: Context.Context<never>): ReadonlyMap<string, unknown> => context.unsafeMap

export const kindOfKey = (key: string): string => (key.includes("#") ? key.slice(0, key.indexOf("#")) : key)

/** Every service of a kind in a context, the outermost first. */
export const allOf = <Service>(
  context: Context.Context<never>,
  tag: { readonly key: string; readonly Service: Service }
): Array<Service> => {
  const services = servicesByKey(context)
  const keys = [...services.keys()].filter((key) => kindOfKey(key) === tag.key)
  const ordered = new Set<string>()
  const seen = new Set<string>()
  // From the innermost outward, and each after those that have won a contest against it.
  const place = (key: string): void => {
    if (seen.has(key)) return
    seen.add(key)
    for (const contest of (services.get(CONTESTS + key) ?? []) as ReadonlyArray<string>) {
      place(services.get(contest) as string)
    }
    ordered.add(key)
  }
  keys.reverse().forEach(place)
  return [...ordered].reverse().map((key) => services.get(key) as Service)
}
