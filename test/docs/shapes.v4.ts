import { Effect } from "effect"
import { HttpEffect, HttpRouter } from "effect/http"

export const layerOf = (service) => service.layer

export const failuresFirst = ([successes, failures]) => [failures, successes]

export const serve = (routes, request: Request) =>
  Effect.gen(function* () {
    const app = yield* HttpRouter.toHttpEffect(routes)
    const handle = HttpEffect.toWebHandlerWith(yield* Effect.context())(app)
    return yield* Effect.promise(() => handle(request))
  }).pipe(Effect.scoped)
