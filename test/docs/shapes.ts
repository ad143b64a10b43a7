// How to use the recipes whose shape differs between Effect's majors.
import { HttpApp } from "@effect/platform"
import { Effect } from "effect"

export const layerOf = (service) => service.Default

export const failuresFirst = (partition) => partition

export const serve = (routes, request: Request) =>
  Effect.flatMap(Effect.runtime(), (runtime) =>
    Effect.promise(() => HttpApp.toWebHandlerRuntime(runtime)(routes)(request))
  )
