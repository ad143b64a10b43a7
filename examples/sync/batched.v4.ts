import { Effect, Request, RequestResolver } from "effect"

/** A look-up of one id. Those that run together become one call of `findAll`, which need not find them all. */
export const batched = <A, E>(findAll: (ids: ReadonlyArray<number>) => Effect.Effect<ReadonlyMap<number, A>, E>) => {
  interface Find extends Request.Request<A | undefined, E> {
    readonly id: number
  }
  const Find = Request.of<Find>()
  const resolver = RequestResolver.make<Find>((entries) =>
    Effect.flatMap(findAll([...new Set(entries.map(({ request }) => request.id))]), (found) =>
      Effect.forEach(entries, (entry) => Request.succeed(entry, found.get(entry.request.id)), { discard: true })
    )
  )
  const limited = RequestResolver.batchN(resolver, 100)
  return (id: number): Effect.Effect<A | undefined, E> => Effect.request(Find({ id }), limited)
}

/** Runs effects so that their look-ups are batched. */
export const together = <A, E>(effects: ReadonlyArray<Effect.Effect<A, E>>): Effect.Effect<Array<A>, E> =>
  Effect.all(effects, { concurrency: "unbounded" })
